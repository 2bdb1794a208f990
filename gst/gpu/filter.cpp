#include "gst/gpu/filter.hpp"

#include <optional>
#include <vector>

#include "cuda/pixels.hpp"
#include "gst/common/mapped_frame.hpp"
#include "gst/gpu/ports.hpp"
#include "gst/gpu/resident.hpp"
#include "src/grey/sensor_bits.hpp"
#include "src/rectify/frame_plan.hpp"

namespace resstac::gpu {
namespace {

using gst::component_of;

template <typename Byte>
Plane<Byte> plane_at(const GstVideoFrame& frame, const Placement& at, int width, int height) {
  const std::ptrdiff_t stride = frame.info.stride[at.plane];
  return {static_cast<Byte*>(frame.data[at.plane]) + at.row * stride + at.byte, width, height, stride};
}

/// A Job's tables on the device.
class Operation {
 public:
  virtual ~Operation() = default;
  virtual void queue(const GstVideoFrame& input, const GstVideoFrame& output, const cuda::Stream& stream) = 0;
};

/// As FrameRectifier.
class Rectifying final : public Operation {
 public:
  Rectifying(const FramePlan& plan, const cuda::Stream& stream) : plan_(plan) {
    for (const ResampleMap& map : plan.maps) resamplers_.emplace_back(map, stream);
    if (plan.convert) grey_ = cuda::Buffer::on_device(plan.input_size.width, plan.input_size.height);
  }

  void queue(const GstVideoFrame& input, const GstVideoFrame& output, const cuda::Stream& stream) override {
    const GstVideoFrame source = plan_.convert ? to_grey(input, *plan_.convert, stream) : input;
    for (const ResampleJob& job : plan_.jobs) {
      const ResampleMap& map = plan_.maps[job.map];
      const PixelLayout& layout = job.layout;
      const int sample_bytes = layout.type == SampleType::byte ? 1 : 2;
      // One launch serves the neighbouring channels that have the same black.
      for (int first = 0, count = 0; first < layout.channels; first += count) {
        count = 1;
        while (first + count < layout.channels && layout.black[first + count] == layout.black[first]) ++count;
        auto from = plane_at<const std::uint8_t>(source, job.input, map.input_width, map.input_height);
        auto to = plane_at<std::uint8_t>(output, job.output, map.width, map.height);
        from.data += first * sample_bytes;
        to.data += first * sample_bytes;
        resamplers_[job.map].resample({from, layout.input_step}, {to, layout.output_step}, layout.type,
                                      layout.black[first], stream, count);
      }
    }
  }

 private:
  GstVideoFrame to_grey(GstVideoFrame frame, const grey::Format& format, const cuda::Stream& stream) {
    grey::Image image{static_cast<const std::uint8_t*>(frame.data[0]), plan_.input_size.width,
                      plan_.input_size.height, frame.info.stride[0], format};
    sensor_bits_.set(image, [this, &stream](const grey::Image& words) {
      if (!probe_) probe_.emplace();
      return probe_->sensor_bits(words, stream);
    });
    cuda::to_grey(image, grey_.plane<std::uint8_t>(), stream);
    frame.data[0] = grey_.data();
    frame.info.stride[0] = grey_.stride();
    return frame;
  }

  const FramePlan& plan_;
  std::vector<cuda::Resampler> resamplers_;  // one for each map
  cuda::Buffer grey_;
  std::optional<cuda::SensorProbe> probe_;
  grey::SteadySensorBits sensor_bits_;
};

class Colouring final : public Operation {
 public:
  Colouring(const colour::Table& table, const cuda::Stream& stream) : table_(table, stream) {}

  void queue(const GstVideoFrame& input, const GstVideoFrame& output, const cuda::Stream& stream) override {
    if (GST_VIDEO_FRAME_FORMAT(&input) == GST_VIDEO_FORMAT_GRAY8) {
      paint(component_of<const std::uint8_t>(input), output, stream);
    } else {
      paint(component_of<const std::uint16_t>(input), output, stream);
    }
  }

 private:
  template <typename Value>
  void paint(const Plane<const Value>& values, const GstVideoFrame& output,
             const cuda::Stream& stream) const {
    if (GST_VIDEO_INFO_IS_RGB(&output.info)) {
      table_.paint_packed(values, gst::first_plane_of<std::uint8_t>(output),
                          GST_VIDEO_FRAME_COMP_PSTRIDE(&output, 0), stream);
    } else {
      table_.paint_yuv420(values,
                          {component_of<std::uint8_t>(output, 0), component_of<std::uint8_t>(output, 1),
                           component_of<std::uint8_t>(output, 2), GST_VIDEO_FRAME_COMP_PSTRIDE(&output, 1)},
                          stream);
    }
  }

  cuda::ColourTable table_;
};

class Measuring final : public Operation {
 public:
  Measuring(const depth::Table& table, const cuda::Stream& stream) : table_(table, stream) {}

  void queue(const GstVideoFrame& input, const GstVideoFrame& output, const cuda::Stream& stream) override {
    table_.convert(component_of<const std::uint16_t>(input), component_of<std::uint16_t>(output), stream);
  }

 private:
  cuda::DepthTable table_;
};

std::unique_ptr<Operation> upload(const FramePlan& plan, const cuda::Stream& stream) {
  return std::make_unique<Rectifying>(plan, stream);
}
std::unique_ptr<Operation> upload(const colour::Table& table, const cuda::Stream& stream) {
  return std::make_unique<Colouring>(table, stream);
}
std::unique_ptr<Operation> upload(const depth::Table& table, const cuda::Stream& stream) {
  return std::make_unique<Measuring>(table, stream);
}

class DeviceFilter final : public Filter {
 public:
  DeviceFilter(const SharedContext& context, const GstCaps* input, const GstCaps* output)
      : outlet_(context, output), state_(context, input) {}

  gst::Owned<GstBuffer> acquire_output() override { return outlet_.acquire(); }

  void run(const Job& job, GstBuffer* input, GstBuffer* output) override {
    State& state = *state_;
    Batch batch(*state_.context(), state.queue);
    if (job != state.job) {
      state.operation =
          std::visit([&](const auto& tables) { return upload(*tables, state.queue.stream); }, job);
      state.job = job;
    }
    const GstVideoFrame source = batch.read(state.inlet, input);
    state.operation->queue(source, batch.write(outlet_, output), state.queue.stream);
    batch.finish();
  }

 private:
  struct State {
    explicit State(const GstCaps* input) : inlet(input) {}
    Queue queue;
    Inlet inlet;
    Job job;  // keeps alive what the operation refers to
    std::unique_ptr<Operation> operation;
  };

  Outlet outlet_;
  InContext<State> state_;
};

}  // namespace

std::unique_ptr<Filter> make_filter(GstElement* element, const GstCaps* input, const GstCaps* output) {
  return std::make_unique<DeviceFilter>(context_for(element, memory_of(output)), input, output);
}

bool is_resident(GstBuffer* buffer) { return Resident::in(buffer) != nullptr; }

}  // namespace resstac::gpu
