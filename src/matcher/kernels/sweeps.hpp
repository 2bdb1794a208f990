// The three sweeps: costs, paths and winners put together.
#pragma once

namespace resstac::cpu::RESSTAC_ISA {

/// With diagonals the skew is 2, and a lane's predecessor is 1 to 3 steps back.
constexpr int kMaxDelay = 3;

/// What the paths of one step need besides their own state.
template <typename T, int Depth>
class StepConstants {
 public:
  RESSTAC_INLINE explicit StepConstants(const Frame& frame)
      : p1(splat<T>(frame.parameters.p1)), depth_(frame.depth) {}

  RESSTAC_INLINE int depth() const { return Depth > 0 ? Depth : depth_; }

  const Vector<T> p1;

 private:
  int depth_;
};

template <typename T>
RESSTAC_INLINE Cells<T> widened(const CostCells& cost) {
  if constexpr (sizeof(T) == 1) {
    return cost;
  } else {
    return join(cost, CostCells(Bytes{}));
  }
}

/// Calls body(i) for a block's steps in a sweep's order.
template <bool Forward, typename Body>
RESSTAC_INLINE void for_each_step(int count, Body body) {
#pragma GCC unroll 1
  for (std::ptrdiff_t i = Forward ? 0 : count - 1; Forward ? i < count : i >= 0; i += Forward ? 1 : -1)
    body(i);
}

/// Both diagonal paths of a sweep.
template <typename T, typename Sum, int Depth, bool Forward>
class Diagonals {
 public:
  RESSTAC_INLINE Diagonals(const Frame& frame, const Sweep& sweep)
      : frame_(frame), first_(frame, sweep, sweep.crossings[1]), second_(frame, sweep, sweep.crossings[2]) {}

  /// Adds the paths to `sums`, unless Sum is void.
  template <typename SumCells>
  RESSTAC_STAGE void extend(int step, int count, const CostCells* costs, SumCells* sums) {
    const StepConstants<T, Depth> constants(frame_);
    const int depth = constants.depth();
    first_.load_block(step);
    second_.load_block(step);
    for_each_step<Forward>(count, [&](std::ptrdiff_t i) {
      auto first = first_.begin(step, i, depth, constants.p1);
      auto second = second_.begin(step, i, depth, constants.p1);
      for_each_vector<Depth>(depth, [&](std::ptrdiff_t k, bool /*is_last*/) {
        const Cells<T> cost = widened<T>(costs[i * depth + k]);
        [[maybe_unused]] const Cells<T> a = first.extend(k, cost);
        [[maybe_unused]] const Cells<T> b = second.extend(k, cost);
        if constexpr (!std::is_void_v<Sum>) {
          sums[i * depth + k] = add_saturated(sums[i * depth + k], sum_of<Sum>(a, b));
        }
      });
      first.end();
      second.end();
    });
  }

 private:
  const Frame& frame_;
  CrossingPath<T, Depth, Forward, kMaxDelay> first_;
  CrossingPath<T, Depth, Forward, kMaxDelay> second_;
};

/// Takes the place of Diagonals where sums are bytes, which is only ever with 4 paths.
struct NoDiagonals {
  RESSTAC_INLINE NoDiagonals(const Frame& /*frame*/, const Sweep& /*sweep*/) {}
  RESSTAC_INLINE void extend(int /*step*/, int /*count*/, const CostCells* /*costs*/, void* /*sums*/) {}
};

template <typename T, typename Sum, int Depth>
struct Sweeps {
  static constexpr int kDepth = Depth;
  static constexpr int kDelays = sizeof(Sum) == 1 ? 1 : kMaxDelay;

  template <typename DiagonalSum, bool Forward>
  using DiagonalPaths =
      std::conditional_t<sizeof(Sum) == 1, NoDiagonals, Diagonals<T, DiagonalSum, Depth, Forward>>;

