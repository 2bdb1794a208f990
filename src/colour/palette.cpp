#include "src/colour/palette.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace resstac::colour {
namespace {

// Each map is a line through evenly spaced colours.
constexpr Rgb kJet[] = {{0, 0, 128},   {0, 0, 255},   {0, 128, 255}, {0, 255, 255}, {128, 255, 128},
                        {255, 255, 0}, {255, 128, 0}, {255, 0, 0},   {128, 0, 0}};

// Least-squares fits, within 4 of 255, to Turbo (Anton Mikhailov, Google) and to Inferno (Nathaniel Smith
// and Stefan van der Walt). Inferno lacks its first eighth, which is too close to black.
constexpr Rgb kTurbo[] = {{49, 19, 62},   {65, 64, 164},  {71, 107, 230}, {68, 147, 255}, {40, 188, 238},
                          {20, 221, 195}, {46, 242, 154}, {108, 254, 98}, {164, 254, 57}, {204, 238, 51},
                          {239, 209, 59}, {255, 175, 54}, {252, 128, 34}, {237, 81, 14},  {211, 48, 4},
                          {173, 22, 1},   {123, 3, 2}};
constexpr Rgb kInferno[] = {{32, 13, 75},  {61, 8, 103},   {87, 15, 110},  {112, 25, 110},  {137, 34, 106},
                            {163, 43, 98}, {187, 54, 85},  {209, 69, 69},  {228, 89, 50},   {241, 113, 31},
                            {250, 141, 7}, {252, 171, 12}, {250, 202, 49}, {240, 233, 100}, {249, 255, 166}};

constexpr Rgb kGrey[] = {{32, 32, 32}, {255, 255, 255}};

template <std::size_t Count>
Rgb interpolate(const Rgb (&stops)[Count], double position) {
  const double along = std::clamp(position, 0.0, 1.0) * (Count - 1);
  const std::size_t index = std::min(static_cast<std::size_t>(along), Count - 2);
  const auto mix = [&](std::uint8_t Rgb::*channel) {
    const int from = stops[index].*channel;
    const int to = stops[index + 1].*channel;
    return static_cast<std::uint8_t>(std::lround(from + (to - from) * (along - index)));
  };
  return {mix(&Rgb::red), mix(&Rgb::green), mix(&Rgb::blue)};
}

}  // namespace

Rgb colour_at(Palette palette, double position) {
  switch (palette) {
    case Palette::turbo:
      return interpolate(kTurbo, position);
    case Palette::inferno:
      return interpolate(kInferno, position);
    case Palette::grey:
      return interpolate(kGrey, position);
    case Palette::jet:
      break;
  }
  return interpolate(kJet, position);
}

}  // namespace resstac::colour
