// Finds which of the usual mistakes explains a calibration that does not fit its pictures.
#pragma once

#include <string>
#include <vector>

#include "tools/check/survey.hpp"

namespace resstac::check {

struct Explanation {
  std::string advice;    // sentences that name the mistakes and their remedies
  double row_error = 0;  // once they are put right
};

/// Undoes each mistake and each likely combination, and returns those that fit the pictures about equally
/// well, the likeliest first. Empty if none fits much better than `as_given`, the survey of the file's `rig`
/// with `swap_cameras`.
std::vector<Explanation> explain(const calibration::Rig& rig, bool swap_cameras,
                                 const std::vector<calibrate::Pictures>& pairs, const Survey& as_given);

}  // namespace resstac::check
