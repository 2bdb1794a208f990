// The back ends for CPUs with vectors.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "src/matcher/cpu/kernels.hpp"

namespace resstac::cpu {

/// For neon, avx2 and avx512.
std::optional<std::string> why_unavailable(Backend backend);

/// The back end must be available.
const Kernels& kernels_of(Backend backend);

std::unique_ptr<Engine> make_engine(const Parameters& parameters, const Kernels& kernels);

}  // namespace resstac::cpu
