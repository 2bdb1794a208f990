// An engine's working memory, as one block whose size is known before any of it is asked of the system.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "src/matcher/cpu/kernels.hpp"

namespace resstac::cpu {

class Memory {
 public:
  Memory() = default;
  ~Memory();
  Memory(const Memory&) = delete;
  Memory& operator=(const Memory&) = delete;

  /// allocate() will point `pointer`, which must not move until then, at `count` zeros with `before` more in
  /// front. The first of the `count` is aligned for any vector.
  template <typename T>
  void reserve(T*& pointer, std::uint64_t count, std::uint64_t before = 0) {
    add(before * sizeof(T), count * sizeof(T), [&pointer](void* place) { pointer = static_cast<T*>(place); });
  }

  /// Padded rows from -above to height + below - 1.
  template <typename T>
  void reserve(Padded<T>& plane, int width, int height, int above = 0, int below = 0) {
    plane.pitch = padded_pitch(width);
    reserve(plane.origin, plane.pitch * (height + below), plane.pitch * above + kMargin);
  }

  template <typename T>
  void reserve_row(T*& row, int width) {
    reserve(row, padded_pitch(width) - kMargin, kMargin);
  }

  /// Throws Error if the total is past the limit, or not to be had.
  void allocate(const Parameters& parameters);

  std::uint64_t bytes() const { return bytes_; }

 private:
  struct Part {
    std::uint64_t begin;
    std::uint64_t origin;
    std::uint64_t end;
    std::function<void(void*)> assign;
  };

  void add(std::uint64_t before, std::uint64_t bytes, std::function<void(void*)> assign);

  std::vector<Part> parts_;
  std::uint64_t bytes_ = 0;
  void* block_ = nullptr;
};

}  // namespace resstac::cpu