  static RESSTAC_STAGE void advance(const Frame& frame, const Sweep& sweep) {
    const StepConstants<T, Depth> constants(frame);
    const int depth = constants.depth();
    CrossingPath<T, Depth, true, kDelays, /*Shared=*/true> crossing(frame, sweep, sweep.crossings[0]);
    DiagonalPaths<void, true> diagonals(frame, sweep);
    // Lanes that lag behind run on into the next strip's first block, which that strip keeps.
    const int kept = sweep.costs == nullptr                 ? 0
                     : sweep.end < frame.parameters.columns ? sweep.end
                                                            : INT32_MAX;
    for (int step = sweep.begin, end = end_step(frame, sweep); step < end; step += kBlockSteps) {
      const int count = formulas::lesser(kBlockSteps, end - step);
      auto* costs = step < kept ? reinterpret_cast<CostCells*>(sweep.costs) + step * depth
                                : reinterpret_cast<CostCells*>(sweep.cost_block);
      Costs<Depth>(frame, sweep).compute(step, count, costs);
      crossing.load_block(step);
      for_each_step<true>(count, [&](std::ptrdiff_t i) {
        if (step < kept) prefetch_costs</*ForWriting=*/true>(costs + (i + kBlockSteps) * depth);
        auto across = crossing.begin(step, i, depth, constants.p1);
        for_each_vector<Depth>(depth, [&](std::ptrdiff_t k, bool /*is_last*/) {
          across.extend(k, widened<T>(costs[i * depth + k]));
        });
        across.end();
      });
      if (sweep.crossing_count > 1) diagonals.extend(step, count, costs, static_cast<void*>(nullptr));
    }
  }

  template <bool OmitsCost>
  static RESSTAC_STAGE void sum_forward(const Frame& frame, const Sweep& sweep) {
    const StepConstants<T, Depth> constants(frame);
    const int depth = constants.depth();
    CrossingPath<T, Depth, true, kDelays> vertical(frame, sweep, sweep.crossings[0]);
    RowPath<T, Depth, true> horizontal(frame, sweep);
    DiagonalPaths<Sum, true> diagonals(frame, sweep);
    for (int step = 0, end = end_step(frame, sweep); step < end; step += kBlockSteps) {
      const int count = formulas::lesser(kBlockSteps, end - step);
      auto* costs = reinterpret_cast<CostCells*>(sweep.costs) + step * depth;
      auto* sums = reinterpret_cast<Cells<Sum>*>(sweep.sums) + step * depth;
      if (!sweep.has_costs) Costs<Depth>(frame, sweep).compute(step, count, costs);
      vertical.load_block(step);
      horizontal.load_block(step);
      for_each_step<true>(count, [&](std::ptrdiff_t i) {
        if constexpr (Depth > 0 && !OmitsCost) {
          if (sweep.has_costs) prefetch_costs</*ForWriting=*/false>(costs + (i + kBlockSteps) * depth);
        }
        auto along = horizontal.begin(i, depth, constants.p1);
        auto across = vertical.begin(step, i, depth, constants.p1);
        for_each_vector<Depth>(depth, [&](std::ptrdiff_t k, bool /*is_last*/) {
          const Cells<T> cost = widened<T>(costs[i * depth + k]);
          const Cells<T> a = along.template extend<OmitsCost>(k, cost);
          const Cells<T> b = across.extend(k, cost);
          sums[i * depth + k] = sum_of<Sum>(a, b);
        });
        across.end();
      });
      if (sweep.crossing_count > 1) diagonals.extend(step, count, costs, sums);
      rule_out_absent_cells(frame, step, count, sums);
    }
  }

  template <bool OmitsCost, int NodeSide>
  static RESSTAC_STAGE void sum_backward(const Frame& frame, const Sweep& sweep, const WinnerRows& rows) {
    const StepConstants<T, Depth> constants(frame);
    const int depth = constants.depth();
    CrossingPath<T, Depth, false, kDelays> vertical(frame, sweep, sweep.crossings[0]);
    RowPath<T, Depth, false> horizontal(frame, sweep);
    DiagonalPaths<Sum, false> diagonals(frame, sweep);
    Winners<Sum, Depth, NodeSide> winners(frame);
    WinnerBlock<Sum, Depth, NodeSide> block;
    const int end = end_step(frame, sweep);
    for (int step = round_up(end, kBlockSteps) - kBlockSteps; step >= 0; step -= kBlockSteps) {
      const int count = formulas::lesser(kBlockSteps, end - step);
      const auto* costs = reinterpret_cast<const CostCells*>(sweep.costs) + step * depth;
      auto* sums = reinterpret_cast<Cells<Sum>*>(sweep.sums) + step * depth;
      if (sweep.crossing_count > 1) diagonals.extend(step, count, costs, sums);
      vertical.load_block(step);
      horizontal.load_block(step);
      for_each_step<false>(count, [&](std::ptrdiff_t i) {
        auto along = horizontal.begin(i, depth, constants.p1);
        auto across = vertical.begin(step, i, depth, constants.p1);
        auto contest = winners.begin();
        for_each_vector<Depth>(depth, [&](std::ptrdiff_t k, bool is_last) {
          const Cells<T> cost = widened<T>(costs[i * depth + k]);
          const Cells<T> a = along.template extend<OmitsCost>(k, cost);
          const Cells<T> b = across.extend(k, cost);
          const Cells<Sum> sum = add_saturated(sums[i * depth + k], sum_of<Sum>(a, b));
          sums[i * depth + k] = sum;
          contest.take(k, is_last, sum);
        });
        across.end();
        contest.end(i, block);
      });
      block.write(frame, rows, step, count, costs, sums);
    }
    winners.flush(frame, rows);
  }

