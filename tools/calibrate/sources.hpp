// Pairs of grey pictures, from folders or videos.
#pragma once

#include <cstddef>
#include <functional>
#include <opencv2/core/mat.hpp>
#include <string>
#include <vector>

#include "src/rectify/frame_plan.hpp"
#include "tools/cli/options.hpp"

namespace resstac::calibrate {

struct Pictures {
  cv::Mat left;
  cv::Mat right;
};

struct SourceOptions {
  std::vector<std::string> paths;  // one that holds both cameras, or one for each
  Packing packing = Packing::side_by_side;
  int every = 0;  // of a video's frames; 0 spreads a fixed number over its length
};

struct Source {
  std::vector<std::string> names;  // one for each pair
  /// Quickest in rising order. Throws std::runtime_error with the reason if this pair cannot be read.
  std::function<Pictures(std::size_t index)> read;
};

/// Whether `text` is the second of an option's two values. Throws UsageError if it is neither.
bool is_second(const std::string& text, const char* option, const char* first, const char* second);

/// --layout.
void add_layout_option(cli::Options& options, SourceOptions& source);

/// Throws std::runtime_error if the paths hold no pairs.
Source open_source(const SourceOptions& options);

}  // namespace resstac::calibrate
