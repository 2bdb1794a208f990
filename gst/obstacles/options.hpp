// The properties of resstacobstacles.
#pragma once

#include "gst/common/depth_geometry.hpp"
#include "src/obstacles/scanner.hpp"

namespace resstac::gst {

struct ObstacleOptions : GeometryProperties, obstacles::ScanSettings, obstacles::Attitude {
  double disparity_error = 0.5;  // pixels
  bool query_attitude = true;
  bool post_messages = true;
};

void install_obstacle_properties(gpointer element_class);

/// The reach of the stream's rig under these options. Throws Error if they leave nothing to look at.
obstacles::Reach checked_reach(const ObstacleOptions& options, const StreamInfo& info, Remarks& remarks);

}  // namespace resstac::gst
