// Checks of the matcher's back ends.
#pragma once

#include <functional>

#include "resstac/resstac.hpp"
#include "tools/doctor/finding.hpp"
#include "tools/doctor/pair.hpp"

namespace resstac::doctor {

/// Says why the back end cannot run, or compares it with the reference and times it on `timed`. The reference
/// itself is compared with the pair's true disparity.
Finding check_backend(Backend backend, const Workload& timed);

/// Matches views of kSmall's size.
using Match = std::function<void(const Settings&, const Views&, const Results&)>;

/// Runs `match` with each of several settings, and fails at the first result that is not the reference's.
Finding compare_with_reference(const Match& match);

}  // namespace resstac::doctor
