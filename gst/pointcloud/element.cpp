/**
 * SECTION:element-resstacpointcloud
 *
 * Turns each frame of disparity or depth into a PLY or PCD file of points in metres, with colours from the
 * rectified left view if sink_colour is linked. See docs/resstacpointcloud.md.
 *
 * |[
 * gst-launch-1.0 v4l2src ! resstacrectify calibration=rig.yaml view=both ! resstacsgm \
 *   ! resstacpointcloud max-distance=10 ! multifilesink location=%06d.ply
 * ]|
 */
#include "gst/common/element.hpp"

#include <cmath>
#include <limits>
#include <optional>

#include "gst/common/metric_input.hpp"
#include "gst/common/pool.hpp"
#include "gst/pointcloud/colour_pad.hpp"
#include "src/cloud/cloud.hpp"

namespace resstac::gst {
namespace {

struct CloudOptions : GeometryProperties, cloud::CloudSettings {};

constexpr const char* media_type(cloud::Format format) {
  return format == cloud::Format::ply ? "application/x-ply" : "application/x-pcd";
}

GstElementClass* parent_class = nullptr;

/// Buffers of one size. A cloud that turns out shorter gets its size back when it returns.
class FilePool {
 public:
  ~FilePool() { reset(); }

  Owned<GstBuffer> acquire(std::size_t size) {
    if (size != size_ && size <= std::numeric_limits<gint>::max()) {
      reset();
      pool_.reset(gst_buffer_pool_new());
      GstStructure* config = gst_buffer_pool_get_config(pool_.get());
      gst_buffer_pool_config_set_params(config, nullptr, static_cast<guint>(size), 0, 0);
      gst_buffer_pool_config_set_allocator(config, frame_allocator(), nullptr);
      if (gst_buffer_pool_set_config(pool_.get(), config) && gst_buffer_pool_set_active(pool_.get(), TRUE))
        size_ = size;
    }
    GstBuffer* buffer = nullptr;
    if (size != size_ || gst_buffer_pool_acquire_buffer(pool_.get(), &buffer, nullptr) != GST_FLOW_OK) {
      throw ElementError(
          Error::Kind::memory,
          "Cannot allocate a cloud of " + std::to_string(size) +
              " bytes. Raise stride, so that it is under 2 GB and fits the free memory, or let fewer queue.");
    }
    return Owned<GstBuffer>(buffer);
  }

  void reset() {
    if (pool_) gst_buffer_pool_set_active(pool_.get(), FALSE);
    pool_.reset();
    size_ = 0;
  }

 private:
  Owned<GstBufferPool> pool_;
  std::size_t size_ = 0;
};

/// Apart from the properties and the colour pad, this belongs to the depth stream's thread.
struct PointCloud {
  PointCloud(GstElement* owner, GstElementClass* owner_class)
      : element(owner),
        properties(owner, owner_class),
        sink(add_pad(owner, owner_class, "sink")),
        source(add_pad(owner, owner_class, "src")) {}

  GstFlowReturn process(const Owned<GstBuffer>& buffer);
  Owned<GstBuffer> write(GstBuffer* buffer, const grey::Image* colours);
  void announce(cloud::Format format);

  GstElement* element;
  Properties<CloudOptions> properties;
  GstPad* sink;
  GstPad* source;
  ColourPad colour;
  Liveness liveness;

