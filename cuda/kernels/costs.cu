#include "cuda/kernels/costs.hpp"
#include "cuda/kernels/tile.cuh"
#include "src/matcher/lookout_formulas.hpp"

namespace resstac {
namespace cuda {
namespace {

RESSTAC_DEVICE bool is_left() { return blockIdx.z == 0; }

RESSTAC_DEVICE Rows<std::uint8_t> output_of(const ViewArguments& job) {
  return {is_left() ? job.left_output.data : job.right_output.data, job.left_output.stride};
}

/// One view, with its edge repeated outwards.
class View {
 public:
  RESSTAC_DEVICE View(const ViewPair& views, bool left)
      : pixels_{left ? views.left.data : views.right.data, left ? views.left.stride : views.right.stride},
        last_x_(views.width - 1),
        last_y_(views.height - 1) {}

  RESSTAC_DEVICE int operator()(int x, int y) const {
    return load(pixels_, clamp(x, 0, last_x_), clamp(y, 0, last_y_));
  }

 private:
  Rows<const std::uint8_t> pixels_;
  int last_x_;
  int last_y_;
};

__global__ void mirror(ViewArguments job) {
  const int x = pixel_x();
  const int y = pixel_y();
  if (x >= job.views.width || y >= job.views.height) return;
  store(output_of(job), x, y, View(job.views, !is_left())(job.views.width - 1 - x, y));
}

__global__ void shrink(ViewArguments job) {
  const int left = pixel_x() * formulas::kSpotSide;
  const int top = pixel_y() * formulas::kSpotSide;
  if (left >= job.views.width || top >= job.views.height) return;
  const View view(job.views, is_left());
  store(output_of(job), pixel_x(), pixel_y(),
        formulas::mean_of_square<formulas::kSpotSide>(
            [&](int dx, int dy) { return view(left + dx, top + dy); }));
}

RESSTAC_DEVICE void clear_right_keys(const FeatureArguments& job, int x, int y) {
  if (is_left() || job.right_keys.data == nullptr) return;
#pragma unroll 1
  for (; x < job.right_key_columns; x += job.features.views.width) store(job.right_keys, x, y, kNoKey);
}

template <Cost kCost>
__global__ void describe_census(FeatureArguments job) {
  constexpr int kSide = formulas::node_side_of(kCost);
  const ViewPair& views = job.features.views;
  // No window is larger than 9x7.
  const Tile<std::uint8_t, 4, 3, kSide> pixel(View(views, is_left()));
  const int x = pixel_x();
  const int y = pixel_y();
  if (x >= views.width || kSide * y >= views.height) return;

  std::uint8_t* feature = address(output_of(job.features), x * feature_bytes(kCost), y);
  if (kCost == Cost::census_9x7) {
    __stwb(reinterpret_cast<unsigned long long*>(feature),
           static_cast<unsigned long long>(formulas::census<9, 7>(pixel)));
  } else if (kCost == Cost::census_5x5) {
    __stwb(reinterpret_cast<unsigned*>(feature), static_cast<unsigned>(formulas::census<5, 5>(pixel)));
  } else if (kCost == Cost::census_gradient) {
    static_assert(formulas::kSparseCensusBits == 16, "the census fills the low half");
    __stwb(reinterpret_cast<unsigned*>(feature),
           static_cast<unsigned>(formulas::sparse_census(pixel) | formulas::gradient(pixel) << 16));
  } else {
    static_assert(formulas::kNodeSamples == 2 && formulas::kSampleCensusBits == 8, "each part fills a byte");
    __stwb(reinterpret_cast<unsigned*>(feature),
           static_cast<unsigned>(formulas::sample_census(0, pixel) | formulas::sample_census(1, pixel) << 8 |
                                 formulas::sample_gradient(0, pixel) << 16 |
                                 formulas::sample_gradient(1, pixel) << 24));
    if (is_left() && x % kSide == 0)
      store(job.node_greys, x / kSide, y, formulas::mean_of_square<kSide>(pixel));
  }
  clear_right_keys(job, x, y);
}

// A row of NCC features holds each pixel's column of the window, four bytes to a word, and then each pixel's
// formulas::Patch. Both take 16 bytes.
template <typename Byte>
RESSTAC_DEVICE auto* ncc_feature(const Rows<Byte>& features, int index, int y) {
  return reinterpret_cast<std::conditional_t<std::is_const<Byte>::value, const uint4, uint4>*>(
             address(features, 0, y)) +
         index;
}

template <int kRadius>
__global__ void describe_ncc(FeatureArguments job) {
  const ViewPair& views = job.features.views;
  const Tile<std::uint8_t, kRadius, kRadius> pixel(View(views, is_left()));
  const int x = pixel_x();
  const int y = pixel_y();
  if (x >= views.width || y >= views.height) return;

  constexpr int kSide = 2 * kRadius + 1;
  unsigned column[3] = {};
  int sum = 0;
  int squares = 0;
#pragma unroll
  for (int row = 0; row < kSide; ++row) {
    column[row / 4] |= static_cast<unsigned>(pixel(0, row - kRadius)) << row % 4 * 8;
#pragma unroll
    for (int dx = -kRadius; dx <= kRadius; ++dx) {
      const int value = pixel(dx, row - kRadius);
      sum += value;
      squares += value * value;
    }
  }
  const formulas::Patch patch = formulas::patch_of(kSide * kSide, sum, squares);
  __stwb(ncc_feature(output_of(job.features), x, y), uint4{column[0], column[1], column[2], 0});
  __stwb(ncc_feature(output_of(job.features), views.width + x, y),
         uint4{__float_as_uint(patch.sum), __float_as_uint(patch.mean), __float_as_uint(patch.weight), 0});
  clear_right_keys(job, x, y);
}

RESSTAC_DEVICE formulas::Patch patch_at(const Rows<const std::uint8_t>& features, int width, int x, int y) {
  const uint4 bits = __ldg(ncc_feature(features, width + x, y));
  return {__uint_as_float(bits.x), __uint_as_float(bits.y), __uint_as_float(bits.z)};
}

RESSTAC_DEVICE unsigned add_byte_products(unsigned a, unsigned b, unsigned sum) {
#if defined(__CUDA_ARCH__) && __CUDA_ARCH__ >= 610
  asm("dp4a.u32.u32 %0, %1, %2, %0;" : "+r"(sum) : "r"(a), "r"(b));  // NVRTC 11.7 cannot link __dp4a()
#else
  for (int shift = 0; shift < 32; shift += 8) sum += (a >> shift & 0xff) * (b >> shift & 0xff);
#endif
  return sum;
}

/// Each thread slides the window of one disparity along one row: a column enters and a column leaves.
template <int kRadius>
__global__ void compute_ncc(NccArguments job) {
  constexpr int kSide = 2 * kRadius + 1;
  const CostInputs& inputs = job.inputs;
  const int byte = static_cast<int>(blockIdx.x * kPathBlock + threadIdx.x);
  const int y = static_cast<int>(blockIdx.y);
  if (byte >= inputs.layout.node_bytes) return;

  const int disparity = inputs.min_disparity + inputs.layout.index_of_byte(byte);
  const int last = inputs.width - 1;
  std::uint8_t* cost =
      job.costs + static_cast<std::ptrdiff_t>(y * inputs.width) * inputs.layout.node_bytes + byte;
  unsigned columns[kSide] = {};
  unsigned products = 0;
#pragma unroll 1
  for (int first = -2 * kRadius; first <= last; first += kSide) {
#pragma unroll
    for (int i = 0; i < kSide; ++i) {
      const int x = first + i;
      const int right_x = x - disparity;
      const uint4 left = __ldg(ncc_feature(inputs.left_features, clamp(x + kRadius, 0, last), y));
      const uint4 right = __ldg(ncc_feature(inputs.right_features, clamp(right_x + kRadius, 0, last), y));
      products -= columns[i];
      columns[i] = add_byte_products(left.x, right.x,
                                     add_byte_products(left.y, right.y, kSide > 8 ? left.z * right.z : 0));
      products += columns[i];
      if (x < 0 || x > last) continue;

      int value = inputs.outside_cost;
      if (right_x >= 0 && right_x <= last) {
        value = formulas::ncc_cost(patch_at(inputs.left_features, inputs.width, x, y),
                                   patch_at(inputs.right_features, inputs.width, right_x, y),
                                   static_cast<int>(products));
      }
      __stcs(cost, static_cast<std::uint8_t>(value));
      cost += inputs.layout.node_bytes;
    }
  }
}

}  // namespace

Kernel<ViewArguments> mirror_kernel() { return mirror; }
Kernel<ViewArguments> shrink_kernel() { return shrink; }

Kernel<FeatureArguments> feature_kernel(Cost cost) {
  if (cost == Cost::census_block) return describe_census<Cost::census_block>;
  if (cost == Cost::census_gradient) return describe_census<Cost::census_gradient>;
  if (cost == Cost::census_5x5) return describe_census<Cost::census_5x5>;
  if (cost == Cost::census_9x7) return describe_census<Cost::census_9x7>;
  return cost == Cost::ncc_5x5 ? describe_ncc<2> : describe_ncc<4>;
}

Kernel<NccArguments> ncc_kernel(Cost cost) { return cost == Cost::ncc_5x5 ? compute_ncc<2> : compute_ncc<4>; }

}  // namespace cuda
}  // namespace resstac
