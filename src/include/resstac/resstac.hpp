// Semi-global stereo matching: two rectified grey views in, disparity out.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>

#include "resstac/alignment.hpp"
#include "resstac/types.hpp"

#define RESSTAC_API __attribute__((visibility("default")))

namespace resstac {

/// Every failure. The message names the cause and the remedy.
class RESSTAC_API Error : public std::runtime_error {
 public:
  enum class Kind { settings, input, memory, device };

  Error(Kind kind, const std::string& message) : std::runtime_error(message), kind_(kind) {}
  Kind kind() const noexcept { return kind_; }

 private:
  Kind kind_;
};

struct Settings {
  Backend backend = Backend::automatic;
  int threads = 0;  // 0: one for each core the process may use
  int min_disparity = 0;
  int num_disparities = 128;
  Cost cost = Cost::census_block;
  int paths = 4;          // 4 or 8
  std::optional<int> p1;  // penalty for a step of one pixel; unset, it follows the cost
  std::optional<int> p2;  // penalty for a larger step; unset, it follows the cost
  bool adaptive_p2 = true;
  bool subpixel = true;
  LrCheck lr_check = LrCheck::approximate;
  int lr_threshold = 1;  // pixels
  bool median = true;
  int uniqueness = 0;             // percent by which the winner must beat the runner-up; 0 is off
  int speckle_size = 100;         // largest island removed, in pixels; 0 is off
  std::optional<bool> smoothing;  // edge-preserving mean; unset, on with subpixel for census_block and
                                  // census_gradient
  int min_confidence = 0;         // estimates with less confidence (0 to 255) are dropped
  bool fill_holes = false;
  bool extend_range = false;                    // things nearer than the range get a coarse disparity
  AlignRows align_rows = AlignRows::automatic;  // automatic: on for census_block only
};

/// disparity in pixels = value / kDisparityScale + disparity_offset(); value 0 is "no estimate".
constexpr int disparity_offset(const Settings& settings) {
  return settings.min_disparity < 0 ? settings.min_disparity : 0;
}

/// The largest whole disparity that a result can hold. `extend_range` triples the range, as far as 16 bits
/// go.
constexpr int highest_disparity(const Settings& settings) {
  const int last = settings.min_disparity + (settings.extend_range ? 3 : 1) * settings.num_disparities - 1;
  const int storable = UINT16_MAX / kDisparityScale + disparity_offset(settings);
  return last < storable ? last : storable;
}

/// What was found nearer than the range. Only Cost::census_block and `extend_range` look for it.
struct TooNear {
  double share = 0;   // of the frame, from 0 to 1
  int disparity = 0;  // the largest, in pixels, if `share` is above 0
};

struct Views {
  Plane<const std::uint8_t> left;
  Plane<const std::uint8_t> right;
  // Optional. Zero marks a pixel that the camera did not see; nothing that involves one gets an estimate.
  Plane<const std::uint8_t> left_mask{};
  Plane<const std::uint8_t> right_mask{};
};

struct Results {
  Plane<std::uint16_t> disparity;
  // Optional, and computed only when given. 0 where nothing was measured, else 1 (doubtful) to 255.
  Plane<std::uint8_t> confidence{};
};

/// Matches frames of one size. It owns its threads and working memory, so match() allocates nothing.
/// One thread at a time may call it.
class RESSTAC_API Matcher {
 public:
  /// Throws Error for impossible settings, a frame past the limits, or a back end that cannot run.
  Matcher(const Settings& settings, int width, int height);
  ~Matcher();
  Matcher(Matcher&& other) noexcept;
  Matcher& operator=(Matcher&& other) noexcept;

  /// Throws Error if a plane has another size, or the GPU fails.
  void match(const Views& views, const Results& results);

  /// For the last frame matched.
  TooNear too_near() const;

  /// The row error, which is measured in full on the first frame and followed over later ones.
  Alignment alignment() const;
  /// Makes the next frame a first one. Call it when the frames no longer come from the same rig.
  void reset_alignment();

  /// The back end in use; never `automatic`.
  Backend backend() const;
  int threads() const;
  std::uint64_t working_bytes() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// Why this back end cannot run here, or nothing if it can.
RESSTAC_API std::optional<std::string> why_unavailable(Backend backend);

/// The spellings that the GStreamer properties use, such as "avx2" and "census-5x5".
RESSTAC_API const char* name_of(Backend backend);
RESSTAC_API const char* name_of(Cost cost);

}  // namespace resstac
