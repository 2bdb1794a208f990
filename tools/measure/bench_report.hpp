// What `resstac bench` prints.
#pragma once

#include <cmath>
#include <cstdint>
#include <map>
#include <opencv2/core.hpp>
#include <string>
#include <vector>

#include "tools/measure/properties.hpp"

namespace resstac::measure {

/// Times are medians, in milliseconds a frame, and NaN where they were not taken.
struct Timing {
  cv::Size size;
  int range = 0;
  std::string preset;
  Properties varied;  // the properties that were given as lists
  std::string backend;
  int threads = 0;
  std::uint64_t working_bytes = 0;
  double element = NAN;
  double peer = NAN;
  double rectify = NAN;  // both views
  double colour = NAN;
};

struct BenchReport {
  std::string footage;
  int frames = 0;
  std::map<std::string, Properties> settings;  // by preset
  std::vector<Timing> timings;
};

std::string bench_table(const BenchReport& report);
std::string bench_json(const BenchReport& report);

}  // namespace resstac::measure
