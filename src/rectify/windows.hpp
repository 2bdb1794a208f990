// Step 2 of map.hpp for smooth maps.
//
// Fetching four taps for each sample costs far more than blending them. But under a lens's map, eight
// neighbouring output bytes nearly always draw on one window of 16 bytes by 3 rows, which three loads fetch
// and three byte shuffles sort.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "src/rectify/kernels.hpp"
#include "src/rectify/map.hpp"

namespace resstac {

class WindowedMap {
 public:
  /// For packed pixels of `channels` bytes. Nothing if so few windows fit, as in a quarter turn, that they
  /// would not pay.
  static std::optional<WindowedMap> make(const ResampleMap& map, int channels,
                                         const resample::Kernels& kernels);

  /// Writes output row `row`, but leaves its misfits() undefined. It reads only the plane's own pixels.
  void interpolate(const std::uint8_t* image, std::ptrdiff_t stride, int row, std::uint8_t* output) const;

  /// The pixels that no window serves, in order.
  const std::vector<MapRun>& misfits() const { return misfits_; }
  std::size_t misfit_pixels() const;

 private:
  bool place_window(const ResampleMap& map, int row, int window);
  void add_misfit(int row, int begin, int end);

  const resample::Kernels* kernels_ = nullptr;
  int channels_ = 1;
  int windows_in_row_ = 0;
  std::vector<MapCorner> origins_;        // of each window; x counts bytes
  std::vector<std::uint16_t> positions_;  // of each output byte within its window
  std::vector<MapRun> misfits_;
};

}  // namespace resstac
