// The loops are shaped for the compiler's vectoriser: constant steps, and pointers that cannot alias.
#include "src/rectify/shrink.hpp"

#include "src/rectify/samples.hpp"

namespace resstac {
namespace {

template <int kStep>
void pack_row(const std::uint8_t* __restrict input, std::uint8_t* __restrict output, int width) {
  for (int x = 0; x < width; ++x) output[x] = input[x * kStep];
}

void sum_columns(const Plane<const std::uint8_t>& input, int top, int rows, int bytes,
                 std::uint16_t* __restrict sums) {
  const std::uint8_t* __restrict row = input.row(top);
  for (int i = 0; i < bytes; ++i) sums[i] = row[i];
  for (int y = top + 1; y < top + rows; ++y) {
    row = input.row(y);
    for (int i = 0; i < bytes; ++i) sums[i] += row[i];
  }
}

/// `kColumns` is the width of a box, or 0 to take it from `columns`.
template <int kStep, int kChannels, int kColumns>
void average_boxes(const std::uint16_t* __restrict sums, std::uint8_t* __restrict output, int width,
                   int columns, int rows) {
  const int box = kColumns > 0 ? kColumns : columns;
  const std::uint32_t count = box * rows;
  // Exact for sums below 256 * count, as count is at most 256.
  const std::uint32_t reciprocal = ((1U << 24) + count - 1) / count;
  for (int x = 0; x < width; ++x) {
    for (int channel = 0; channel < kChannels; ++channel) {
      std::uint16_t sum = count / 2;
      for (int i = 0; i < box; ++i) sum += sums[(x * box + i) * kStep + channel];
      output[x * kChannels + channel] = sum * reciprocal >> 24;
    }
  }
}

template <int kStep, int kChannels>
void shrink_bytes(const ResampleMap& map, const Plane<const std::uint8_t>& input, std::uint8_t* output,
                  std::uint16_t* sums) {
  const int width = map.shrunk_width();
  const auto average = map.shrink_x == 2   ? average_boxes<kStep, kChannels, 2>
                       : map.shrink_x == 3 ? average_boxes<kStep, kChannels, 3>
                       : map.shrink_x == 4 ? average_boxes<kStep, kChannels, 4>
                                           : average_boxes<kStep, kChannels, 0>;
  for (int y = 0; y < map.shrunk_height(); ++y, output += width * kChannels) {
    if (kChannels == 1 && map.shrink_x * map.shrink_y == 1) {
      pack_row<kStep>(input.row(y), output, width);
    } else {
      sum_columns(input, y * map.shrink_y, map.shrink_y, (width * map.shrink_x - 1) * kStep + kChannels,
                  sums);
      average(sums, output, width, map.shrink_x, map.shrink_y);
    }
  }
}

/// The commonest case: one byte a pixel, at half the size.
void halve(const ResampleMap& map, const Plane<const std::uint8_t>& input, int step, std::uint8_t* output,
           const resample::Kernels& kernels) {
  const int width = map.shrunk_width();
  for (int y = 0; y < map.shrunk_height(); ++y, output += width) {
    const std::uint8_t *top = input.row(2 * y), *bottom = input.row(2 * y + 1);
    for (int x = kernels.halve(top, bottom, step, output, width); x < width; ++x) {
      const int left = 2 * x * step, right = left + step;
      output[x] = (top[left] + top[right] + bottom[left] + bottom[right] + 2) / 4;
    }
  }
}

template <SampleType kType>
void shrink_words(const ResampleMap& map, const Plane<const std::uint8_t>& input, std::uint8_t* output) {
  const int columns = map.shrink_x, rows = map.shrink_y, count = columns * rows;
  const int width = map.shrunk_width(), height = map.shrunk_height();
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x, output += 2) {
      int sum = count / 2;
      for (int row = 0; row < rows; ++row) {
        const std::uint8_t* box = input.row(y * rows + row) + 2 * x * columns;
        for (int i = 0; i < columns; ++i) sum += read_sample(box + 2 * i, kType);
      }
      write_sample(output, kType, sum / count);
    }
  }
}

}  // namespace

void shrink(const ResampleMap& map, const PixelLayout& layout, const Plane<const std::uint8_t>& input,
            std::uint8_t* output, std::uint16_t* column_sums, const resample::Kernels* kernels) {
  if (kernels != nullptr && map.shrink_x == 2 && map.shrink_y == 2 && layout.type == SampleType::byte &&
      layout.channels == 1 && layout.input_step <= 2) {
    return halve(map, input, layout.input_step, output, *kernels);
  }
  if (layout.type == SampleType::word_le) return shrink_words<SampleType::word_le>(map, input, output);
  if (layout.type == SampleType::word_be) return shrink_words<SampleType::word_be>(map, input, output);
  const auto function = layout.channels == 4     ? shrink_bytes<4, 4>
                        : layout.channels == 3   ? shrink_bytes<3, 3>
                        : layout.channels == 2   ? shrink_bytes<2, 2>
                        : layout.input_step == 4 ? shrink_bytes<4, 1>
                        : layout.input_step == 2 ? shrink_bytes<2, 1>
                                                 : shrink_bytes<1, 1>;
  function(map, input, output, column_sums);
}

}  // namespace resstac
