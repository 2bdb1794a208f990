// The CUDA back end for frames in host memory.
#pragma once

#include <memory>

#include "cuda/device.hpp"
#include "src/matcher/engine.hpp"

namespace resstac::cuda {

/// Throws Error if the GPU fails or lacks the memory. Ask why_unavailable() first.
std::unique_ptr<Engine> make_engine(const Parameters& parameters);

}  // namespace resstac::cuda
