// The stereo rig that every calibration format is read into.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

namespace resstac::calibration {

// Matrices are stored row by row. Conventions are OpenCV's: x right, y down, z forward, and the centre of
// the top left pixel is (0, 0). Lengths are metres.
using Vector3 = std::array<double, 3>;
using Matrix3 = std::array<double, 9>;
using Projection = std::array<double, 12>;

constexpr Matrix3 kIdentity = {1, 0, 0, 0, 1, 0, 0, 0, 1};

struct Size {
  int width = 0;
  int height = 0;

  bool known() const { return width > 0 && height > 0; }
  bool operator==(Size other) const { return width == other.width && height == other.height; }
  bool operator!=(Size other) const { return !(*this == other); }
};

enum class LensModel {
  pinhole,  // 4, 5, 8, 12 or 14 coefficients in OpenCV's order: k1 k2 p1 p2 k3 k4 k5 k6 s1 s2 s3 s4 tx ty
  fisheye,  // equidistant, as in cv::fisheye: k1 k2 k3 k4
};

struct Camera {
  Matrix3 matrix = kIdentity;  // fx skew cx; 0 fy cy; 0 0 1
  std::vector<double> distortion = {0, 0, 0, 0};

  double fx() const { return matrix[0]; }
  double fy() const { return matrix[4]; }
  double cx() const { return matrix[2]; }
  double cy() const { return matrix[5]; }
  bool distorts() const { return distortion != std::vector<double>(distortion.size(), 0); }
};

/// A rectification that the file brings with it: cv::stereoRectify's R1, R2, P1 and P2.
struct Rectification {
  Matrix3 left_rotation = kIdentity;
  Matrix3 right_rotation = kIdentity;
  Projection left_projection{};   // its last column is zero
  Projection right_projection{};  // [3] is fx * Tx and [7] is fy * Ty, in pixels times metres
  Size size;                      // of the rectified views; unknown if Rig::size is
};

/// For each rectified pixel, row by row, where it lies in the camera's image.
struct RemapMap {
  std::vector<float> x;
  std::vector<float> y;
};

/// "Left" is the file's first camera and "right" its second, wherever they stand: see arrangement().
struct Rig {
  enum class Form {
    raw,        // the cameras' images need rectifying
    rectified,  // they are rectified already: no distortion or rotation; the two cx may differ
    maps,       // saved remap maps do the rectifying; `left` and `right` mean nothing
  };

  Form form = Form::raw;
  Size size;  // of one camera's image, and of the maps; unknown if the file does not say
  /// Known only for raw cameras of two resolutions; `size` is then the left one's.
  Size right_size;
  /// The stream that such a rig was fitted to. Its cameras stay as calibrated, so that whoever rectifies one
  /// stream, knowing nothing of the other, arrives at the same pair of rectified views.
  Size stream_size;
  LensModel model = LensModel::pinhole;
  Camera left;
  Camera right;

  // point in the right camera = rotation * point in the left camera + translation. So translation[0] is
  // negative on an ordinary rig. Always set, except for maps without a rectification.
  Matrix3 rotation = kIdentity;
  Vector3 translation{};

  /// Form::raw: set if the file has its own. Form::rectified: always set. Form::maps: set if the file also
  /// has P1 and P2, or Q; without it the maps give disparity but no distance.
  /// distance = fx * baseline / (disparity + right cx - left cx), all from the projections.
  std::optional<Rectification> rectification;
  RemapMap left_map;
  RemapMap right_map;

  std::string format;                // for people, as in "Kalibr camchain"
  std::vector<std::string> files;    // those that the rig was read from
  std::vector<std::string> notes;    // choices made and oddities put right; worth a log line
  std::vector<std::string> guesses;  // what the file leaves open, and the option that settles it; a warning
};

/// Where the file's second camera stands, seen from behind the first.
enum class Arrangement {
  ordinary,  // to the right
  swapped,   // to the left
  below,
  above,
  unknown,  // maps without a rectification
};

Arrangement arrangement(const Rig& rig);

/// The distance between the cameras in metres; 0 for maps without a rectification.
double baseline(const Rig& rig);

/// The same rig with its first and second cameras exchanged.
Rig exchange_cameras(Rig rig);

/// How far the principal point is from the middle of the image, as a share of the side.
double off_centre(const Camera& camera, Size size);

/// True if one factor turns one size into the other, with each side rounded by up to a pixel.
bool same_aspect(Size a, Size b);

/// Where a position lies once its image is scaled. The image's edges are kept, which lie half a pixel outside
/// the first and last pixel centres.
inline double scaled_position(double position, double factor) { return (position + 0.5) * factor - 0.5; }

/// The rig for images of `size`: intrinsics, rectification and maps rescaled. A rig of unknown size takes
/// `size` if its principal points allow that. Throws Error, giving both sizes, for another aspect ratio.
/// Of cameras of two resolutions, one must suit `size`, which is noted as Rig::stream_size.
Rig fit_to_size(Rig rig, Size size);

}  // namespace resstac::calibration
