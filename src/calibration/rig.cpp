#include "src/calibration/rig.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "src/calibration/algebra.hpp"
#include "src/calibration/wording.hpp"

namespace resstac::calibration {
namespace {

/// For a camera matrix or a projection: `columns` is 3 or 4.
void scale_matrix(double* matrix, int columns, double x_factor, double y_factor) {
  for (int row = 0; row < 2; ++row) {
    const double factor = row == 0 ? x_factor : y_factor;
    for (int column = 0; column < columns; ++column) {
      double& value = matrix[row * columns + column];
      value = column == 2 ? scaled_position(value, factor) : value * factor;
    }
  }
}

/// Bilinear, and extrapolating at the border, where repeating the edge would bend the map.
std::vector<float> resized_map(const std::vector<float>& map, Size from, Size to, double factor) {
  std::vector<float> result(static_cast<std::size_t>(to.width) * to.height);
  for (int y = 0; y < to.height; ++y) {
    const double source_y = scaled_position(y, 1.0 * from.height / to.height);
    const int top = std::clamp(static_cast<int>(source_y), 0, from.height - 2);
    for (int x = 0; x < to.width; ++x) {
      const double source_x = scaled_position(x, 1.0 * from.width / to.width);
      const int left = std::clamp(static_cast<int>(source_x), 0, from.width - 2);
      const float* corner = &map[top * from.width + left];
      const auto across = [&](const float* row) { return row[0] + (row[1] - row[0]) * (source_x - left); };
      const double upper = across(corner), lower = across(corner + from.width);
      result[y * to.width + x] =
          static_cast<float>(scaled_position(upper + (lower - upper) * (source_y - top), factor));
    }
  }
  return result;
}

std::string name_of(const Rig& rig) { return rig.files.empty() ? "calibration" : joined(rig.files, " and "); }

/// The principal point of a real camera is near the middle of its image, which tells a wrong size.
void adopt_size(Rig& rig, Size size) {
  const double cx = (rig.left.cx() + rig.right.cx()) / 2, cy = (rig.left.cy() + rig.right.cy()) / 2;
  const double offset = off_centre({camera_matrix(1, 1, cx, cy)}, size);
  const std::string problem = "no image size is stated, and the principal point (" + to_text(std::round(cx)) +
                              ", " + to_text(std::round(cy)) + ") suggests about " +
                              to_text(std::round(2 * cx)) + "x" + to_text(std::round(2 * cy)) +
                              ", but the stream's views are " + to_text(size);
  const std::string remedy =
      "Use the size that was calibrated, or add it to the file as image_width and image_height";
  if (offset > 0.15) refuse(name_of(rig), problem, remedy);
  if (offset > 0.075) {
    rig.guesses.push_back(name_of(rig) + ": " + problem + ", which is taken as the calibrated size. " +
                          remedy + ".");
  } else {
    rig.notes.push_back("No image size is stated; the stream's, " + to_text(size) + ", is taken.");
  }
  rig.size = size;
  if (rig.rectification && !rig.rectification->size.known()) rig.rectification->size = size;
}

}  // namespace

Arrangement arrangement(const Rig& rig) {
  if (baseline(rig) == 0) return Arrangement::unknown;
  const auto [x, y, z] = inverse({rig.rotation, rig.translation}).translation;
  if (std::abs(x) >= std::abs(y)) return x > 0 ? Arrangement::ordinary : Arrangement::swapped;
  return y > 0 ? Arrangement::below : Arrangement::above;
}

double baseline(const Rig& rig) { return length(rig.translation); }

Rig exchange_cameras(Rig rig) {
  std::swap(rig.left, rig.right);
  std::swap(rig.left_map, rig.right_map);
  if (rig.right_size.known()) std::swap(rig.size, rig.right_size);
  const Pose back = inverse({rig.rotation, rig.translation});
  rig.rotation = back.rotation;
  rig.translation = back.translation;
  if (rig.rectification) {
    Rectification& own = *rig.rectification;
    const Projection right = own.right_projection;
    std::swap(own.left_rotation, own.right_rotation);
    own.right_projection =
        projection(camera_matrix(own.left_projection), -right[3] / right[0], -right[7] / right[5]);
    own.left_projection = projection(camera_matrix(right));
  }
  return rig;
}

double off_centre(const Camera& camera, Size size) {
  return std::max(std::abs(camera.cx() / size.width - 0.5), std::abs(camera.cy() / size.height - 0.5));
}

bool same_aspect(Size a, Size b) {
  const Size small = a.width < b.width ? a : b, large = a.width < b.width ? b : a;
  const double by_width = 1.0 * small.width / large.width, by_height = 1.0 * small.height / large.height;
  // Sizes that differ in one side alone are a crop, however slight.
  if (a.width == b.width || a.height == b.height) return a == b;
  return std::abs(by_width - by_height) <= 1.0 / large.width + 1.0 / large.height;
}

Rig fit_to_size(Rig rig, Size size) {
  if (!size.known() || size.width > kMaxFrameSide || size.height > kMaxFrameSide) {
    refuse(name_of(rig), "cannot be fitted to views of " + to_text(size),
           "Use a size from 1 to " + std::to_string(kMaxFrameSide) + " a side");
  }
  if (!rig.size.known()) adopt_size(rig, size);
  const bool unequal = rig.right_size.known();
  if (!same_aspect(rig.size, size) && !(unequal && same_aspect(rig.right_size, size))) {
    const std::string sizes = to_text(rig.size) + (unequal ? " and " + to_text(rig.right_size) : "");
    refuse(name_of(rig),
           "the calibration is for " + sizes + " but the stream's views are " + to_text(size) +
               ", another aspect ratio",
           "Capture at " + sizes + " or at a scaled copy of it, or calibrate at " + to_text(size));
  }
  if (unequal) rig.stream_size = size;
  if (unequal || rig.size == size) return rig;
  const double x_factor = 1.0 * size.width / rig.size.width, y_factor = 1.0 * size.height / rig.size.height;
  scale_matrix(rig.left.matrix.data(), 3, x_factor, y_factor);
  scale_matrix(rig.right.matrix.data(), 3, x_factor, y_factor);
  if (rig.rectification) {
    Rectification& own = *rig.rectification;
    scale_matrix(own.left_projection.data(), 4, x_factor, y_factor);
    scale_matrix(own.right_projection.data(), 4, x_factor, y_factor);
    own.size = {std::max(1, static_cast<int>(std::lround(own.size.width * x_factor))),
                std::max(1, static_cast<int>(std::lround(own.size.height * y_factor)))};
  }
  if (rig.form == Rig::Form::maps) {
    for (RemapMap* map : {&rig.left_map, &rig.right_map}) {
      map->x = resized_map(map->x, rig.size, size, x_factor);
      map->y = resized_map(map->y, rig.size, size, y_factor);
    }
  }
  rig.notes.push_back("Rescaled from " + to_text(rig.size) + " to " + to_text(size) + ".");
  rig.size = size;
  return rig;
}

}  // namespace resstac::calibration
