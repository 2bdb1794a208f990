// The maps of cv::initUndistortRectifyMap: two of floats, one of float pairs, or the fixed-point pair.
#include <algorithm>
#include <cmath>

#include "src/calibration/formats/key_table.hpp"
#include "src/calibration/syntax/numbers.hpp"
#include "src/calibration/syntax/strings.hpp"
#include "src/calibration/wording.hpp"

namespace resstac::calibration {
namespace {

constexpr int kFractionSteps = 32;  // cv::INTER_TAB_SIZE
constexpr const char* kSaveAgain = "Save each camera's two maps as cv::initUndistortRectifyMap returns them";

struct Grid {
  Size size;
  int channels = 1;
  std::vector<double> values;
};

Grid read_grid(const Field& field) {
  Grid grid;
  grid.values = numbers(field, {});
  // Nested lists, as NumPy's tolist() gives them, show their shape by their brackets.
  double rows = 0, pixels = 0;
  int depth = 0;
  for (const char c : field.text) {
    depth += (c == '[') - (c == ']');
    rows += c == '[' && depth == 2;
    pixels += c == '[' && depth == 3;
  }
  const auto count = static_cast<double>(grid.values.size());
  double columns = rows > 0 ? (pixels > 0 ? pixels : count) / rows : 0;
  if (!field.rows.empty()) {
    const auto declared = [&](const std::string& text) {
      return number({field.file, field.line, field.name, field.path, text, {}, {}, {}});
    };
    rows = declared(field.rows);
    columns = declared(field.columns);
  }
  const auto is_side = [](double side) {
    return side >= 2 && side <= kMaxFrameSide && side == std::floor(side);
  };
  if (!is_side(rows) || !is_side(columns) || (count != rows * columns && count != 2 * rows * columns))
    refuse(field, "is not a map with one or two numbers for each pixel", kSaveAgain);
  grid.size = {static_cast<int>(columns), static_cast<int>(rows)};
  grid.channels = count == rows * columns ? 1 : 2;
  return grid;
}

Grid read_second_grid(const Field& field, const Grid& first) {
  Grid grid = read_grid(field);
  if (grid.size != first.size || grid.channels != 1)
    refuse(field, "does not go with the camera's first map, which is " + to_text(first.size), kSaveAgain);
  return grid;
}

void add_fractions(const Field& field, const Grid& whole, RemapMap& map) {
  const Grid fractions = read_second_grid(field, whole);
  for (std::size_t i = 0; i < map.x.size(); ++i) {
    const double value = fractions.values[i];
    if (value < 0 || value >= kFractionSteps * kFractionSteps || value != std::floor(value))
      refuse(field, "holds " + to_text(value) + ", which is no fraction of a fixed-point map", kSaveAgain);
    map.x[i] += static_cast<float>(std::fmod(value, kFractionSteps) / kFractionSteps);
    map.y[i] += static_cast<float>(std::floor(value / kFractionSteps) / kFractionSteps);
  }
}

Size read_map(const KeyTable& table, Owner owner, RemapMap& map) {
  const Field& first_field = table.require(Quantity::map_x, owner);
  const Grid first = read_grid(first_field);
  if (first.channels == 1) {
    const Grid second = read_second_grid(table.require(Quantity::map_y, owner), first);
    map.x.assign(first.values.begin(), first.values.end());
    map.y.assign(second.values.begin(), second.values.end());
  } else {
    for (std::size_t i = 0; i < first.values.size(); ++i)
      (i % 2 == 0 ? map.x : map.y).push_back(static_cast<float>(first.values[i]));
    // Whole pixels alone would shift the image by half a pixel; float pairs come with an empty second map.
    const auto is_whole = [](double value) { return value == std::floor(value); };
    if (!ends_with(first_field.element_type, "f") &&
        std::all_of(first.values.begin(), first.values.end(), is_whole))
      add_fractions(table.require(Quantity::map_y, owner), first, map);
  }
  std::size_t inside = 0;
  for (std::size_t i = 0; i < map.x.size(); ++i)
    inside += map.x[i] >= 0 && map.y[i] >= 0 && map.x[i] < first.size.width && map.y[i] < first.size.height;
  if (inside * 20 < map.x.size())
    refuse(first_field, "points outside the image nearly everywhere",
           "The calibration failed; repeat it and check the rectified images");
  return first.size;
}

}  // namespace

void read_remap_maps(const KeyTable& table, Rig& rig) {
  rig.form = Rig::Form::maps;
  const Size left = read_map(table, Owner::left, rig.left_map),
             right = read_map(table, Owner::right, rig.right_map);
  rig.size = common_size(left, right, table.require(Quantity::map_x, Owner::right));
}

}  // namespace resstac::calibration
