// How well two views line up. docs/alignment.md explains the terms.
#pragma once

#include <optional>

namespace resstac {

/// Whether the row error is corrected. It is measured in any case.
enum class AlignRows { automatic, on, off };

/// Why two views do not match.
enum class Fault {
  none,           // they do, or it is too early to say
  unknown,        // they have texture, but nothing in one is found in the other
  blank,          // the left view has no texture
  swapped,        // the disparities are negative
  upside_down,    // one view is turned by half a turn against the other
  flipped,        // one has its top and bottom exchanged
  mirrored,       // one has its left and right exchanged
  not_rectified,  // the row error is beyond correction
  out_of_range,   // the rows agree, but much of the scene lies outside the range of disparities
};

struct Alignment {
  /// The typical vertical offset of the views as they were given, in pixels. Unset until they show enough.
  std::optional<double> row_error;
  bool is_corrected = false;  // the right view was moved to remove it
  Fault fault = Fault::none;
  // With swapped, not_rectified and out_of_range: most of the scene lies between these, in pixels.
  int least_disparity = 0;
  int most_disparity = 0;
};

}  // namespace resstac
