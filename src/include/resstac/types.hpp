// The limits and plain types of resstac/resstac.hpp. Device code includes this: C++14.
#pragma once

#include <cstddef>
#include <cstdint>
#include <type_traits>

namespace resstac {

constexpr int kDisparityScale = 16;  // stored units in one pixel of disparity
constexpr int kMaxFrameSide = 16384;
constexpr int kMaxDisparities = 1024;
constexpr int kMinDisparityLimit = 2048;  // min_disparity lies within plus or minus this
constexpr int kMaxPenalty = 4000;
constexpr int kMaxThreads = 256;
constexpr std::uint64_t kMaxWorkingBytes = std::uint64_t{8} << 30;

/// Rows of pixels that somebody else owns. A null `data` means "absent".
template <typename Pixel>
struct Plane {
  Pixel* data = nullptr;
  int width = 0;
  int height = 0;
  std::ptrdiff_t stride = 0;  // bytes from one row to the next

  Pixel* row(int y) const {
    using Byte = std::conditional_t<std::is_const<Pixel>::value, const char, char>;
    return reinterpret_cast<Pixel*>(reinterpret_cast<Byte*>(data) + y * stride);
  }
};

/// Every back end gives the same result, bit for bit.
enum class Backend { automatic, cuda, neon, avx512, avx2, reference };
enum class Cost { census_gradient, census_5x5, census_9x7, ncc_5x5, ncc_9x9, census_block };
enum class LrCheck { off, approximate, exact };

}  // namespace resstac
