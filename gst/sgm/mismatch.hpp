// What to tell the user about views that do not match: the cause, and what cures it in this pipeline.
#pragma once

#include <string>

#include "gst/sgm/options.hpp"

namespace resstac::gst::sgm {

struct Mismatch {
  Alignment alignment;
  const Options& options;
  bool from_rectifier = false;  // the views come from resstacrectify

  /// The fault is known, and will not pass as the dark frames at a camera's start do.
  bool is_explained() const;
  /// A fault that spoils every estimate, whatever the density says.
  bool is_fatal() const;
  /// The row error does harm, and align-rows would remove it.
  bool wants_aligning() const;

  /// Sentences on the fault; on all the usual ones if it is not known.
  std::string cause() const;
  std::string row_error_warning() const;
};

/// As in "0 to 127".
std::string range_text(const Settings& settings);

/// What to set for the range to reach this disparity.
std::string remedy_for_reaching(int disparity, const Settings& settings);

}  // namespace resstac::gst::sgm
