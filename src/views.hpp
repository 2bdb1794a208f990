// The two views of a stereo pair, and how one frame can hold them.
#pragma once

namespace resstac {

enum class Side { left, right };

constexpr Side kSides[] = {Side::left, Side::right};

constexpr Side opposite(Side side) { return side == Side::left ? Side::right : Side::left; }
constexpr const char* name_of(Side side) { return side == Side::left ? "left" : "right"; }

template <typename T>
struct BothSides {
  T left;
  T right;

  constexpr T& operator[](Side side) { return side == Side::left ? left : right; }
  constexpr const T& operator[](Side side) const { return side == Side::left ? left : right; }
};

/// The views in one frame. The left one comes first unless the stream says otherwise.
enum class Packing { single, side_by_side, top_bottom };

}  // namespace resstac
