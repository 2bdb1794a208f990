#include "gst/obstacles/picture_pad.hpp"

#include "gst/common/metric_input.hpp"

namespace resstac::gst {
namespace {

using obstacles::kPictureSide;

constexpr const char* kName = "src_picture";

gboolean handle_event(GstPad* pad, GstObject* parent, GstEvent* event) {
  if (GST_EVENT_TYPE(event) != GST_EVENT_QOS) return gst_pad_event_default(pad, parent, event);
  gst_event_unref(event);  // a slow display must not cost the autopilot any frames
  return TRUE;
}

}  // namespace

void PicturePad::add_template(GstElementClass* element_class) {
  const Owned<GstCaps> caps(gst_caps_from_string(GST_VIDEO_CAPS_MAKE("BGRx")));
  gst_caps_set_simple(caps.get(), "width", G_TYPE_INT, kPictureSide, "height", G_TYPE_INT, kPictureSide,
                      nullptr);
  gst_element_class_add_pad_template(element_class,
                                     gst_pad_template_new(kName, GST_PAD_SRC, GST_PAD_ALWAYS, caps.get()));
}

PicturePad::PicturePad(GstElement* element, GstElementClass* element_class)
    : pad_(add_pad(element, element_class, kName)) {
  gst_pad_use_fixed_caps(pad_);
  gst_pad_set_event_function(pad_, handle_event);
}

void PicturePad::follow(GstEvent* event) {
  switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_STREAM_START: {
      const gchar* id = nullptr;
      gst_event_parse_stream_start(event, &id);
      GstEvent* start = gst_event_new_stream_start(take_string(g_strconcat(id, "/picture", nullptr)).c_str());
      guint group = 0;
      if (gst_event_parse_group_id(event, &group)) gst_event_set_group_id(start, group);
      gst_pad_push_event(pad_, start);
      break;
    }
    case GST_EVENT_CAPS: {
      GstCaps* input = nullptr;
      gst_event_parse_caps(event, &input);
      gst_video_info_set_format(&video_, GST_VIDEO_FORMAT_BGRx, kPictureSide, kPictureSide);
      gst_structure_get_fraction(gst_caps_get_structure(input, 0), "framerate", &video_.fps_n, &video_.fps_d);
      gst_pad_push_event(pad_, gst_event_new_caps(Owned<GstCaps>(gst_video_info_to_caps(&video_)).get()));
      gst_pad_mark_reconfigure(pad_);
      break;
    }
    case GST_EVENT_SEGMENT:
    case GST_EVENT_SEGMENT_DONE:
    case GST_EVENT_GAP:
    case GST_EVENT_EOS:
    case GST_EVENT_FLUSH_START:
    case GST_EVENT_FLUSH_STOP:
      gst_pad_push_event(pad_, gst_event_ref(event));
      break;
    default:
      break;
  }
}

GstFlowReturn PicturePad::paint(GstBuffer* source, const Plane<const std::uint16_t>& frame,
                                const depth::Metric& metric, const obstacles::ScanSettings& settings,
                                const obstacles::Attitude& attitude, const obstacles::Scan& scan,
                                Owned<GstBuffer>& picture) {
  if (!gst_pad_is_linked(pad_)) return GST_FLOW_NOT_LINKED;
  if (gst_pad_check_reconfigure(pad_)) {
    // Downstream is not asked for a pool, since that question would wait behind a slow display.
    const Owned<GstCaps> caps(gst_video_info_to_caps(&video_));
    pool_.configure(GST_PAD_PARENT(pad_), Owned<GstQuery>(gst_query_new_allocation(caps.get(), TRUE)).get());
  }
  if (const GstFlowReturn flow = pool_.acquire(picture); flow != GST_FLOW_OK) return flow;
  gst_buffer_copy_into(picture.get(), source, GST_BUFFER_COPY_TIMESTAMPS, 0, static_cast<gsize>(-1));

  if (!painter_) painter_.emplace();
  const MappedFrame mapped(picture.get(), video_, GST_MAP_WRITE);
  const auto pixels = first_plane_of<obstacles::Bgrx>(mapped.frame());
  painter_->paint_sectors(scan, pixels);
  obstacles::Painter::paint_points(frame, metric, settings, attitude, scan.max_range, pixels);
  return GST_FLOW_OK;
}

}  // namespace resstac::gst