  std::optional<MetricInput> input;  // from the first start
  GstSegment segment{};
  cloud::CloudSettings settings;
  std::optional<cloud::Format> announced;
  bool warned_of_no_view = false;
  cloud::Writer writer;
  FilePool pool;
};

struct Instance {
  GstElement parent;
  PointCloud* state;
};

PointCloud& state_of(gpointer element) { return *static_cast<Instance*>(element)->state; }

void check_cut(const cloud::CloudSettings& settings) {
  if (settings.max_distance == 0 || settings.min_distance < settings.max_distance) return;
  throw ElementError(Error::Kind::settings,
                     "min-distance=" + rounded_text(settings.min_distance) +
                         " is not below max-distance=" + rounded_text(settings.max_distance) +
                         ", so no point would be kept. Change one of them.");
}

void check_shape(const grey::Image& view, const GstVideoInfo& depth) {
  constexpr double kRounding = 0.05;
  const double stretch = static_cast<double>(view.width) * depth.height / view.height / depth.width;
  if (std::abs(stretch - 1) <= kRounding) return;
  throw ElementError(Error::Kind::input, "The view on sink_colour is " + size_text(view.width, view.height) +
                                             " and the depth is " + size_text(depth.width, depth.height) +
                                             ", so they do not show the same. Give the rectified left view, "
                                             "cropped and turned as the depth is.");
}

void PointCloud::announce(cloud::Format format) {
  if (announced == format) return;
  announced = format;
  gst_pad_push_event(source,
                     gst_event_new_caps(Owned<GstCaps>(gst_caps_new_empty_simple(media_type(format))).get()));
}

Owned<GstBuffer> PointCloud::write(GstBuffer* buffer, const grey::Image* colours) {
  const MappedFrame mapped(buffer, input->video(), GST_MAP_READ);
  const auto frame = component_of<const std::uint16_t>(mapped.frame());
  Owned<GstBuffer> file =
      pool.acquire(cloud::capacity(frame.width, frame.height, settings, colours != nullptr));
  GstMapInfo bytes;
  if (!gst_buffer_map(file.get(), &bytes, GST_MAP_WRITE)) throw std::bad_alloc();
  const std::size_t length = writer.write(frame, input->metric(), settings, colours, bytes.data);
  gst_buffer_unmap(file.get(), &bytes);
  gst_buffer_set_size(file.get(), static_cast<gssize>(length));
  GST_BUFFER_PTS(file.get()) = GST_BUFFER_PTS(buffer);
  GST_BUFFER_DURATION(file.get()) = GST_BUFFER_DURATION(buffer);
  if (GST_BUFFER_IS_DISCONT(buffer)) GST_BUFFER_FLAG_SET(file.get(), GST_BUFFER_FLAG_DISCONT);
  return file;
}

GstFlowReturn PointCloud::process(const Owned<GstBuffer>& buffer) {
  input->update(buffer.get(), properties, [&](const CloudOptions& wanted, const StreamInfo&, Remarks&) {
    check_cut(wanted);
    settings = static_cast<const cloud::CloudSettings&>(wanted);
  });
  announce(settings.format);

  Owned<GstBuffer> file;
  if (!colour.is_linked()) {
    file = write(buffer.get(), nullptr);
  } else if (const auto view =
                 colour.take(pairing_time(segment, GST_BUFFER_PTS(buffer.get())), liveness.is_live(sink))) {
    const MappedFrame mapped(view->buffer.get(), view->video, GST_MAP_READ);
    const grey::Image left = view->left_of(mapped.frame());
    check_shape(left, input->video());
    file = write(buffer.get(), &left);
  } else if (colour.is_interrupted()) {
    return GST_FLOW_FLUSHING;
  } else {
    if (!std::exchange(warned_of_no_view, true)) {
      post_warning(
          element,
          "A frame has no view with its timestamp on sink_colour. The points of such frames are grey. "
          "Take the view from a tee before the matcher, and let nothing drop it on the way.");
    }
    constexpr std::uint8_t kGrey = 128;
    const grey::Image plain{&kGrey, 1, 1, 1, {}};
    file = write(buffer.get(), &plain);
  }
  return gst_pad_push(source, file.release());
}

GstFlowReturn chain(GstPad*, GstObject* element, GstBuffer* buffer) {
  GstFlowReturn flow = GST_FLOW_ERROR;
  run_guarded(element, [&] { flow = state_of(element).process(Owned<GstBuffer>(buffer)); });
  return flow;
}

gboolean sink_event(GstPad* pad, GstObject* element, GstEvent* event) {
  PointCloud& state = state_of(element);
  Owned<GstEvent> owned(event);
  const GstEventType type = GST_EVENT_TYPE(event);
  if (type == GST_EVENT_SEGMENT) gst_event_copy_segment(event, &state.segment);
  if (type == GST_EVENT_GAP) {
    GstClockTime start = 0;
    gst_event_parse_gap(event, &start, nullptr);
    state.colour.skip_to(pairing_time(state.segment, start));
  }
  state.colour.follow_depth(event);
  const bool understood = run_guarded(element, [&] {
    state.input->observe(event);
    if (type == GST_EVENT_CAPS) state.announce(state.properties.get().format);
  });
  // These two describe the frames, and would be wrong for a cloud.
  if (!understood || type == GST_EVENT_CAPS || type == GST_EVENT_TAG) return understood;
  return gst_pad_event_default(pad, element, owned.release());
}

GstStateChangeReturn change_state(GstElement* element, GstStateChange change) {
  PointCloud& state = state_of(element);
  if (change == GST_STATE_CHANGE_READY_TO_PAUSED) {
    state.properties.reset();
    state.input.emplace(state.sink);
    gst_segment_init(&state.segment, GST_FORMAT_UNDEFINED);
    state.announced.reset();
    state.warned_of_no_view = false;
    state.liveness.forget();
    state.colour.start();
  }
  if (change == GST_STATE_CHANGE_PAUSED_TO_READY) state.colour.stop();
  const GstStateChangeReturn result = parent_class->change_state(element, change);
  if (change == GST_STATE_CHANGE_PAUSED_TO_READY) state.pool.reset();
  return result;
}

GstPad* request_new_pad(GstElement* element, GstPadTemplate* pad_template, const gchar*, const GstCaps*) {
  return state_of(element).colour.request(element, pad_template);
}

void release_pad(GstElement* element, GstPad* pad) { state_of(element).colour.release(element, pad); }

void finalize(GObject* element) {
  delete &state_of(element);
  G_OBJECT_CLASS(parent_class)->finalize(element);
}

void install_properties(gpointer element_class) {
  constexpr double kFarthest = 1e6;
  PropertyTable<CloudOptions> table(element_class, GST_PARAM_MUTABLE_PLAYING);
  table.add(&CloudOptions::format, {"format", "Format", "The kind of file that each buffer is"},
            "GstResstacCloudFormat",
            {{cloud::Format::ply, "ply", "Binary PLY, with only the points that exist"},
             {cloud::Format::pcd, "pcd", "Binary PCD in the frame's rows and columns, with NaN for holes"}});
  table.add(&CloudOptions::stride, {"stride", "Stride", "Pixels from one point to the next, across and down"},
            1, kMaxFrameSide);
  table.add(&CloudOptions::min_distance,
            {"min-distance", "Minimum distance",
             "Leave out points nearer than this, in metres along the optical axis"},
            0, kFarthest);
  table.add(
      &CloudOptions::max_distance,
      {"max-distance", "Maximum distance", "Leave out points farther than this, in metres; 0 is no limit"}, 0,
      kFarthest);
  add_geometry_properties(table);
}

void class_init(gpointer any_class, gpointer) {
  GstElementClass* element_class = GST_ELEMENT_CLASS(any_class);
  parent_class = GST_ELEMENT_CLASS(g_type_class_peek_parent(any_class));
  G_OBJECT_CLASS(any_class)->finalize = finalize;
  element_class->change_state = change_state;
  element_class->request_new_pad = request_new_pad;
  element_class->release_pad = release_pad;
  add_metric_template(element_class, "sink", GST_PAD_SINK);
  ColourPad::add_template(element_class);
  const Owned<GstCaps> files(gst_caps_new_empty_simple(media_type(cloud::Format::ply)));
  gst_caps_append(files.get(), gst_caps_new_empty_simple(media_type(cloud::Format::pcd)));
  gst_element_class_add_pad_template(element_class,
                                     gst_pad_template_new("src", GST_PAD_SRC, GST_PAD_ALWAYS, files.get()));
  install_properties(any_class);
  gst_element_class_set_static_metadata(
      element_class, "Point cloud writer", "Filter/Converter/Video",
      "Turns each frame of disparity or depth into a PLY or PCD point cloud", "The resstac project");
}

void instance_init(GTypeInstance* element, gpointer element_class) {
  auto* state = new PointCloud(GST_ELEMENT(element), GST_ELEMENT_CLASS(element_class));
  reinterpret_cast<Instance*>(element)->state = state;
  gst_pad_set_chain_function(state->sink, chain);
  gst_pad_set_event_function(state->sink, sink_event);
  gst_pad_set_query_function(state->sink, query_frame_reader);
  gst_pad_use_fixed_caps(state->source);
}

}  // namespace

bool register_point_cloud(GstPlugin* plugin) {
  static const GType type =
      g_type_register_static_simple(GST_TYPE_ELEMENT, "GstResstacPointCloud", sizeof(GstElementClass),
                                    class_init, sizeof(Instance), instance_init, GTypeFlags{});
  return register_element(plugin, "resstacpointcloud", type);
}

}  // namespace resstac::gst
