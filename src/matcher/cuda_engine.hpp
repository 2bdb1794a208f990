// What the CUDA back end offers the matcher, for frames in host memory. Only builds with CUDA define it.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "src/matcher/engine.hpp"

namespace resstac::cuda {

/// Why the kernels cannot run (no driver, no GPU, none compiled for this GPU), or nothing if they can.
std::optional<std::string> why_unavailable();

/// Throws Error if the GPU fails or lacks the memory. Ask why_unavailable() first.
std::unique_ptr<Engine> make_engine(const Parameters& parameters);

}  // namespace resstac::cuda
