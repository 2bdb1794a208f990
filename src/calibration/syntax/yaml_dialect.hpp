// Turns the YAML and JSON that tools and people write into what a YAML parser accepts.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace resstac::calibration {

constexpr char kListMark = '\1';  // decoded text holds no control characters

struct StandardYaml {
  std::string text;
  /// Bracketed lists of numbers are set aside, and `text` has kListMark and an index in their place. That
  /// keeps "1,5" apart from "1, 5", and spares the parser the millions of numbers in a remap map.
  std::vector<std::string> lists;
  std::vector<int> source_lines;  // for each line of `text`
  bool is_json = false;
};

/// Removes directives and comments, expands tabs, and adds the space that OpenCV lets "key:value" omit.
StandardYaml standardise_yaml(std::string_view source, const std::string& file, int tab_width);

}  // namespace resstac::calibration
