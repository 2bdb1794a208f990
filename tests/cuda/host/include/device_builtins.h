// What nvcc gives device code, for a C++ compiler. The build puts this in front of every kernel file.
#pragma once

#include <cuda_runtime.h>

#include <cstdint>
#include <cstring>

// NOLINTBEGIN(bugprone-reserved-identifier): these are CUDA's names.
#define __global__
#define __device__
#define __host__
#define __forceinline__ inline __attribute__((always_inline))
#define __launch_bounds__(...)
#define __shared__ static  // blocks run one at a time

struct alignas(16) uint4 {
  unsigned x, y, z, w;
};

#pragma GCC visibility push(default)

extern dim3 threadIdx;
extern dim3 blockIdx;

namespace cuda_host {

[[noreturn]] void fault(const char* what);

/// Checks and counts one access to global memory.
void touch(const void* address, std::size_t bytes, bool write);

/// Waits until all 32 lanes are at this line, and returns the value that each of them gave.
const std::uint64_t* exchange(unsigned mask, std::uint64_t value, int line);
void barrier(int line);
/// Lets other threads of the block run, so that races between atomic operations show.
void yield();
int lane();

}  // namespace cuda_host

#pragma GCC visibility pop

namespace cuda_host {

template <typename Value>
Value shuffle(unsigned mask, Value value, int source, int width, int line) {
  if (width < 1 || width > 32 || (width & (width - 1)) != 0) fault("a shuffle's width is no power of two");
  return static_cast<Value>(exchange(mask, static_cast<std::uint64_t>(value), line)[source]);
}

template <typename Value, typename Update>
__forceinline__ Value atomic(Value* address, Update update) {
  yield();
  touch(address, sizeof(Value), true);
  const Value old = *address;
  *address = update(old);
  return old;
}

}  // namespace cuda_host

template <typename Value>
Value __shfl_sync(unsigned mask, Value value, int source, int width = 32, int line = __builtin_LINE()) {
  return cuda_host::shuffle(mask, value, (cuda_host::lane() & -width) + (source & (width - 1)), width, line);
}

template <typename Value>
Value __shfl_up_sync(unsigned mask, Value value, int delta, int width = 32, int line = __builtin_LINE()) {
  const int lane = cuda_host::lane();
  return cuda_host::shuffle(mask, value, (lane & (width - 1)) >= delta ? lane - delta : lane, width, line);
}

template <typename Value>
Value __shfl_down_sync(unsigned mask, Value value, int delta, int width = 32, int line = __builtin_LINE()) {
  const int lane = cuda_host::lane();
  const bool inside = (lane & (width - 1)) + delta < width;
  return cuda_host::shuffle(mask, value, inside ? lane + delta : lane, width, line);
}

template <typename Value>
Value __shfl_xor_sync(unsigned mask, Value value, int bits, int line = __builtin_LINE()) {
  return cuda_host::shuffle(mask, value, (cuda_host::lane() ^ bits) & 31, 32, line);
}

inline unsigned __ballot_sync(unsigned mask, bool vote, int line = __builtin_LINE()) {
  const std::uint64_t* votes = cuda_host::exchange(mask, vote, line);
  unsigned bits = 0;
  for (int lane = 0; lane < 32; ++lane) bits |= static_cast<unsigned>(votes[lane]) << lane;
  return bits;
}

inline void __syncwarp(int line = __builtin_LINE()) { cuda_host::exchange(~0U, 0, line); }
inline void __syncthreads(int line = __builtin_LINE()) { cuda_host::barrier(line); }

template <typename Value>
__forceinline__ Value __ldg(const Value* address) {
  cuda_host::touch(address, sizeof(Value), false);
  Value value;
  std::memcpy(&value, address, sizeof(Value));
  return value;
}

template <typename Value>
__forceinline__ Value __ldcs(const Value* address) {
  return __ldg(address);
}

template <typename Value>
__forceinline__ Value __ldcg(const Value* address) {
  cuda_host::yield();
  return __ldg(address);
}

template <typename Value>
__forceinline__ void __stwb(Value* address, Value value) {
  cuda_host::touch(address, sizeof(Value), true);
  std::memcpy(address, &value, sizeof(Value));
}

template <typename Value>
__forceinline__ void __stcs(Value* address, Value value) {
  __stwb(address, value);
}

template <typename Value>
constexpr Value min(Value a, Value b) {
  return a < b ? a : b;
}

template <typename Value>
constexpr Value max(Value a, Value b) {
  return a < b ? b : a;
}

template <typename Value>
Value atomicMin(Value* address, Value value) {
  return cuda_host::atomic(address, [value](Value old) { return min(old, value); });
}
template <typename Value>
Value atomicMax(Value* address, Value value) {
  return cuda_host::atomic(address, [value](Value old) { return max(old, value); });
}
template <typename Value>
Value atomicAdd(Value* address, Value value) {
  return cuda_host::atomic(address, [value](Value old) { return old + value; });
}
inline unsigned atomicOr(unsigned* address, unsigned value) {
  return cuda_host::atomic(address, [value](unsigned old) { return old | value; });
}

inline unsigned __float_as_uint(float value) {
  unsigned bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  return bits;
}

inline float __uint_as_float(unsigned bits) {
  float value = 0;
  std::memcpy(&value, &bits, sizeof value);
  return value;
}

inline int __popc(unsigned value) { return __builtin_popcount(value); }
inline int __popcll(unsigned long long value) { return __builtin_popcountll(value); }
inline int __ffs(unsigned value) { return __builtin_ffs(static_cast<int>(value)); }
inline int __clz(unsigned value) { return value == 0 ? 32 : __builtin_clz(value); }

inline unsigned __byte_perm(unsigned low, unsigned high, unsigned selector) {
  const std::uint64_t bytes = std::uint64_t{high} << 32 | low;
  const auto pick = [&](int i) { return unsigned(bytes >> 8 * (selector >> 4 * i & 7) & 0xff) << 8 * i; };
  return pick(0) | pick(1) | pick(2) | pick(3);
}

inline unsigned __vabsdiffu4(unsigned a, unsigned b) {
  const auto difference = [&](int shift) {
    const unsigned first = a >> shift & 0xff;
    const unsigned second = b >> shift & 0xff;
    return (max(first, second) - min(first, second)) << shift;
  };
  return difference(0) | difference(8) | difference(16) | difference(24);
}

/// Stricter than CUDA's: GPUs get a half-precision minimum in its place, which orders only these values.
inline unsigned __vminu2(unsigned a, unsigned b) {
  if (((a + 0x04000400U) | (b + 0x04000400U) | a | b) & 0x80008000U) {
    cuda_host::fault("a packed minimum got a value that is no finite, positive half");
  }
  return min(a & 0xffffU, b & 0xffffU) | min(a & 0xffff0000U, b & 0xffff0000U);
}
// NOLINTEND(bugprone-reserved-identifier)
