// Vector types. An instruction set's header puts its lane count in RESSTAC_LANES, includes this, and adds the
// operations that the compiler's vector extensions lack.
#pragma once

#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <utility>

#include "src/simd/cpu.hpp"

// A stage has everything that it calls inlined, except other stages. Not so in builds that are not for speed,
// where that would take minutes to compile.
#if defined(__NO_INLINE__) || defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define RESSTAC_INLINE inline
#define RESSTAC_INLINE_LAMBDA
#define RESSTAC_STAGE inline
#else
#define RESSTAC_INLINE inline __attribute__((always_inline))
#define RESSTAC_INLINE_LAMBDA __attribute__((always_inline))  // for one too large for GCC to flatten
#define RESSTAC_STAGE inline __attribute__((noinline, flatten))
#endif

namespace resstac::simd::RESSTAC_ISA {

using simd::kLaneBytes;
constexpr int kLanes = RESSTAC_LANES;
constexpr int kVectorBytes = kLanes * kLaneBytes;

template <typename T, int Size>
struct VectorOf {
  // NOLINTNEXTLINE(modernize-use-using): GCC drops the attribute from a dependent alias
  typedef T Type __attribute__((vector_size(Size)));
};

template <typename T, int Size = kVectorBytes>
using Vector = typename VectorOf<T, Size>::Type;

using Bytes = Vector<std::uint8_t>;
using Words = Vector<std::uint16_t>;
using Longs = Vector<std::uint32_t>;
using Ints = Vector<std::int32_t>;
using Floats = Vector<float>;
using Lane = Vector<std::uint8_t, kLaneBytes>;

constexpr int kWordsPerVector = kVectorBytes / 2;
constexpr int kIntsPerVector = kVectorBytes / 4;
constexpr int kFloatVectorsPerLane = kLaneBytes / kIntsPerVector;

/// The same bits as another type.
template <typename To, typename From>
RESSTAC_INLINE To as(From from) {
  return reinterpret_cast<To>(from);
}

template <typename V>
RESSTAC_INLINE V load(const void* from) {
  V value;
  __builtin_memcpy(&value, from, sizeof value);
  return value;
}

template <typename V>
RESSTAC_INLINE void store(void* to, V value) {
  __builtin_memcpy(to, &value, sizeof value);
}

template <typename T, int Size = kVectorBytes>
RESSTAC_INLINE Vector<T, Size> splat(T value) {
  return value - Vector<T, Size>{};
}

template <int Value>
using Constant = std::integral_constant<int, Value>;

template <typename Body, int... Index>
RESSTAC_INLINE void unrolled(Body& body, std::integer_sequence<int, Index...> /*indices*/) {
  (body(Constant<Index>{}), ...);
}

/// Calls body(0) to body(Count - 1). With constant indices, arrays can live in registers.
template <int Count, typename Body>
RESSTAC_INLINE void unrolled(Body body) {
  unrolled(body, std::make_integer_sequence<int, Count>{});
}

}  // namespace resstac::simd::RESSTAC_ISA
