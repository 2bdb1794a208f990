// The options of every command that reads a calibration.
#pragma once

#include "src/calibration/load.hpp"
#include "tools/cli/options.hpp"

namespace resstac::cli {

/// --baseline-unit, --baseline, --cameras and --lens-model.
void add_load_options(Options& options, calibration::LoadOptions& load);

}  // namespace resstac::cli
