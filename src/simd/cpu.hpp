// Which instruction sets may run, and how code for any CPU reaches the kernels compiled for them.
#pragma once

#include <initializer_list>
#include <optional>
#include <string>

namespace resstac::simd {

constexpr int kLaneBytes = 16;  // a vector is one to four lanes

enum class InstructionSet { neon, avx2, avx512, avx512_bitalg };

/// As in "avx512-bitalg".
const char* name_of(InstructionSet set);

/// Why this CPU cannot run the set, or that it is masked; nothing if it may run.
std::optional<std::string> why_unavailable(InstructionSet set);

/// The same verdict, cheap enough to ask for every frame.
bool is_available(InstructionSet set);

/// Replaces the CPU mask: these sets, and those that build on them, count as absent from now on. Kernels that
/// were already chosen stay. The mask starts as the comma-separated names in RESSTAC_CPU_DISABLE.
void set_cpu_mask(std::initializer_list<InstructionSet> disabled);

/// A kernel file defines this, with RESSTAC_EXPORT_KERNELS, for each set that it is compiled for.
template <typename Table, InstructionSet Set>
const Table& kernels_for();

/// The table of a file that is compiled for the base sets, or null if none of them may run.
template <typename Table>
const Table* base_kernels() {
#if defined(__x86_64__)
  if (is_available(InstructionSet::avx2)) return &kernels_for<Table, InstructionSet::avx2>();
#elif defined(__AARCH64EL__)
  if (is_available(InstructionSet::neon)) return &kernels_for<Table, InstructionSet::neon>();
#endif
  return nullptr;
}

}  // namespace resstac::simd
