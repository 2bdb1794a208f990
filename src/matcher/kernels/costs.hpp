// C(p, d) for one block of a sweep after another.
#pragma once

namespace resstac::cpu::RESSTAC_ISA {

using CostCells = Cells<std::uint8_t>;

/// A window holds one digit of the 16 right pixels that a vector's cells match: every depth-th column, up to
/// the window's own. One pixel on, vector k + 1 needs the same window, so each column makes only one new.
template <Cost Kind, int Depth>
class CensusBlock {
 public:
  static constexpr int kSide = formulas::node_side_of(Kind);
  static constexpr int kGradients = gradient_bytes(Kind);
  static constexpr int kCensusBytes = descriptor_bytes(Kind) - kGradients;
  static constexpr int kDigits = kCensusBytes * Hamming::kDigitsPerByte;
  static constexpr int kPlanes = kDigits + kGradients;

  /// `windows` keeps depth + kBlockSteps windows of each plane from one block to the next.
  static RESSTAC_STAGE void compute(const Frame& frame, const Sweep& sweep, int step, int count,
                                    Bytes* windows, CostCells* costs) {
    const int depth = Depth > 0 ? Depth : frame.depth;
    const int right_x = kSide * step - frame.parameters.settings.min_disparity;
    if (step == sweep.begin) {
      const int blocks_before = formulas::lesser(depth, divide_up(right_x, kBlockSteps));
      for (int i = blocks_before; i > 0; --i) slide_windows(frame, sweep, right_x - i * kBlockSteps, windows);
    }
    constexpr int kStepsPerLoad = kBlockSteps / kSide;
#pragma GCC unroll 1
    for (int done = 0; done < count; done += kStepsPerLoad) {
      slide_windows(frame, sweep, right_x + kSide * done, windows);
      Bytes left[kPlanes];
      load_digits(frame, sweep, kLeft, kSide * (step + done), left);
      compare(depth, formulas::lesser(kStepsPerLoad, count - done), left, windows + depth * kPlanes,
              costs + done * depth);
    }
  }

 private:
  static RESSTAC_INLINE void compare(int depth, int count, const Bytes (&left)[kPlanes], const Bytes* newest,
                                     CostCells* costs) {
    const auto limit = splat<std::uint8_t>(Kind == Cost::census_block ? formulas::kSampleGradientLimit
                                                                      : formulas::kGradientCostLimit);
    for (int i = 0; i < count; ++i, newest += kSide * kPlanes, costs += depth) {
      Bytes probes[kPlanes];
      unrolled<kPlanes>([&](int plane) {
        const Bytes own = spread(left[plane], kSide * i);
        probes[plane] = plane < kDigits ? Hamming::probe(own) : own;
      });
      CostCells held[kDepthRoom<Depth>];
      for_each_vector<Depth>(depth, [&](std::ptrdiff_t k, bool /*is_last*/) {
        const Bytes* right = newest - k * kPlanes;
        Bytes cost{};
        unrolled<kPlanes>([&](int plane) {
          cost += plane < kDigits ? Hamming::count(probes[plane], right[plane])
                                  : min(short_distance(probes[plane], right[plane]), limit);
        });
        (kStoresLast<Depth> ? held[k] : costs[k]) = CostCells(cost);
      });
      if constexpr (kStoresLast<Depth>) unrolled<Depth>([&](int k) { costs[k] = held[k]; });
    }
  }

  /// Each plane's digits for 16 columns of pixels from x on.
  static RESSTAC_INLINE void load_digits(const Frame& frame, const Sweep& sweep, int view, int x,
                                         Bytes (&digits)[kPlanes]) {
    const LaneRows rows(frame, sweep, frame.descriptors, 0, kSide);
    const std::ptrdiff_t pitch = frame.grey[view].pitch;
    unrolled<descriptor_bytes(Kind)>([&](auto byte) {
      const std::ptrdiff_t at = (view * descriptor_bytes(Kind) + byte) * pitch + x;
      const Bytes bits = rows.at(at);
      rows.prefetch(at + 2 * kBlockSteps);
      constexpr int kByte = decltype(byte)::value;
      if constexpr (kByte >= kCensusBytes) {
        digits[kDigits + kByte - kCensusBytes] = bits;
      } else {
        unrolled<Hamming::kDigitsPerByte>([&](int which) {
          digits[kByte * Hamming::kDigitsPerByte + which] = Hamming::digit(bits, which);
        });
      }
    });
  }

