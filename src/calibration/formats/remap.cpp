// The maps of cv::initUndistortRectifyMap: two of floats, one of float pairs, or the fixed-point pair.
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <utility>

#include "src/calibration/formats/key_table.hpp"
#include "src/calibration/syntax/array.hpp"
#include "src/calibration/syntax/numbers.hpp"
#include "src/calibration/syntax/strings.hpp"
#include "src/calibration/wording.hpp"

namespace resstac::calibration {
namespace {

constexpr int kFractionSteps = 32;  // cv::INTER_TAB_SIZE
constexpr const char* kSaveAgain = "Save each camera's two maps as cv::initUndistortRectifyMap returns them";

struct Shape {
  double rows = 0;
  double columns = 0;
  bool is_stacked = false;  // all x and then all y, as when Python saves the tuple of both maps
};

struct Grid {
  Size size;
  int channels = 1;
  bool is_stacked = false;
  std::vector<float> values;
};

bool is_side(double side) { return side >= 2 && side <= kMaxFrameSide && side == std::floor(side); }

Shape shape_of(const Array& array) {
  const std::vector<double> sides(array.shape.begin(), array.shape.end());
  if (sides.size() == 3 && sides[0] == 2 && sides[2] > 2) return {sides[1], sides[2], true};
  return sides.size() == 2 || (sides.size() == 3 && sides[2] <= 2) ? Shape{sides[0], sides[1]} : Shape{};
}

/// Nested lists, as NumPy's tolist() gives them, show their shape by their brackets.
Shape shape_of(std::string_view lists, double count) {
  double rows = 0, pixels = 0;
  int depth = 0;
  for (const char c : lists) {
    if (c == ']') --depth;
    if (c != '[') continue;
    if (++depth == 2) ++rows;
    if (depth == 3) ++pixels;
  }
  return {rows, rows > 0 ? (pixels > 0 ? pixels : count) / rows : 0};
}

Grid read_grid(const Field& field) {
  const auto refuse_shape = [&] {
    refuse(field, "is not a map with one or two numbers for each pixel", kSaveAgain);
  };
  const auto declared = [&](const std::string& text) {
    Field side;
    side.file = field.file;
    side.line = field.line;
    side.name = field.name;
    side.text = text;
    return number(side);
  };
  std::optional<Shape> shape;
  if (!field.rows.empty()) {
    shape = Shape{declared(field.rows), declared(field.columns)};
  } else if (field.array) {
    shape = shape_of(*field.array);
  }
  // What can be refused without reading millions of numbers is refused first.
  if (shape ? !is_side(shape->rows) || !is_side(shape->columns) : count_of(field.text, '[') < 3)
    refuse_shape();
  Grid grid;
  grid.values = map_numbers(field);
  const auto count = static_cast<double>(grid.values.size());
  const auto [rows, columns, is_stacked] = shape ? *shape : shape_of(field.text, count);
  if (!is_side(rows) || !is_side(columns) || (count != rows * columns && count != 2 * rows * columns))
    refuse_shape();
  grid.size = {static_cast<int>(columns), static_cast<int>(rows)};
  grid.channels = count == rows * columns ? 1 : 2;
  grid.is_stacked = is_stacked;
  return grid;
}

Grid read_second_grid(const Field& field, const Grid& first) {
  Grid grid = read_grid(field);
  if (grid.size != first.size || grid.channels != 1)
    refuse(field, "does not go with the camera's first map, which is " + to_text(first.size), kSaveAgain);
  return grid;
}

/// A camera's first map and, if its name is not the usual one, its second. The StereoVision package, which
/// StereoPi and Arducam use, calls x the undistortion map and y the rectification map.
std::pair<const Field*, const Field*> find_maps(const KeyTable& table, Owner owner) {
  std::vector<const Field*> maps = table.all(Quantity::map_x, owner);
  const auto is_named = [&](int i, const char* word) { return contains(maps[i]->path.back(), word); };
  if (maps.size() == 2 && is_named(1, "undistortionmap")) std::swap(maps[0], maps[1]);
  if (maps.size() == 2 && is_named(0, "undistortionmap") && is_named(1, "rectificationmap"))
    return {maps[0], maps[1]};
  return {&table.require(Quantity::map_x, owner), nullptr};
}

void add_fractions(const Field& field, const Grid& whole, RemapMap& map) {
  const Grid fractions = read_second_grid(field, whole);
  for (std::size_t i = 0; i < map.x.size(); ++i) {
    const float value = fractions.values[i];
    const int steps = value >= 0 && value < kFractionSteps * kFractionSteps ? static_cast<int>(value) : -1;
    if (steps < 0 || static_cast<float>(steps) != value)
      refuse(field, "holds " + to_text(value) + ", which is no fraction of a fixed-point map", kSaveAgain);
    const int across = steps % kFractionSteps, down = steps / kFractionSteps;
    map.x[i] += static_cast<float>(across) / kFractionSteps;
    map.y[i] += static_cast<float>(down) / kFractionSteps;
  }
}

Size read_map(const KeyTable& table, Owner owner, RemapMap& map) {
  const std::pair<const Field*, const Field*> fields = find_maps(table, owner);
  const Field& first_field = *fields.first;
  const auto second_field = [&]() -> const Field& {
    return fields.second ? *fields.second : table.require(Quantity::map_y, owner);
  };
  Grid first = read_grid(first_field);
  if (first.channels == 1) {
    map.y = read_second_grid(second_field(), first).values;
    map.x = std::move(first.values);
  } else {
    const std::size_t pixels = first.values.size() / 2;
    map.x.resize(pixels);
    map.y.resize(pixels);
    for (std::size_t i = 0; i < pixels; ++i) {
      map.x[i] = first.values[first.is_stacked ? i : 2 * i];
      map.y[i] = first.values[first.is_stacked ? pixels + i : 2 * i + 1];
    }
    // Whole pixels alone would shift the image by half a pixel; float pairs come with an empty second map.
    const auto is_whole = [](float value) {
      return value == static_cast<float>(static_cast<std::int64_t>(value));
    };
    if (!ends_with(first_field.element_type, "f") &&
        std::all_of(first.values.begin(), first.values.end(), is_whole))
      add_fractions(second_field(), first, map);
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
  const Field& right_source = *find_maps(table, Owner::right).first;
  const Size left = read_map(table, Owner::left, rig.left_map),
             right = read_map(table, Owner::right, rig.right_map);
  rig.size = common_size(left, right, right_source);
}

Size size_of_numpy_maps(const KeyTable& table) {
  const std::vector<const Field*> maps = table.all(Quantity::map_x, Owner::left);
  const Shape shape = !maps.empty() && maps[0]->array ? shape_of(*maps[0]->array) : Shape{};
  if (!is_side(shape.rows) || !is_side(shape.columns)) return {};
  return {static_cast<int>(shape.columns), static_cast<int>(shape.rows)};
}

}  // namespace resstac::calibration
