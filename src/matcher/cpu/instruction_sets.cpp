// Which kernels stand behind each CPU back end.
#include "src/matcher/cpu/engine.hpp"

namespace resstac::cpu {

using Set = simd::InstructionSet;

std::optional<std::string> why_unavailable(Backend backend) {
  if (backend == Backend::neon) return simd::why_unavailable(Set::neon);
  return simd::why_unavailable(backend == Backend::avx2 ? Set::avx2 : Set::avx512);
}

const Kernels& kernels_of([[maybe_unused]] Backend backend) {
#if defined(RESSTAC_HAVE_AVX512)
  if (backend == Backend::avx2) return simd::kernels_for<Kernels, Set::avx2>();
  if (simd::is_available(Set::avx512_bitalg)) return simd::kernels_for<Kernels, Set::avx512_bitalg>();
  return simd::kernels_for<Kernels, Set::avx512>();
#elif defined(__x86_64__)
  return simd::kernels_for<Kernels, Set::avx2>();
#else
  return simd::kernels_for<Kernels, Set::neon>();
#endif
}

}  // namespace resstac::cpu
