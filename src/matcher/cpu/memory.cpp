#include "src/matcher/cpu/memory.hpp"

#include <sys/mman.h>

#include <utility>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#endif

namespace resstac::cpu {
namespace {

constexpr std::uint64_t kAlignment = kWidestVector;

/// Lets AddressSanitizer guard the gaps between parts.
void set_usable([[maybe_unused]] void* place, [[maybe_unused]] std::uint64_t bytes,
                [[maybe_unused]] bool usable) {
#ifdef __SANITIZE_ADDRESS__
  usable ? ASAN_UNPOISON_MEMORY_REGION(place, bytes) : ASAN_POISON_MEMORY_REGION(place, bytes);
#endif
}

}  // namespace

Memory::~Memory() {
  if (block_ == nullptr) return;
  set_usable(block_, bytes_, true);
  munmap(block_, bytes_);
}

void Memory::add(std::uint64_t before, std::uint64_t bytes, std::function<void(void*)> assign) {
  const std::uint64_t origin = (bytes_ + before + kAlignment - 1) / kAlignment * kAlignment;
  parts_.push_back({origin - before, origin, origin + bytes, std::move(assign)});
  // The gap keeps two threads' parts out of one cache line.
  bytes_ = origin + bytes + kAlignment;
}

void Memory::allocate(const Parameters& parameters) {
  check_working_bytes(parameters, bytes_);
  void* block = mmap(nullptr, bytes_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (block == MAP_FAILED) throw out_of_memory(parameters, bytes_);
  block_ = block;
  madvise(block_, bytes_, MADV_HUGEPAGE);  // only a hint
  set_usable(block_, bytes_, false);
  auto* base = static_cast<char*>(block_);
  for (const Part& part : std::exchange(parts_, {})) {
    set_usable(base + part.begin, part.end - part.begin, true);
    part.assign(base + part.origin);
  }
}

}  // namespace resstac::cpu
