// Renders scenes through a rig, without any of the code that rectifies.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "src/rectify/geometry.hpp"

namespace resstac::test {

using Picture = std::vector<std::uint8_t>;  // grey, row after row

/// A camera's centre and the unit direction of each of its pixels, in the frame of the rig's first camera.
struct Rays {
  calibration::Vector3 origin;
  std::vector<calibration::Vector3> directions;
};

/// `side` is the rig's first or second camera.
Rays rays_of(const calibration::Rig& rig, Side side);

/// The brightness that a ray meets, 0 to 255.
using Scene =
    std::function<double(const calibration::Vector3& origin, const calibration::Vector3& direction)>;

Picture render(const Rays& rays, const Scene& scene);

/// The inside of a textured sphere round the point midway between the cameras. That point and the radius are
/// the same however the views are turned, so a test need not know the rectifying rotations.
Scene sphere_round(const calibration::Rig& rig, double radius);

Picture side_by_side(const Picture& left, const Picture& right, int height);
Picture top_bottom(Picture top, const Picture& bottom);

/// raw_rig() with its second camera at `centre`.
calibration::Rig rig_with_second_camera_at(const calibration::Vector3& centre);

/// Writes OpenCV's YAML into the folder, and returns the file's path.
std::string write_rig(const calibration::Rig& rig, const std::string& folder);

}  // namespace resstac::test
