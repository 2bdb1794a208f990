#include "src/matcher/cpu/speckles.hpp"

namespace resstac::cpu {

Speckles::Speckles(const Parameters& parameters, const Kernels& kernels, Memory& memory)
    : kernels_(kernels),
      largest_(parameters.largest_speckle),
      scratch_bytes_(are_removed() ? sizeof(Run) * parameters.columns * parameters.rows : 0) {
  islands_.width = parameters.columns;
  islands_.tolerance = formulas::island_tolerance(parameters.node_side);
  islands_.starts.pitch = divide_up(parameters.columns, 64);
  memory.reserve(islands_.starts.origin, islands_.starts.pitch * parameters.rows);
  memory.reserve(islands_.rows, parameters.rows);
}

void Speckles::place(const Estimates& estimates, std::uint8_t* scratch) {
  islands_.estimates = estimates;
  islands_.runs = reinterpret_cast<Run*>(scratch);
}

void Speckles::find(int top, int bottom) const {
  if (are_removed()) kernels_.find_islands(islands_, top, bottom);
}

void Speckles::join(const Stripes& stripes) const {
  if (!are_removed()) return;
  for (int stripe = 1; stripe < stripes.count(); ++stripe)
    kernels_.join_islands(islands_, stripes.top(stripe));
}

void Speckles::erase(int y) const {
  if (are_removed()) kernels_.erase_islands(islands_, largest_, y, y + 1);
}

}  // namespace resstac::cpu
