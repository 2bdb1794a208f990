#include "cuda/kernels/common.cuh"
#include "cuda/kernels/costs.hpp"
#include "src/matcher/formulas.hpp"

namespace resstac {
namespace cuda {
namespace {

constexpr int kMargin = 4;  // the widest window reaches this far

__global__ void mirror(ViewArguments job) {
  const int x = pixel_x();
  const int y = pixel_y();
  if (x < job.width && y < job.height) store(job.output, x, y, load(job.grey, job.width - 1 - x, y));
}

/// The pixels around each thread's own, from a copy of the block's tile in shared memory.
class Surroundings {
 public:
  /// The whole block must call it.
  RESSTAC_DEVICE explicit Surroundings(const ViewArguments& job) {
    __shared__ std::uint8_t tile[kRows * kColumns];
    const int left = static_cast<int>(blockIdx.x) * kTileWidth - kMargin;
    const int top = static_cast<int>(blockIdx.y) * kTileHeight - kMargin;
    for (int i = static_cast<int>(threadIdx.y * kTileWidth + threadIdx.x); i < kRows * kColumns;
         i += kTileWidth * kTileHeight) {
      tile[i] = load(job.grey, clamp(left + i % kColumns, 0, job.width - 1),
                     clamp(top + i / kColumns, 0, job.height - 1));
    }
    __syncthreads();
    centre_ = &tile[(threadIdx.y + kMargin) * kColumns + threadIdx.x + kMargin];
  }

  // The formulas that call this are compiled for the host too.
  __host__ RESSTAC_DEVICE int operator()(int dx, int dy) const { return centre_[dy * kColumns + dx]; }

 private:
  static constexpr int kColumns = kTileWidth + 2 * kMargin;
  static constexpr int kRows = kTileHeight + 2 * kMargin;
  const std::uint8_t* centre_;
};

template <Cost kCost>
__global__ void describe_census(ViewArguments job) {
  const Surroundings pixel(job);
  const int x = pixel_x();
  const int y = pixel_y();
  if (x >= job.width || y >= job.height) return;

  std::uint8_t* feature = address(job.output, x * feature_bytes(kCost), y);
  if (kCost == Cost::census_9x7) {
    __stwb(reinterpret_cast<unsigned long long*>(feature),
           static_cast<unsigned long long>(formulas::census<9, 7>(pixel)));
  } else if (kCost == Cost::census_5x5) {
    __stwb(reinterpret_cast<unsigned*>(feature), static_cast<unsigned>(formulas::census<5, 5>(pixel)));
  } else {
    static_assert(formulas::kSparseCensusBits == 16, "the census fills the low half");
    __stwb(reinterpret_cast<unsigned*>(feature),
           static_cast<unsigned>(formulas::sparse_census(pixel) | formulas::gradient(pixel) << 16));
  }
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
__global__ void describe_ncc(ViewArguments job) {
  const Surroundings pixel(job);
  const int x = pixel_x();
  const int y = pixel_y();
  if (x >= job.width || y >= job.height) return;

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
  __stwb(ncc_feature(job.output, x, y), uint4{column[0], column[1], column[2], 0});
  __stwb(ncc_feature(job.output, job.width + x, y),
         uint4{__float_as_uint(patch.sum), __float_as_uint(patch.mean), __float_as_uint(patch.weight), 0});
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
  const PathInputs& inputs = job.inputs;
  const int byte = static_cast<int>(blockIdx.x * kPathBlock + threadIdx.x);
  const int y = static_cast<int>(blockIdx.y);
  if (byte >= inputs.layout.pixel_bytes) return;

  const int disparity = inputs.min_disparity + inputs.layout.index_of_byte(byte);
  const int last = inputs.width - 1;
  std::uint8_t* cost =
      job.costs + static_cast<std::ptrdiff_t>(y * inputs.width) * inputs.layout.pixel_bytes + byte;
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
      cost += inputs.layout.pixel_bytes;
    }
  }
}

}  // namespace

Kernel<ViewArguments> mirror_kernel() { return mirror; }

Kernel<ViewArguments> feature_kernel(Cost cost) {
  if (cost == Cost::census_gradient) return describe_census<Cost::census_gradient>;
  if (cost == Cost::census_5x5) return describe_census<Cost::census_5x5>;
  if (cost == Cost::census_9x7) return describe_census<Cost::census_9x7>;
  return cost == Cost::ncc_5x5 ? describe_ncc<2> : describe_ncc<4>;
}

Kernel<NccArguments> ncc_kernel(Cost cost) { return cost == Cost::ncc_5x5 ? compute_ncc<2> : compute_ncc<4>; }

}  // namespace cuda
}  // namespace resstac
