// What a report needs to say of this machine and this build.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "tools/doctor/finding.hpp"

namespace resstac::doctor {

/// Labels and values. Nothing in them names the user or the host. `root` comes before the system's paths.
std::vector<std::pair<std::string, std::string>> describe_machine(const std::string& root = "");

/// Asks the NVIDIA driver, so it also answers in a build without CUDA.
Finding describe_gpu();

}  // namespace resstac::doctor