  static RESSTAC_INLINE void slide_windows(const Frame& frame, const Sweep& sweep, int x, Bytes* windows) {
    const int depth = Depth > 0 ? Depth : frame.depth;
    // Beyond these columns every lane is outside the view, and what it reads does not matter.
    x = formulas::lesser(formulas::greater(x, -kBlockSteps),
                         frame.parameters.width + kLanes * frame.skew * kSide);
    Bytes right[kPlanes];
    load_digits(frame, sweep, kRight, x, right);
#pragma GCC unroll 1
    for (int plane = 0; plane < kPlanes; ++plane) {
      Bytes* window = windows + plane;
      // Hides the address, or GCC gathers the planes' copies into a memcpy that moves 16 bytes at a time.
      asm("" : "+r"(window));
      const Bytes entering = right[plane];
      for_each_vector<Depth>(depth, [&](std::ptrdiff_t k, bool /*is_last*/) {
        window[k * kPlanes] = window[(k + kBlockSteps) * kPlanes];
      });
      unrolled<kBlockSteps>([&](auto i) {
        window[(depth + i) * kPlanes] = slide<1>(window[i * kPlanes], slide<i>(entering, entering));
      });
    }
  }
};

/// Costs for a sweep's blocks, which must be asked for in order.
template <int Depth>
class Costs {
 public:
  RESSTAC_INLINE Costs(const Frame& frame, const Sweep& sweep) : frame_(frame), sweep_(sweep) {}

  RESSTAC_INLINE void compute(int step, int count, CostCells* costs) const {
    auto* windows = reinterpret_cast<Bytes*>(sweep_.windows);
    switch (frame_.parameters.settings.cost) {
      case Cost::census_gradient:
        CensusBlock<Cost::census_gradient, Depth>::compute(frame_, sweep_, step, count, windows, costs);
        break;
      case Cost::census_block:
        if constexpr (Depth % 2 == 0)
          CensusBlock<Cost::census_block, Depth>::compute(frame_, sweep_, step, count, windows, costs);
        break;
      case Cost::census_5x5:
        CensusBlock<Cost::census_5x5, Depth>::compute(frame_, sweep_, step, count, windows, costs);
        break;
      case Cost::census_9x7:
        CensusBlock<Cost::census_9x7, 0>::compute(frame_, sweep_, step, count, windows, costs);
        break;
      case Cost::ncc_5x5:
      case Cost::ncc_9x9:
        fetch_stored(step, count, costs);
    }
    mark_edges(step, count, costs);
  }

 private:
  RESSTAC_STAGE void fetch_stored(int step, int count, CostCells* costs) const {
    const int pixel_bytes = frame_.depth * kLaneBytes;
    const std::uint8_t* stored = frame_.ncc_costs.row(sweep_.y) + step * pixel_bytes;
    const std::ptrdiff_t stride = sweep_.dy * frame_.ncc_costs.pitch - frame_.skew * pixel_bytes;
    const int vectors = count * frame_.depth;
    for (int i = 0; i < vectors; ++i) costs[i] = CostCells(load_lanes(stored + i * kLaneBytes, stride));
  }

  /// Cells that match outside the right view get the cost for that; those past the range get the largest.
  RESSTAC_STAGE void mark_edges(int step, int count, CostCells* costs) const {
    const Settings& settings = frame_.parameters.settings;
    const formulas::CostModel model = formulas::model_of(settings.cost);
    const int depth = Depth > 0 ? Depth : frame_.depth;
    const int side = frame_.parameters.node_side;
    const int right_x = side * step - settings.min_disparity;
    if (right_x - side * kLanes * frame_.skew < settings.num_disparities ||
        right_x + side * count > frame_.parameters.width) {
      const Bytes cost = splat<std::uint8_t>(model.outside);
      const Bytes* outside = reinterpret_cast<const Bytes*>(frame_.tables.outside) + side * step;
      for (int i = 0; i < count; ++i) {
        for_each_vector<Depth>(depth, [&](std::ptrdiff_t k, bool /*is_last*/) {
          Bytes& cell = costs[i * depth + k].part[0];
          cell = select(outside[side * i - k], cost, cell);
        });
      }
    }
    for_each_padded_vector<Depth>(
        frame_, count, costs,
        [largest = splat<std::uint8_t>(model.largest)](Bytes padding, CostCells& cells) {
          cells.part[0] = min(cells.part[0] | padding, largest);
        });
  }

  const Frame& frame_;
  const Sweep& sweep_;
};

}  // namespace resstac::cpu::RESSTAC_ISA
