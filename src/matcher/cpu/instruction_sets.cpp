// Which kernels this CPU can run.
#include "src/matcher/cpu/engine.hpp"

namespace resstac::cpu {

#if defined(__x86_64__)

std::optional<std::string> why_unavailable(Backend backend) {
  if (backend == Backend::neon) return "this is not an AArch64 CPU";
  __builtin_cpu_init();
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma") || !__builtin_cpu_supports("bmi2")) {
    return "this CPU lacks AVX2, FMA or BMI2";
  }
  if (backend == Backend::avx512 &&
      (!__builtin_cpu_supports("avx512bw") || !__builtin_cpu_supports("avx512dq") ||
       !__builtin_cpu_supports("avx512vl"))) {
    return "this CPU lacks AVX-512 (BW, DQ and VL)";
  }
  return std::nullopt;
}

const Kernels& kernels_of(Backend backend) {
  if (backend == Backend::avx2) return avx2_kernels();
  return __builtin_cpu_supports("avx512bitalg") ? avx512_bitalg_kernels() : avx512_kernels();
}

#elif defined(__aarch64__)

std::optional<std::string> why_unavailable(Backend backend) {
  if (backend != Backend::neon) return "this is not an x86-64 CPU";
  return std::nullopt;
}

const Kernels& kernels_of(Backend /*backend*/) { return neon_kernels(); }

#endif

}  // namespace resstac::cpu
