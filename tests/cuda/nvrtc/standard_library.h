// NVRTC has no standard library. This is as much of it as the kernels and the headers they include name.
// Add only what C++14 has.
#pragma once

#define UINT8_MAX 255
#define UINT16_MAX 65535
#define INT32_MIN (-2147483647 - 1)

namespace std {

using int8_t = signed char;
using int16_t = short;
using int32_t = int;
using int64_t = long;
using uint8_t = unsigned char;
using uint16_t = unsigned short;
using uint32_t = unsigned;
using uint64_t = unsigned long;
using uintptr_t = unsigned long;
using size_t = unsigned long;
using ptrdiff_t = long;

template <typename A, typename B>
struct is_same {
  static constexpr bool value = false;
};
template <typename A>
struct is_same<A, A> {
  static constexpr bool value = true;
};

template <typename T>
struct is_const : is_same<T, const T> {};

template <bool kCondition, typename Then, typename Else>
struct conditional {
  using type = Then;
};
template <typename Then, typename Else>
struct conditional<false, Then, Else> {
  using type = Else;
};
template <bool kCondition, typename Then, typename Else>
using conditional_t = typename conditional<kCondition, Then, Else>::type;

// Only declarations for the host use this.
template <typename T>
class vector {};

}  // namespace std
