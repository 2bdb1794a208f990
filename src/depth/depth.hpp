// Disparity to depth through a table, which any back end can apply with the same result.
#pragma once

#include <array>
#include <cstdint>
#include <memory>

#include "resstac/resstac.hpp"
#include "src/depth/geometry.hpp"

namespace resstac::depth {

constexpr std::uint16_t kUnknown = 0;
constexpr std::uint16_t kFarthest = 65535;  // that far or farther

/// The depth value for every disparity value.
using Table = std::array<std::uint16_t, 65536>;

/// Depths are in steps of `unit` metres, rounded to the nearest. An estimate never becomes kUnknown.
std::shared_ptr<const Table> make_table(const DisparityCoding& coding, const StereoGeometry& geometry,
                                        double unit);

/// depth = table[disparity]. The planes have the same size.
void convert(const Table& table, const Plane<const std::uint16_t>& disparity,
             const Plane<std::uint16_t>& depth);

}  // namespace resstac::depth
