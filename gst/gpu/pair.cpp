#include "gst/gpu/pair.hpp"

#include <optional>
#include <utility>

#include "cuda/align.hpp"
#include "cuda/matcher.hpp"
#include "cuda/pixels.hpp"
#include "gst/common/mapped_frame.hpp"
#include "gst/gpu/ports.hpp"
#include "src/grey/sensor_bits.hpp"

namespace resstac::gpu {
namespace {

using gst::first_plane_of;
using gst::Owned;

Owned<GstCaps> plain_caps(const char* format, const Parameters& parameters) {
  return Owned<GstCaps>(gst_caps_new_simple("video/x-raw", "format", G_TYPE_STRING, format, "width",
                                            G_TYPE_INT, parameters.width, "height", G_TYPE_INT,
                                            parameters.height, nullptr));
}

/// One view's memory on the device.
struct View {
  View(const ViewSource& view, const Parameters& parameters, const cuda::Stream& stream) : source(view) {
    if (!view.pixels.is_grey8()) grey = cuda::Buffer::on_device(parameters.width, parameters.height);
    if (view.mask.data == nullptr) return;
    mask = cuda::Buffer::on_device(parameters.width, parameters.height);
    cuda::copy(cuda::Transfer::host_to_device, view.mask, mask.plane<std::uint8_t>(), stream);
    stream.synchronize();
  }

  Plane<const std::uint8_t> as_grey(const grey::Image& image, const cuda::Stream& stream) const {
    if (image.format.is_grey8()) return {image.data, image.width, image.height, image.stride};
    cuda::to_grey(image, grey.plane<std::uint8_t>(), stream);
    return grey.plane<const std::uint8_t>();
  }

  ViewSource source;
  cuda::Buffer grey;  // empty where the input is read in place
  cuda::Buffer mask;  // empty where the camera saw the whole view
};

BothSides<View> make_views(const BothSides<ViewSource>& sources, const Parameters& parameters,
                           const cuda::Stream& stream) {
  // Before GCC 10, the members of a braced list are not destroyed if a later one throws.
  View left(sources.left, parameters, stream);
  View right(sources.right, parameters, stream);
  return {std::move(left), std::move(right)};
}

class DevicePairMatcher final : public PairMatcher {
 public:
  DevicePairMatcher(const SharedContext& context, const Parameters& parameters,
                    const BothSides<ViewSource>& views)
      : width_(parameters.width),
        height_(parameters.height),
        state_(context, parameters, views),
        disparity_(context, plain_caps("GRAY16_LE", parameters).get()),
        confidence_(context, plain_caps("GRAY8", parameters).get()) {}

  Owned<GstBuffer> acquire_disparity() override { return disparity_.acquire(); }
  Owned<GstBuffer> acquire_confidence() override { return confidence_.acquire(); }

  double match(const BothSides<GstBuffer*>& inputs, GstBuffer* disparity, GstBuffer* confidence) override {
    State& state = *state_;
    const cuda::Stream& stream = state.queue.stream;
    Batch batch(*state_.context(), state.queue);
    BothSides<grey::Image> images = read(batch, inputs);
    grey::set_sensor_bits(images.left, images.right,
                          [&](const grey::Image& image) { return state.sensor.sensor_bits(image, stream); });

    Results results{first_plane_of<std::uint16_t>(batch.write(disparity_, disparity))};
    if (confidence != nullptr) {
      results.confidence = first_plane_of<std::uint8_t>(batch.write(confidence_, confidence));
    }
    const auto& [left, right] = state.views;
    const Views views{left.as_grey(images.left, stream), right.as_grey(images.right, stream),
                      left.mask.plane<const std::uint8_t>(), right.mask.plane<const std::uint8_t>()};
    state.matcher.match(state.aligner.prepare(views), results, stream);
    state.aligner.finish(results);
    state.density.queue({results.disparity.data, width_, height_, results.disparity.stride}, stream);
    batch.finish();
    return static_cast<double>(state.density.estimates()) / width_ / height_;
  }

  TooNear too_near() const override { return state_->matcher.too_near(); }
  Alignment alignment() const override { return state_->aligner.tracker().alignment(); }
  void reset_alignment() override { state_->aligner.tracker().restart(); }
  std::uint64_t working_bytes() const override { return state_->matcher.working_bytes(); }

 private:
  struct State {
    State(const Parameters& parameters, const BothSides<ViewSource>& sources)
        : matcher(parameters),
          aligner(parameters.settings, parameters.width, parameters.height, parameters.aligns_rows,
                  queue.stream),
          views(make_views(sources, parameters, queue.stream)) {
      for (const Side view : kSides) inlets[sources[view].input].emplace(sources[view].caps, 1);
    }

    Queue queue;
    cuda::DeviceMatcher matcher;
    cuda::DeviceAligner aligner;
    BothSides<View> views;
    BothSides<std::optional<Inlet>> inlets;
    cuda::SensorProbe sensor;
    cuda::DensityProbe density;
  };

  BothSides<grey::Image> read(Batch& batch, const BothSides<GstBuffer*>& inputs) {
    BothSides<Plane<const std::uint8_t>> frames;
    for (const Side i : kSides) {
      std::optional<Inlet>& inlet = state_->inlets[i];
      if (inlet) frames[i] = first_plane_of<const std::uint8_t>(batch.read(*inlet, inputs[i]));
    }
    const auto image_of = [&](const View& view) {
      const Plane<const std::uint8_t>& whole = frames[view.source.input];
      return grey::Image{whole.data, whole.width, whole.height, whole.stride, view.source.pixels}.crop(
          view.source.x, view.source.y, width_, height_);
    };
    return {image_of(state_->views.left), image_of(state_->views.right)};
  }

  int width_;
  int height_;
  InContext<State> state_;
  Outlet disparity_;
  Outlet confidence_;
};

class DeviceDownload final : public Download {
 public:
  DeviceDownload(const SharedContext& context, const GstCaps* caps) : state_(context, caps) {}

  Plane<const std::uint8_t> first_plane(GstBuffer* buffer) override {
    Batch batch(*state_.context(), state_->queue);
    const Plane<std::uint8_t> host = state_->host.plane<std::uint8_t>();
    auto device = first_plane_of<const std::uint8_t>(batch.read(state_->inlet, buffer));
    device.width = host.width;
    cuda::copy(cuda::Transfer::device_to_host, device, host, state_->queue.stream);
    batch.finish();
    return state_->host.plane<const std::uint8_t>();
  }

 private:
  struct State {
    explicit State(const GstCaps* caps) : inlet(caps, 1) {
      const gst::PlaneExtent extent = gst::plane_extent(gst::video_info_of(caps), 0);
      host = cuda::Buffer::for_cpu(extent.row_bytes, extent.rows);
    }

    Queue queue;
    Inlet inlet;
    cuda::Buffer host;
  };

  InContext<State> state_;
};

}  // namespace

std::unique_ptr<PairMatcher> make_pair_matcher(GstElement* element, const Settings& settings, int width,
                                               int height, const BothSides<ViewSource>& views) {
  if (cuda::why_unavailable()) return nullptr;
  const Parameters parameters = resolve(settings, width, height);
  return std::make_unique<DevicePairMatcher>(context_for(element, Memory::system), parameters, views);
}

std::unique_ptr<Download> make_download(GstElement* element, const GstCaps* caps) {
  if (memory_of(caps) != Memory::nvmm) return nullptr;
  return std::make_unique<DeviceDownload>(context_for(element, Memory::system), caps);
}

}  // namespace resstac::gpu
