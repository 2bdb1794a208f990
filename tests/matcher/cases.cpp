#include "tests/matcher/cases.hpp"

#include <algorithm>
#include <random>

#include "src/matcher/reference/stages.hpp"

namespace resstac::test {
namespace {

using std::to_string;

/// Avoids the standard distributions, whose values differ between libraries.
class Dice {
 public:
  explicit Dice(std::uint32_t seed) : engine_(seed) {}
  int between(int least, int most) { return least + static_cast<int>(engine_() % (most - least + 1U)); }
  bool one_in(int n) { return between(1, n) == 1; }
  int among(std::initializer_list<int> values) {
    return values.begin()[between(0, static_cast<int>(values.size()) - 1)];
  }

 private:
  std::mt19937 engine_;
};

void roll_penalties(Dice& dice, Settings& settings) {
  if (dice.one_in(2)) return;
  // Back ends change their arithmetic where a path, a path plus P1, or a sum stops fitting a byte.
  const int largest = formulas::model_of(settings.cost).largest;
  const int edge =
      dice.among({255 - largest, 255 / settings.paths - largest, 127, 160}) + dice.between(-1, 1);
  const int p2 =
      std::max(0, dice.among({edge, edge, dice.between(0, 200), dice.between(0, 1000), kMaxPenalty}));
  settings.p2 = p2;
  const int room = 255 - largest - p2;
  settings.p1 = std::clamp(
      dice.among({0, p2, room, room + 1, 255 - p2, 256 - p2, dice.between(0, p2), dice.between(0, 40)}), 0,
      p2);
}

Settings roll_settings(Dice& dice) {
  Settings settings;
  settings.threads = dice.among({1, 1, 2, 2, 3, 4, 7, 12});
  settings.num_disparities =
      dice.among({dice.between(1, 20), dice.between(1, 140), dice.between(1, 140), 16 * dice.between(1, 8),
                  16 * dice.between(1, 8), dice.between(254, 258)});
  if (dice.one_in(25)) settings.num_disparities = dice.among({dice.between(259, 1024), kMaxDisparities});
  settings.min_disparity =
      dice.among({0, 0, dice.between(-40, 20), -dice.between(0, settings.num_disparities)});
  if (dice.one_in(40)) settings.min_disparity = dice.among({-kMinDisparityLimit, kMinDisparityLimit});
  settings.extend_range = dice.one_in(3);
  if (dice.one_in(5)) return settings;

  settings.cost = static_cast<Cost>(std::min(dice.between(0, 7), static_cast<int>(Cost::census_block)));
  settings.paths = dice.among({4, 4, 8});
  roll_penalties(dice, settings);
  settings.adaptive_p2 = dice.one_in(2);
  settings.subpixel = !dice.one_in(4);
  settings.lr_check = static_cast<LrCheck>(dice.between(0, 2));
  settings.lr_threshold = dice.among({0, 1, 1, 3, kMaxDisparities});
  settings.median = dice.one_in(2);
  settings.uniqueness = dice.among({0, 0, dice.between(1, 30), dice.between(1, 100)});
  settings.speckle_size = dice.among({0, 0, dice.between(1, 8), dice.between(1, 120)});
  if (dice.one_in(2)) settings.smoothing = dice.one_in(2);
  settings.min_confidence = dice.among({0, 0, 0, dice.between(1, 160)});
  settings.fill_holes = dice.one_in(4);
  return settings;
}

/// Noise, faint noise, black and white, stripes (where many disparities tie), or flat.
void paint(Dice& dice, int kind, GreyImage& image) {
  const int period = dice.between(1, 4);
  for (int y = 0; y < image.height; ++y) {
    for (int x = 0; x < image.width; ++x) {
      image.at(x, y) = kind < 3    ? dice.between(0, 255)
                       : kind < 5  ? 100 + dice.between(0, 6 * period)
                       : kind == 5 ? 255 * dice.between(0, 1)
                       : kind == 6 ? 255 * (x / period % 2)
                                   : 255 * (period % 2);
    }
  }
}

/// Copies patches of the left view to the right one, each at its own disparity.
void plant_matches(Dice& dice, Case& job) {
  const int width = job.left.width;
  const int height = job.left.height;
  const int inversion = dice.one_in(12) ? 255 : 0;  // drives every cost to its largest
  for (int patch = 0; patch < 6; ++patch) {
    const int last =
        std::min(job.settings.num_disparities - 1, std::max(0, width / 2 - job.settings.min_disparity));
    const int disparity =
        job.settings.min_disparity + dice.among({0, last, dice.between(0, last), dice.between(0, last)});
    const int left = patch == 0 ? 0 : dice.between(0, width - 1);
    const int top = patch == 0 ? 0 : dice.between(0, height - 1);
    const int right = patch == 0 ? width : dice.between(left, width);
    const int bottom = patch == 0 ? height : dice.between(top, height);
    for (int y = top; y < bottom; ++y) {
      for (int x = std::max(left, disparity); x < std::min(right, width + disparity); ++x) {
        job.right.at(x - disparity, y) = job.left.at(x, y) ^ inversion;
      }
    }
  }
}

GreyImage roll_mask(Dice& dice, int width, int height) {
  if (!dice.one_in(5)) return {};
  GreyImage mask(width, height, dice.between(0, 9));
  for (std::uint8_t& pixel : mask.pixels) pixel = dice.one_in(8) ? 0 : dice.between(1, 255);
  return mask;
}

template <typename Pixel>
std::string difference_in(const char* name, const Image<Pixel>& expected, const Image<Pixel>& actual) {
  const auto [want, got] =
      std::mismatch(expected.pixels.begin(), expected.pixels.end(), actual.pixels.begin());
  if (want == expected.pixels.end()) return {};
  const auto index = want - expected.pixels.begin();
  return std::string(name) + " at (" + to_string(index % expected.pitch) + ", " +
         to_string(index / expected.pitch) + ") is " + to_string(*got) + ", not " + to_string(*want);
}

void roll_images(Dice& dice, int width, int height, Case& job) {
  job.left = GreyImage(width, height, dice.among({0, 1, 37}), 77);
  job.right = GreyImage(width, height, dice.among({0, 3, 64}), 199);
  const int kind = dice.between(0, 7);
  paint(dice, kind, job.left);
  paint(dice, kind, job.right);
  if (!dice.one_in(8)) plant_matches(dice, job);
  job.left_mask = roll_mask(dice, width, height);
  job.right_mask = roll_mask(dice, width, height);
  job.wants_confidence = dice.one_in(3);
  job.output_padding = dice.among({0, 1, 13});
}

}  // namespace

std::string Case::describe() const {
  std::string text = to_string(left.width) + "x" + to_string(left.height) +
                     " cost=" + to_string(static_cast<int>(settings.cost));
  const auto add = [&text](const char* name, int value) {
    text += std::string(" ") + name + "=" + to_string(value);
  };
  add("threads", settings.threads);
  add("min-disparity", settings.min_disparity);
  add("num-disparities", settings.num_disparities);
  add("paths", settings.paths);
  add("p1", settings.p1.value_or(-1));
  add("p2", settings.p2.value_or(-1));
  add("adaptive-p2", settings.adaptive_p2);
  add("subpixel", settings.subpixel);
  add("lr-check", static_cast<int>(settings.lr_check));
  add("lr-threshold", settings.lr_threshold);
  add("median", settings.median);
  add("uniqueness", settings.uniqueness);
  add("speckle-size", settings.speckle_size);
  add("smoothing", settings.smoothing ? *settings.smoothing : -1);
  add("min-confidence", settings.min_confidence);
  add("fill-holes", settings.fill_holes);
  add("extend-range", settings.extend_range);
  add("left-mask", left_mask.width > 0);
  add("right-mask", right_mask.width > 0);
  add("confidence", wants_confidence);
  return text;
}

Outcome::Outcome(const Case& job) : disparity(job.left.width, job.left.height, job.output_padding, 0xABCD) {
  if (job.wants_confidence) confidence = GreyImage(job.left.width, job.left.height, job.output_padding, 0xEF);
}

Case random_case(std::uint32_t seed, int most_cells) {
  Dice dice(seed);
  Case job;
  job.settings = roll_settings(dice);
  // The reference sums every NCC window in full.
  const bool is_ncc = job.settings.cost == Cost::ncc_5x5 || job.settings.cost == Cost::ncc_9x9;
  const int most_pixels = std::max(1, most_cells / job.settings.num_disparities / (is_ncc ? 3 : 1));
  const int width =
      std::min(most_pixels, dice.among({dice.between(1, 9), dice.between(10, 70), dice.between(10, 70),
                                        32 * dice.between(1, 4), dice.between(70, 330)}));
  const int height = std::min(most_pixels / width,
                              dice.among({dice.between(1, 9), dice.between(5, 60), dice.between(20, 60)}));
  roll_images(dice, width, height, job);
  return job;
}

Case random_case(std::uint32_t seed, int width, int height) {
  Dice dice(seed);
  Case job;
  job.settings = roll_settings(dice);
  roll_images(dice, width, height, job);
  return job;
}

Case too_near_case(std::uint32_t seed) {
  Dice dice(seed);
  const int width = dice.between(120, 150);
  const int height = dice.between(56, 75);
  Case job = random_case(3000000 + seed, width, height);
  Settings& settings = job.settings;
  settings.cost = seed % 4 == 3 ? Cost::census_5x5 : Cost::census_block;
  settings.extend_range = seed % 2 == 1;
  settings.min_disparity = dice.among({0, -7, 5});
  settings.num_disparities = dice.between(14, 20);
  const int near = settings.min_disparity + settings.num_disparities + dice.between(4, 16);
  GreyImage coarse(width, height / 4 + 1);
  paint(dice, 0, coarse);
  // The lowest rows may repeat, so that the range holds a match as well.
  const int period = near / 8 + 2;
  for (int y = coarse.height - seed % 5; y < coarse.height; ++y) {
    for (int x = period; x < width; ++x) coarse.at(x, y) = coarse.at(x - period, y);
  }
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      job.left.at(x, y) = coarse.at(x / 4, y / 4);
      job.right.at(x, y) = coarse.at((x + (y < 12 ? settings.min_disparity + 8 : near)) / 4, y / 4);
    }
  }
  if (seed % 3 == 0) {
    job.left_mask = job.right_mask = GreyImage(width, height, 2, 1);
    for (int y = 0; y < height; ++y) {
      std::fill_n(&job.right_mask.at(0, y), y / 3, 0);
      std::fill_n(&job.right_mask.at(width - 9, y), 9, 0);
      job.left_mask.at(dice.between(0, width - 1), y) = 0;
    }
  }
  return job;
}

Outcome reference_outcome(const Case& job) {
  Outcome outcome(job);
  outcome.too_near = reference::make_engine(resolve(job.settings, job.left.width, job.left.height))
                         ->match(job.views(), outcome.results());
  return outcome;
}

std::string first_difference(const Outcome& expected, const Outcome& actual) {
  const auto describe = [](const TooNear& near) {
    return to_string(near.share) + " at " + to_string(near.disparity);
  };
  if (expected.too_near.share != actual.too_near.share ||
      expected.too_near.disparity != actual.too_near.disparity)
    return "too near is " + describe(actual.too_near) + ", not " + describe(expected.too_near);
  const std::string difference = difference_in("disparity", expected.disparity, actual.disparity);
  return difference.empty() ? difference_in("confidence", expected.confidence, actual.confidence)
                            : difference;
}

}  // namespace resstac::test