 private:
  /// For one step. Costs that are kept between the passes lie beyond the near caches.
  template <bool ForWriting>
  static RESSTAC_INLINE void prefetch_costs(const CostCells* costs) {
    prefetch_each<divide_up(Depth * kVectorBytes, kCacheLine), ForWriting>(
        reinterpret_cast<const std::uint8_t*>(costs), kCacheLine);
  }

  /// Saturates the sums of lanes that are beside the image, and of cells past the range, so that none can
  /// win.
  static RESSTAC_STAGE void rule_out_absent_cells(const Frame& frame, int step, int count, Cells<Sum>* sums) {
    const int depth = Depth > 0 ? Depth : frame.depth;
    for_each_padded_vector<Depth>(
        frame, count, sums, [](Bytes padding, Cells<Sum>& cells) { cells = saturate_where(padding, cells); });
    if (step > 0 && step + count <= frame.parameters.columns) return;
    const Bytes absent = ~columns_inside(frame, step);
    for (int i = 0; i < count; ++i, sums += depth) {
      for (int k = 0; k < depth; ++k) sums[k] = saturate_where(spread(absent, i), sums[k]);
    }
  }
};

/// Calls `run` with the Sweeps for a frame.
template <typename Run>
RESSTAC_INLINE void with_sweeps(const Frame& frame, Run run) {
  using std::uint16_t;
  using std::uint8_t;
  if (frame.precision == Precision::words) {
    return frame.depth == 8 ? run(Sweeps<uint16_t, uint16_t, 8>{}) : run(Sweeps<uint16_t, uint16_t, 0>{});
  }
  if (frame.precision == Precision::word_sums) {
    return frame.depth == 8 ? run(Sweeps<uint8_t, uint16_t, 8>{}) : run(Sweeps<uint8_t, uint16_t, 0>{});
  }
  unrolled<kMaxByteDepth + 1>([&](auto depth) {
    if constexpr (depth == byte_depth(depth)) {
      if (frame.depth == depth) run(Sweeps<uint8_t, uint8_t, depth>{});
    }
  });
}

inline void advance(const Frame& frame, const Sweep& sweep) {
  with_sweeps(frame, [&](auto sweeps) { sweeps.advance(frame, sweep); });
}

inline void sum_forward(const Frame& frame, const Sweep& sweep) {
  const bool omits_cost = formulas::rows_omit_cost(frame.parameters.settings.cost);
  with_sweeps(frame, [&](auto sweeps) {
    omits_cost ? sweeps.template sum_forward<true>(frame, sweep)
               : sweeps.template sum_forward<false>(frame, sweep);
  });
}

inline void sum_backward(const Frame& frame, const Sweep& sweep, const WinnerRows& rows) {
  const bool omits_cost = formulas::rows_omit_cost(frame.parameters.settings.cost);
  with_sweeps(frame, [&](auto sweeps) {
    if constexpr (decltype(sweeps)::kDepth % formulas::kNodeSide == 0) {
      if (frame.parameters.node_side > 1)
        return sweeps.template sum_backward<false, formulas::kNodeSide>(frame, sweep, rows);
    }
    omits_cost ? sweeps.template sum_backward<true, 1>(frame, sweep, rows)
               : sweeps.template sum_backward<false, 1>(frame, sweep, rows);
  });
}

}  // namespace resstac::cpu::RESSTAC_ISA
