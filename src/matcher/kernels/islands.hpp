// Speckle removal: union-find over runs of joined pixels, which are found 64 columns at a time as bit masks.
#pragma once

namespace resstac::cpu::RESSTAC_ISA {

using Bits = std::uint64_t;
constexpr int kBitCount = 64;

/// Bit i is set if `test` holds for the pixel at x + i.
template <typename Test>
RESSTAC_INLINE Bits bits_where(int x, Test test) {
  Bits bits = 0;
  unrolled<kBitCount / kWordsPerVector>(
      [&](int i) { bits |= bits_of(test(x + i * kWordsPerVector)) << i * kWordsPerVector; });
  return bits;
}

/// formulas::are_joined()
RESSTAC_INLINE Bits joined(const std::uint16_t* row, const std::uint16_t* other, int x, int tolerance) {
  return bits_where(x, [&](int at) {
    const auto a = load<Words>(row + at);
    const auto b = load<Words>(other + at);
    const Words gap = distance(a, b);
    return as<Words>(min(gap, splat<std::uint16_t>(tolerance)) == gap) & ~as<Words>(min(a, b) == 0);
  });
}

RESSTAC_INLINE int root_of(const Run* runs, int run) {
  while (runs[run].parent >= 0) run = runs[run].parent;
  return run;
}

/// The smaller island goes under the larger, so no chain is longer than the logarithm of the size.
RESSTAC_INLINE void unite(Run* runs, int above, int below) {
  const int a = root_of(runs, above);
  const int b = root_of(runs, below);
  if (a == b) return;
  const bool a_is_larger = runs[a].parent <= runs[b].parent;
  const int root = a_is_larger ? a : b;
  runs[root].parent = runs[a].parent + runs[b].parent;
  runs[a_is_larger ? b : a].parent = root;
}

RESSTAC_STAGE void join_islands(const Islands& islands, int y) {
  const std::uint16_t* row = islands.estimates.row(y);
  const std::uint16_t* row_above = islands.estimates.row(y - 1);
  int run = islands.rows[y].begin - 1;  // the last one that starts before x
  int run_above = islands.rows[y - 1].begin - 1;
  Bits carry = 0;
  for (int x = 0; x < islands.width; x += kBitCount) {
    const Bits starts = islands.starts.row(y)[x / kBitCount];
    const Bits starts_above = islands.starts.row(y - 1)[x / kBitCount];
    const Bits links = joined(row, row_above, x, islands.tolerance);
    // A link says nothing new if the one to its left joins the same two runs.
    for (Bits fresh = links & (starts | starts_above | ~(links << 1U | carry)); fresh != 0;
         fresh &= fresh - 1) {
      const Bits so_far = fresh ^ (fresh - 1);
      unite(islands.runs, run_above + __builtin_popcountll(starts_above & so_far),
            run + __builtin_popcountll(starts & so_far));
    }
    carry = links >> (kBitCount - 1);
    run += __builtin_popcountll(starts);
    run_above += __builtin_popcountll(starts_above);
  }
}

/// Lists row y's runs from `first` on, each an island of its own.
RESSTAC_INLINE RunSpan find_runs(const Islands& islands, int y, int first) {
  const std::uint16_t* row = islands.estimates.row(y);
  Run* started = islands.runs + first;
  Run* ended = started;
  for (int x = 0; x < islands.width; x += kBitCount) {
    const Bits valid = ~bits_where(x, [&](int at) { return as<Words>(load<Words>(row + at) == 0); });
    const Bits continued = joined(row, row - 1, x, islands.tolerance);
    const Bits goes_on = formulas::are_joined(row[x + kBitCount - 1], row[x + kBitCount], islands.tolerance);
    islands.starts.row(y)[x / kBitCount] = valid & ~continued;
    for (Bits starts = valid & ~continued; starts != 0; starts &= starts - 1) {
      (started++)->begin = x + __builtin_ctzll(starts);
    }
    for (Bits ends = valid & ~(continued >> 1U | goes_on << (kBitCount - 1)); ends != 0; ends &= ends - 1) {
      ended->end = x + __builtin_ctzll(ends) + 1;
      ended->parent = ended->begin - ended->end;
      ++ended;
    }
  }
  return {first, static_cast<int>(ended - islands.runs)};
}

RESSTAC_STAGE void find_islands(const Islands& islands, int top, int bottom) {
  for (int y = top; y < bottom; ++y) {
    islands.rows[y] = find_runs(islands, y, y == top ? top * islands.width : islands.rows[y - 1].end);
    if (y > top) join_islands(islands, y);
  }
}

inline void erase_islands(const Islands& islands, int largest, int top, int bottom) {
  for (int y = top; y < bottom; ++y) {
    std::uint16_t* row = islands.estimates.row(y);
    for (int i = islands.rows[y].begin; i < islands.rows[y].end; ++i) {
      if (-islands.runs[root_of(islands.runs, i)].parent > largest) continue;
      const Run run = islands.runs[i];
      for (int x = run.begin; x < run.end; ++x) row[x] = 0;
    }
  }
}

}  // namespace resstac::cpu::RESSTAC_ISA
