#include "gst/obstacles/options.hpp"

#include <algorithm>

namespace resstac::gst {

void install_obstacle_properties(gpointer element_class) {
  using Options = ObstacleOptions;
  constexpr double kFarthest = 1000;  // metres, for any height or offset
  PropertyTable<Options> table(element_class, GST_PARAM_MUTABLE_PLAYING);
  table.add(&Options::sectors,
            {"sectors", "Sectors",
             "How many equal sectors make up the circle. The first is centred straight ahead"},
            obstacles::kMinSectors, obstacles::kMaxSectors);
  table.add(&Options::band_above,
            {"band-above", "Band above", "Things count up to this many metres above the vehicle's centre"},
            -kFarthest, kFarthest);
  table.add(&Options::band_below,
            {"band-below", "Band below", "Things count down to this many metres below the vehicle's centre"},
            -kFarthest, kFarthest);
  table.add(&Options::max_range,
            {"max-range", "Maximum range",
             "The farthest obstacle to report, in metres. It is lowered to what the rig can be trusted at"},
            0.05, obstacles::kMaxRange);
  table.add(
      &Options::disparity_error,
      {"disparity-error", "Disparity error",
       "Pixels by which a disparity may be wrong. The rig is trusted until that is a tenth of the distance"},
      0.01, 16);
  table.add(&Options::min_pixels, {"min-pixels", "Minimum pixels", "The fewest pixels that make an obstacle"},
            1, 1'000'000);
  table.add(&Options::min_area,
            {"min-area", "Minimum area",
             "The least area that makes an obstacle, in square metres. Twenty times min-pixels always do"},
            0, 1000);
  table.add(&Options::min_coverage,
            {"min-coverage", "Minimum coverage",
             "How much of each 2 degrees of a sector must be seen to be empty, for the sector to be clear"},
            0.01, 1);

  table.add(
      &Options::pitch,
      {"pitch", "Pitch", "The vehicle's pitch in degrees, nose up positive, unless an autopilot gives it"},
      -90, 90);
  table.add(&Options::roll,
            {"roll", "Roll",
             "The vehicle's roll in degrees, right side down positive, unless an autopilot gives it"},
            -180, 180);
  table.add(
      &Options::query_attitude,
      {"query-attitude", "Query attitude",
       "Ask downstream for each frame's pitch and roll. Turn it off for cameras on a levelling gimbal"});
  table.add(
      &Options::mount_yaw,
      {"mount-yaw", "Mount yaw", "Degrees by which the cameras look to the right of the vehicle's nose"},
      -360, 360);
  table.add(&Options::mount_pitch,
            {"mount-pitch", "Mount pitch", "Degrees by which the cameras are tilted up on the vehicle"}, -90,
            90);
  table.add(&Options::mount_roll,
            {"mount-roll", "Mount roll", "Degrees by which the cameras are turned, right side down positive"},
            -360, 360);
  table.add(
      &Options::mount_forward,
      {"mount-forward", "Mount forward", "Metres by which the left camera is ahead of the vehicle's centre"},
      -kFarthest, kFarthest);
  table.add(
      &Options::mount_right,
      {"mount-right", "Mount right", "Metres by which the left camera is right of the vehicle's centre"},
      -kFarthest, kFarthest);
  table.add(&Options::mount_down,
            {"mount-down", "Mount down", "Metres by which the left camera is below the vehicle's centre"},
            -kFarthest, kFarthest);
  table.add(&Options::post_messages,
            {"post-messages", "Post messages", "Post a resstac-obstacles message for each frame"});
  add_geometry_properties(table);
}

obstacles::Reach checked_reach(const ObstacleOptions& options, const StreamInfo& info, Remarks& remarks) {
  if (options.band_above + options.band_below <= 0) {
    throw ElementError(
        Error::Kind::settings,
        "band-above=" + rounded_text(options.band_above) +
            " and band-below=" + rounded_text(options.band_below) +
            " leave no height between them. Each counts away from the vehicle's centre, so both "
            "are usually positive.");
  }
  const obstacles::Reach reach = obstacles::reach_of(
      *info.geometry, info.coding, info.kind == StreamKind::depth ? info.depth_unit : std::nullopt,
      options.disparity_error);
  const double farthest = std::min(options.max_range, reach.farthest);
  if (reach.nearest >= farthest) {
    throw ElementError(
        Error::Kind::settings,
        "The search range reaches no nearer than " + rounded_text(reach.nearest) +
            " m, and obstacles are reported no farther than " + rounded_text(farthest) +
            " m. Raise max-range or the matcher's num-disparities, and check that baseline is in "
            "metres and focal-length in pixels.");
  }
  remarks.note("Obstacles are reported from " + rounded_text(reach.nearest) + " to " +
               rounded_text(farthest) + " m. The rig can be trusted to " + rounded_text(reach.farthest) +
               " m.");
  return reach;
}

}  // namespace resstac::gst
