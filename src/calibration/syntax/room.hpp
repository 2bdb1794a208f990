// Memory for the largest files.
#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <cstdint>

namespace resstac::calibration {

/// Reserves room in a string or a vector, in huge pages if the system has them. Faulting in small ones takes
/// longer than all the work that is done on the content.
template <typename Container>
void reserve_room(Container& container, std::size_t count) {
  constexpr std::size_t kHugePage = std::size_t{2} << 20;
  container.reserve(count);
  const std::size_t bytes = count * sizeof(container[0]);
  if (bytes < 4 * kHugePage) return;
  auto* start = reinterpret_cast<char*>(container.data());
  const std::size_t lead = kHugePage - reinterpret_cast<std::uintptr_t>(start) % kHugePage;
  madvise(start + lead, (bytes - lead) / kHugePage * kHugePage, MADV_HUGEPAGE);
}

}  // namespace resstac::calibration
