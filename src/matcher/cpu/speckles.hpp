// Speckle removal across the stripes that threads share out.
#pragma once

#include "src/matcher/cpu/kernels.hpp"
#include "src/matcher/cpu/memory.hpp"
#include "src/matcher/cpu/stripes.hpp"

namespace resstac::cpu {

/// Call place(), find() for each stripe, join(), and erase() for each row. If the settings remove no
/// speckles, these do nothing.
class Speckles {
 public:
  Speckles(const Parameters& parameters, const Kernels& kernels, Memory& memory);

  bool are_removed() const { return largest_ > 0; }
  std::uint64_t scratch_bytes() const { return scratch_bytes_; }

  void place(const Estimates& estimates, std::uint8_t* scratch);
  void find(int top, int bottom) const;
  void join(const Stripes& stripes) const;
  void erase(int y) const;

 private:
  const Kernels& kernels_;
  int largest_;
  std::uint64_t scratch_bytes_;
  Islands islands_{};
};

}  // namespace resstac::cpu
