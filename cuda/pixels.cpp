#include "cuda/pixels.hpp"

#include <algorithm>
#include <vector>

#include "cuda/kernels/pixels.hpp"
#include "cuda/runtime.hpp"
#include "src/grey/sensor_bits.hpp"

namespace resstac::cuda {
namespace {

template <typename Value>
Colours colours_of(const Plane<const Value>& values, const Buffer& table) {
  require_plane("frame to colour", values, values.width, values.height);
  return {{reinterpret_cast<const std::uint8_t*>(values.data), values.stride},
          sizeof(Value),
          static_cast<const std::uint32_t*>(table.data()),
          values.width,
          values.height};
}

}  // namespace

void to_grey(const grey::Image& source, const Plane<std::uint8_t>& destination, const Stream& stream) {
  require_plane("grey image", destination, source.width, source.height);
  launch_over_pixels("convert to grey", grey_kernel(), source.width, source.height,
                     {source, rows_of(destination)}, stream);
}

int SensorProbe::sensor_bits(const grey::Image& source, const Stream& stream) const {
  launch_over_pixels("find the sensor's depth", overflow_kernel(), kWarp, source.height,
                     {source, counts_.clear(stream)}, stream);
  counts_.fetch(stream);
  stream.synchronize();
  grey::Overflows overflows;
  std::copy_n(counts_.values(), overflows.size(), overflows.begin());
  return grey::sensor_bits(overflows, std::int64_t{source.width} * source.height);
}

void DensityProbe::queue(const Plane<const std::uint16_t>& disparity, const Stream& stream) const {
  require_plane("disparity plane", disparity, disparity.width, disparity.height);
  launch_over_pixels("count the estimates", density_kernel(), kWarp, disparity.height,
                     {rows_of(disparity), counts_.clear(stream), disparity.width, disparity.height}, stream);
  counts_.fetch(stream);
}

Resampler::Resampler(const ResampleMap& map, const Stream& stream)
    : sizes_{map.width, map.height, map.input_width, map.input_height, map.shrink_x, map.shrink_y, {},
             {},        {}} {
  static_assert(sizeof(MapCorner) == sizeof(std::uint32_t) && sizeof(MapFraction) == sizeof(std::uint16_t));
  std::vector<MapFraction> fractions = map.fractions;
  for (const MapRun& run : map.blanks) {
    const auto row = fractions.begin() + run.row * map.width;
    std::fill(row + run.begin, row + run.end, MapFraction{kBlank & 0xff, kBlank >> 8});
  }
  corners_ = upload(map.corners.data(), map.corners.size() * sizeof(MapCorner), stream);
  fractions_ = upload(fractions.data(), fractions.size() * sizeof(MapFraction), stream);
}

void Resampler::resample(const Channel<const std::uint8_t>& input, const Channel<std::uint8_t>& output,
                         SampleType type, int black, const Stream& stream, int channels) const {
  require_plane("image to resample", input.plane, sizes_.input_width, sizes_.input_height);
  require_plane("resampled image", output.plane, sizes_.width, sizes_.height);
  ResampleArguments job{};
  job.input = rows_of(input.plane);
  job.output = rows_of(output.plane);
  job.corners = {static_cast<const std::uint32_t*>(corners_.data()), sizes_.width * int{sizeof(MapCorner)}};
  job.fractions = {static_cast<const std::uint16_t*>(fractions_.data()),
                   sizes_.width * int{sizeof(MapFraction)}};
  job.width = sizes_.width;
  job.height = sizes_.height;
  job.input_step = input.step;
  job.output_step = output.step;
  job.shrink_x = sizes_.shrink_x;
  job.shrink_y = sizes_.shrink_y;
  job.channels = channels;
  job.black = black;
  job.type = type;
  launch_over_pixels("resample", resample_kernel(job.shrink_x * job.shrink_y > 1), job.width, job.height, job,
                     stream);
}

DepthTable::DepthTable(const depth::Table& table, const Stream& stream)
    : table_(upload(&table, sizeof table, stream)) {}

void DepthTable::convert(const Plane<const std::uint16_t>& disparity, const Plane<std::uint16_t>& depth,
                         const Stream& stream) const {
  require_plane("disparity plane", disparity, disparity.width, disparity.height);
  require_plane("depth plane", depth, disparity.width, disparity.height);
  const auto* table = static_cast<const std::uint16_t*>(table_.data());
  launch_over_pixels("convert to depth", depth_kernel(), depth.width, depth.height,
                     {rows_of(disparity), rows_of(depth), table, depth.width, depth.height}, stream);
}

ColourTable::ColourTable(const colour::Table& table, const Stream& stream)
    : table_(upload(&table, sizeof table, stream)) {}

template <typename Value>
void ColourTable::paint_packed(const Plane<const Value>& values, const Plane<std::uint8_t>& picture,
                               int pixel_bytes, const Stream& stream) const {
  require_plane("picture", picture, values.width, values.height);
  launch_over_pixels("colour a frame", packed_kernel(), values.width, values.height,
                     {colours_of(values, table_), rows_of(picture), pixel_bytes}, stream);
}

template <typename Value>
void ColourTable::paint_yuv420(const Plane<const Value>& values, const colour::Yuv420& picture,
                               const Stream& stream) const {
  const int chroma_width = divide_up(values.width, 2);
  const int chroma_height = divide_up(values.height, 2);
  require_plane("Y plane", picture.y, values.width, values.height);
  require_plane("U plane", picture.u, chroma_width, chroma_height);
  require_plane("V plane", picture.v, chroma_width, chroma_height);
  launch_over_pixels("colour a frame", yuv420_kernel(), chroma_width, chroma_height,
                     {colours_of(values, table_), rows_of(picture.y), rows_of(picture.u), rows_of(picture.v),
                      picture.chroma_step},
                     stream);
}

template void ColourTable::paint_packed(const Plane<const std::uint8_t>&, const Plane<std::uint8_t>&, int,
                                        const Stream&) const;
template void ColourTable::paint_packed(const Plane<const std::uint16_t>&, const Plane<std::uint8_t>&, int,
                                        const Stream&) const;
template void ColourTable::paint_yuv420(const Plane<const std::uint8_t>&, const colour::Yuv420&,
                                        const Stream&) const;
template void ColourTable::paint_yuv420(const Plane<const std::uint16_t>&, const colour::Yuv420&,
                                        const Stream&) const;

}  // namespace resstac::cuda
