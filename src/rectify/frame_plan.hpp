// Everything needed to rectify whole frames of one format and size, as plain tables.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "src/grey/grey.hpp"
#include "src/rectify/resampler.hpp"
#include "src/rectify/view_maps.hpp"
#include "src/views.hpp"

namespace resstac {

constexpr int kMaxPlanes = 4;

/// Samples of a frame that share a plane and a grid: RGB is one layer, NV12 two, I420 and YUY2 three.
struct Layer {
  int plane = 0;
  int offset = 0;  // bytes from the start of a row to the first sample
  int step = 1;    // bytes from pixel to pixel
  int channels = 1;
  SampleType type = SampleType::byte;
  SampleGrid grid;
  std::array<std::uint8_t, 4> black{};
};

struct FrameFormat {
  std::vector<Layer> layers;  // the first has a sample for every pixel
  grey::Format brightness;    // where it lies in plane 0
};

/// The size of one view of a frame, and the reverse.
calibration::Size view_size(calibration::Size frame, Packing packing);
calibration::Size frame_size(calibration::Size view, Packing packing);

struct FrameRequest {
  FrameFormat format;
  bool to_grey = false;  // 8-bit grey out, instead of the input's format
  Packing input_packing = Packing::single;
  bool second_camera_first = false;  // in a packed input
  /// The rig's first (left) or second (right) camera alone. Unset: both, packed as the input is.
  std::optional<Side> camera;
  Border border = Border::extend;
};

/// Where one view's samples begin in a frame.
struct Placement {
  int plane = 0;
  int row = 0;
  int byte = 0;  // within the row
};

/// One layer of one view.
struct ResampleJob {
  std::size_t map = 0;  // index into FramePlan::maps
  PixelLayout layout;
  Placement input;
  Placement output;
};

struct FramePlan {
  calibration::Size input_size;  // of whole frames
  calibration::Size output_size;
  /// If set, plane 0 of the input is first converted to an 8-bit grey frame, which the jobs then read.
  std::optional<grey::Format> convert;
  std::vector<ResampleMap> maps;
  std::vector<ResampleJob> jobs;

  std::optional<Side> side;       // the rectified view in the output; unset if it holds both
  std::vector<Point2> seen_left;  // see seen_outline()
  std::vector<Point2> seen_right;
};

/// Throws Error if two packed views would share a colour sample.
FramePlan plan_frames(const RectifiedRig& rig, const FrameRequest& request);

}  // namespace resstac
