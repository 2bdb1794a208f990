// NVRTC has no standard library. This is as much of it as the kernels and the headers they include name.
#pragma once

#define UINT8_MAX 255
#define UINT16_MAX 65535

namespace std {

using uint8_t = unsigned char;
using uint16_t = unsigned short;
using uint32_t = unsigned;
using uint64_t = unsigned long;
using uintptr_t = unsigned long;
using size_t = unsigned long;
using ptrdiff_t = long;

template <typename A, typename B>
constexpr bool is_same_v = false;
template <typename A>
constexpr bool is_same_v<A, A> = true;

template <typename T>
constexpr bool is_const_v = is_same_v<T, const T>;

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

// Only declarations for the host use these.
class string;
struct runtime_error {
  explicit runtime_error(const string& message);
};
template <typename T>
class optional {};
template <typename T>
class unique_ptr {};
template <typename T>
class vector {};

}  // namespace std
