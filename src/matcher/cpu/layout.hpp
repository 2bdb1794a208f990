// How a job is laid out in vectors: its precision, and the tables that the kernels read.
#pragma once

#include "src/matcher/cpu/kernels.hpp"
#include "src/matcher/cpu/memory.hpp"

namespace resstac::cpu {

/// A Frame without its tables and planes.
Frame shape_frame(const Parameters& parameters);

inline int path_bytes(const Frame& frame) { return frame.precision == Precision::words ? 2 : 1; }
inline int sum_bytes(const Frame& frame) { return frame.precision == Precision::bytes ? 1 : 2; }

/// An upper bound on the steps of a sweep.
inline int most_steps(const Frame& frame, int lanes) { return frame.parameters.columns + lanes * frame.skew; }

/// Before and after Memory::allocate().
void reserve_tables(Frame& frame, int lanes, Memory& memory);
void fill_tables(Frame& frame, int lanes);

}  // namespace resstac::cpu
