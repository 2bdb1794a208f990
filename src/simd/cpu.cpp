#include "src/simd/cpu.hpp"

#include <atomic>
#include <cstdlib>

namespace resstac::simd {
namespace {

using Set = InstructionSet;

constexpr Set kSets[] = {Set::neon, Set::avx2, Set::avx512, Set::avx512_bitalg};

constexpr unsigned bit(Set set) { return 1U << static_cast<unsigned>(set); }

/// A set, and those that it builds on.
constexpr unsigned needs(Set set) {
  if (set == Set::avx512_bitalg) return bit(set) | needs(Set::avx512);
  if (set == Set::avx512) return bit(set) | needs(Set::avx2);
  return bit(set);
}

/// What keeps the CPU itself from running a set, or null.
const char* missing_from_cpu(Set set) {
#if defined(__x86_64__)
  if (set == Set::neon) return "this is not an AArch64 CPU";
  __builtin_cpu_init();
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma") || !__builtin_cpu_supports("bmi2")) {
    return "this CPU lacks AVX2, FMA or BMI2";
  }
  if (set == Set::avx2) return nullptr;
  if (!__builtin_cpu_supports("avx512bw") || !__builtin_cpu_supports("avx512dq") ||
      !__builtin_cpu_supports("avx512vl")) {
    return "this CPU lacks AVX-512 (BW, DQ and VL)";
  }
#ifdef RESSTAC_HAVE_AVX512
  if (set == Set::avx512) return nullptr;
  return __builtin_cpu_supports("avx512bitalg") ? nullptr : "this CPU lacks AVX-512 BITALG";
#else
  return "this build has no AVX-512 kernels";
#endif
#elif defined(__AARCH64EL__)
  return set == Set::neon ? nullptr : "this is not an x86-64 CPU";
#else
  static_cast<void>(set);
  return "resstac has vector kernels for AArch64 and x86-64 only";
#endif
}

unsigned mask_from_environment() {
  const char* value = std::getenv("RESSTAC_CPU_DISABLE");
  if (value == nullptr) return 0;
  const std::string names = std::string(",") + value + ",";
  unsigned mask = 0;
  for (const Set set : kSets) {
    if (names.find(std::string(",") + name_of(set) + ",") != std::string::npos) mask |= bit(set);
  }
  return mask;
}

std::atomic<unsigned>& cpu_mask() {
  static std::atomic<unsigned> mask{mask_from_environment()};
  return mask;
}

const char* obstacle(Set set) {
  if (const char* missing = missing_from_cpu(set)) return missing;
  return (cpu_mask() & needs(set)) != 0 ? "RESSTAC_CPU_DISABLE turns it off" : nullptr;
}

}  // namespace

const char* name_of(InstructionSet set) {
  constexpr const char* kNames[] = {"neon", "avx2", "avx512", "avx512-bitalg"};
  return kNames[static_cast<int>(set)];
}

std::optional<std::string> why_unavailable(InstructionSet set) {
  if (const char* reason = obstacle(set)) return reason;
  return std::nullopt;
}

bool is_available(InstructionSet set) { return obstacle(set) == nullptr; }

void set_cpu_mask(std::initializer_list<InstructionSet> disabled) {
  unsigned mask = 0;
  for (const Set set : disabled) mask |= bit(set);
  cpu_mask() = mask;
}

}  // namespace resstac::simd
