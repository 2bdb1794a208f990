// The two inputs.
#pragma once

#include <array>

namespace resstac::gst::sgm {

/// Indexes a BothSides.
enum Side { kLeft, kRight };

template <typename T>
using BothSides = std::array<T, 2>;

constexpr BothSides<Side> kSides = {kLeft, kRight};

constexpr Side opposite(Side side) { return side == kLeft ? kRight : kLeft; }
constexpr const char* pad_name(Side side) { return side == kLeft ? "sink_left" : "sink_right"; }

}  // namespace resstac::gst::sgm
