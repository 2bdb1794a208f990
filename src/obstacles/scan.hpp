// What lies around the vehicle, by direction.
#pragma once

#include <array>
#include <cstdint>
#include <limits>

namespace resstac::obstacles {

constexpr int kMinSectors = 4;
constexpr int kMaxSectors = 180;

enum class State : std::uint8_t { unknown, clear, obstacle };

constexpr const char* name_of(State state) {
  return state == State::obstacle ? "obstacle" : state == State::clear ? "clear" : "unknown";
}

struct Sector {
  State state = State::unknown;
  float range = std::numeric_limits<float>::quiet_NaN();  // horizontal metres; infinite if clear
  float coverage = 0;  // the share that was seen to be empty out to max_range, in its least seen slice
};

/// Equal sectors around the whole circle, clockwise from above. The first is centred on straight ahead.
struct Scan {
  int count = 0;
  float min_range = 0;  // the nearest that the rig can measure
  float max_range = 0;  // nothing is said about what lies beyond
  std::array<Sector, kMaxSectors> sectors{};

  double sector_degrees() const { return 360.0 / count; }

  /// Of a sector's centre, in degrees from -180 to 180.
  double bearing(int sector) const {
    return (2 * sector > count ? sector - count : sector) * sector_degrees();
  }
};

/// Degrees; nose up and right side down are positive.
struct Attitude {
  double pitch = 0;
  double roll = 0;
};

constexpr double kRadiansPerDegree = 3.14159265358979323846 / 180;

}  // namespace resstac::obstacles
