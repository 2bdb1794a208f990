// The last steps for a row of pixels, on its way into the caller's planes.
#pragma once

#include "src/matcher/engine.hpp"

namespace resstac::cpu {

/// reference::hide_unseen(), which is asked only about the columns that might have an unseen match.
void hide_unseen(const Parameters& parameters, const Views& views, int y, std::uint16_t* estimates);

/// Copies the estimates, clears the confidence where there is none, and fills holes if the settings say so.
void deliver(const Parameters& parameters, const std::uint16_t* estimates, int y, const Views& views,
             const Results& results);

}  // namespace resstac::cpu
