// The colour maps.
#pragma once

#include <cstdint>

namespace resstac::colour {

enum class Palette { jet, turbo, inferno, grey };

struct Rgb {
  std::uint8_t red = 0;
  std::uint8_t green = 0;
  std::uint8_t blue = 0;
};

/// `position` runs from 0 (far) to 1 (near) and is clamped to that. Never black, which means "no estimate".
Rgb colour_at(Palette palette, double position);

}  // namespace resstac::colour
