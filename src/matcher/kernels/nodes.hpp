// Confidence, support, bridging and enlarging for census-block: node_formulas.hpp, a row at a time. Planes of
// nodes keep their border of zeros.
#pragma once

namespace resstac::cpu::RESSTAC_ISA {

using SignedWords = Vector<std::int16_t>;

RESSTAC_INLINE Words select(Words mask, Words yes, Words no) {
  return as<Words>(simd::RESSTAC_ISA::select(as<Bytes>(mask), as<Bytes>(yes), as<Bytes>(no)));
}

RESSTAC_INLINE Words is_hole(Words values) { return as<Words>(values == 0); }

/// For values below 32768.
RESSTAC_INLINE Words is_below(Words a, Words b) { return as<Words>(as<SignedWords>(a) < as<SignedWords>(b)); }

template <int Reach>
RESSTAC_INLINE Words sum_along(const std::uint16_t* centre, std::ptrdiff_t step) {
  Words sum{};
  unrolled<2 * Reach + 1>([&](int i) { sum += load<Words>(centre + (i - Reach) * step); });
  return sum;
}

// formulas::node_confidence() divides the leads by 16, so roughness is weighed against them in 16ths.
constexpr int kCloseRoughnessWeight = 3 * 16;

RESSTAC_STAGE void sum_evidence(const Frame& frame, const Evidence& evidence, std::uint16_t* roughness,
                                int y) {
  const int columns = frame.parameters.columns;
  const std::uint8_t* inside = frame.tables.inside;
  const std::uint16_t* indices = evidence.indices.row(y);
  const std::uint16_t* above = evidence.indices.row(formulas::greater(y - 1, 0));
  for (int x = 0; x < columns; x += kWordsPerVector) {
    const auto index = load<Words>(indices + x);
    const auto step = [&](const std::uint16_t* other) {
      return min(subtract_saturated(distance(index, load<Words>(other)), splat<std::uint16_t>(1)),
                 splat<std::uint16_t>(2));
    };
    store(roughness + x,
          ((step(indices + x - 1) & load_words(inside + x - 1)) + step(above + x)) & load_words(inside + x));
  }
  const std::uint16_t* leads = evidence.confidence.row(y);
  std::uint16_t* close = evidence.close.row(y);
  std::uint16_t* wide = evidence.wide.row(y);
  for (int x = 0; x < columns; x += kWordsPerVector) {
    store(close + x, sum_along<1>(leads + x, 1) - kCloseRoughnessWeight * sum_along<1>(roughness + x, 1));
    store(wide + x, sum_along<formulas::kRoughnessReach>(roughness + x, 1));
  }
}

RESSTAC_STAGE void rate_nodes(const Frame& frame, const Evidence& evidence, std::uint16_t* estimates, int y) {
  const Settings& settings = frame.parameters.settings;
  const auto last = splat<std::uint16_t>(settings.num_disparities - 1);
  const auto least = splat<std::uint16_t>(settings.min_confidence);
  const std::ptrdiff_t pitch = evidence.close.pitch;
  const std::uint16_t* close = evidence.close.row(y);
  const std::uint16_t* wide = evidence.wide.row(y);
  const std::uint16_t* indices = evidence.indices.row(y);
  std::uint16_t* confidences = evidence.confidence.row(y);
  for (int x = 0, columns = frame.parameters.columns; x < columns; x += kWordsPerVector) {
    const Words merit = formulas::kNeutralConfidence +
                        as<Words>(as<SignedWords>(sum_along<1>(close + x, pitch)) >> 4) -
                        sum_along<formulas::kRoughnessReach>(wide + x, pitch);
    const auto lowest = splat<std::uint16_t>(formulas::kRangeEndConfidence + 1);
    const Words confidence = select(is_below(merit, lowest), lowest, merit);
    const Words rated = select(as<Words>(load<Words>(indices + x) == last),
                               splat<std::uint16_t>(formulas::kRangeEndConfidence), confidence);
    store(confidences + x, rated & load_words(frame.tables.inside + x));
    store(estimates + x, load<Words>(estimates + x) & ~is_below(rated, least));
  }
}

RESSTAC_STAGE void require_support(const std::uint16_t* input, std::ptrdiff_t pitch, std::uint16_t* output,
                                   int width) {
  for (int x = 0; x < width; x += kWordsPerVector) {
    const auto centre = load<Words>(input + x);
    const Vicinity vicinity(centre, formulas::kNodeTolerance);
    Words others{};
    unrolled<9>([&](int i) {
      if (i != 4) others -= vicinity.holds(load<Words>(input + x + (i / 3 - 1) * pitch + i % 3 - 1));
    });
    store(output + x, centre & ~is_below(others, splat<std::uint16_t>(formulas::kNodeSupport - 1)));
  }
}

/// The nearest estimate along a column, or 0, and how far away it is.
struct Abutment {
  Words value{};
  Words span{};
};

template <int Longest>
RESSTAC_INLINE Abutment find_abutment(const std::uint16_t* centre, std::ptrdiff_t step) {
  Abutment nearest;
  unrolled<Longest>([&](int i) {
    const auto value = load<Words>(centre + (Longest - i) * step);
    nearest = {value | (nearest.value & is_hole(value)), (nearest.span & is_hole(value)) + 1};
  });
  return nearest;
}

template <int Longest>
RESSTAC_STAGE void bridge_row(const std::uint16_t* input, std::ptrdiff_t pitch, std::uint16_t* output,
                              std::uint16_t* confidence, int width) {
  static_assert(2 * Longest < kLaneBytes);
  // 256 / n. The high bytes of the indices are 0, and look up 0.
  const Bytes reciprocals = every_lane(Lane{0, 0, 128, 85, 64, 51, 42, 36, 32, 28, 25, 23, 21, 19, 18, 17});
  for (int x = 0; x < width; x += kWordsPerVector) {
    const auto centre = load<Words>(input + x);
    const Abutment above = find_abutment<Longest>(input + x, -pitch);
    const Abutment below = find_abutment<Longest>(input + x, pitch);
    const Words gap = above.span + below.span - 1;
    const Words excess = subtract_saturated(distance(above.value, below.value),
                                            splat<std::uint16_t>(2 * kDisparityScale) + 10 * gap) |
                         subtract_saturated(gap, splat<std::uint16_t>(Longest));
    const Words bridged = is_hole(centre | excess) & ~is_hole(min(above.value, below.value));
    const Words share = above.span * as<Words>(look_up(reciprocals, as<Bytes>(gap + 1)));
    const auto rise = as<SignedWords>((below.value - above.value) * share + 128) >> 8;
    store(output + x, centre | (bridged & (above.value + as<Words>(rise))));
    store(confidence + x, min(load<Words>(confidence + x), ~bridged | formulas::kBridgedConfidence));
  }
}

inline void bridge_gaps(int longest, const std::uint16_t* input, std::ptrdiff_t pitch, std::uint16_t* output,
                        std::uint16_t* confidence, int width) {
  const auto bridge = longest == formulas::kShortBridge ? bridge_row<formulas::kShortBridge>
                                                        : bridge_row<formulas::kLongBridge>;
  bridge(input, pitch, output, confidence, width);
}

template <bool Blends, bool Rates>
RESSTAC_STAGE void enlarge_row(const Frame& frame, const Enlargement& job, int y) {
  const int own_y = y / 2;
  const int other_y = own_y + 2 * (y % 2) - 1;
  const std::ptrdiff_t across = (other_y - own_y) * job.estimates.pitch;
  const std::uint16_t* values = job.estimates.row(own_y);
  const std::uint16_t* confidences = job.confidence.row(own_y);
  const std::uint8_t* own_greys = frame.guide.row(own_y);
  const std::uint8_t* other_greys = frame.guide.row(other_y);
  const std::uint8_t* pixels = frame.grey[kLeft].row(y);
  const std::uint8_t* inside = frame.tables.inside;
  auto* value_row = reinterpret_cast<std::uint8_t*>(job.value_row);
  std::uint8_t* confidence_row = job.confidence_row;
  // A node outside the image gets a contrast of 255, which never wins.
  const auto other_outside = splat<std::uint16_t>(other_y >= 0 && other_y < frame.parameters.rows ? 0 : 255);

  for (int x = 0, columns = frame.parameters.columns; x < columns; x += kWordsPerVector) {
    Words enlarged[2];
    Words rated[2];
    unrolled<2>([&](int odd) {
      const int beside = 2 * odd - 1;
      const Words grey = odd != 0 ? load<Words>(pixels + 2 * x) >> 8 : load<Words>(pixels + 2 * x) & 255;
      const auto contrast = [&](const std::uint8_t* greys) {
        return as<Words>(distance(as<Bytes>(grey), as<Bytes>(load_words(greys + x))));
      };
      const Words beside_outside = load_words(inside + x + beside) ^ 255;
      const Words contrasts[] = {contrast(own_greys) - formulas::kOwnNodeAdvantage,
                                 contrast(own_greys + beside) | beside_outside,
                                 contrast(other_greys) | other_outside,
                                 contrast(other_greys + beside) | beside_outside | other_outside};
      const auto candidate = [&](const std::uint16_t* row, int i) {
        return load<Words>(row + x + i % 2 * beside + i / 2 * across);
      };
      Words least = contrasts[0];
      Words followed = candidate(values, 0);
      if constexpr (Rates) rated[odd] = candidate(confidences, 0);
      unrolled<3>([&](int i) {
        const Words wins = is_below(contrasts[i + 1], least);
        least = select(wins, contrasts[i + 1], least);
        followed = select(wins, candidate(values, i + 1), followed);
        if constexpr (Rates) rated[odd] = select(wins, candidate(confidences, i + 1), rated[odd]);
      });
      enlarged[odd] = followed;
      if constexpr (Blends) {
        const Vicinity vicinity(followed, formulas::kEnlargingTolerance);
        const auto pull = [&](int i) {
          return (candidate(values, i) - followed) & vicinity.holds(candidate(values, i));
        };
        const Words total = 3 * (3 * pull(0) + pull(1) + pull(2)) + pull(3) + 8;
        enlarged[odd] = (followed + as<Words>(as<SignedWords>(total) >> 4)) & ~is_hole(followed);
      }
    });
    store_lanes(value_row + 4 * x, 2 * kLaneBytes, as<Bytes>(zip_low(enlarged[0], enlarged[1])));
    store_lanes(value_row + 4 * x + kLaneBytes, 2 * kLaneBytes,
                as<Bytes>(zip_high(enlarged[0], enlarged[1])));
    if constexpr (Rates) store(confidence_row + 2 * x, rated[0] | rated[1] << 8);
  }
}

inline void enlarge(const Frame& frame, const Enlargement& job, int y) {
  const bool rates = job.confidence_row != nullptr;
  if (frame.parameters.smoothing) {
    rates ? enlarge_row<true, true>(frame, job, y) : enlarge_row<true, false>(frame, job, y);
  } else {
    rates ? enlarge_row<false, true>(frame, job, y) : enlarge_row<false, false>(frame, job, y);
  }
}

}  // namespace resstac::cpu::RESSTAC_ISA
