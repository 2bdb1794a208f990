// Turns two views into what the sweeps read: padded grey, and census descriptors or NCC costs.
#pragma once

#include <vector>

#include "src/matcher/cpu/kernels.hpp"
#include "src/matcher/cpu/memory.hpp"
#include "src/matcher/cpu/stripes.hpp"

namespace resstac::cpu {

class Preparation {
 public:
  /// Reserves the frame's planes, for `rows` of nodes: the sweeps also run through the rows below the image.
  Preparation(Frame& frame, const Kernels& kernels, int rows, int threads, Memory& memory);

  /// After Memory::allocate().
  void fill_tables();

  /// If `mirrored`, left and right change places and each is flipped.
  void run(const Views& views, bool mirrored, ThreadPool& pool) const;

 private:
  void reserve_ncc(int rows, Memory& memory);
  int pile_size() const;

  Frame& frame_;
  const Kernels& kernels_;
  Stripes stripes_;
  std::vector<NccScratch> ncc_;
};

}  // namespace resstac::cpu
