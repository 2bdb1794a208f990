// Prints the distance at the centre of each frame. It needs only GStreamer: the caps say what the values
// mean. The arguments are a pipeline, as for gst-launch-1.0, that ends in disparity or depth:
//
//     centre-distance v4l2src ! resstacrectify calibration=rig.yaml view=both ! resstacsgm
#include <gst/app/gstappsink.h>
#include <gst/video/video.h>

#include <cmath>
#include <optional>
#include <vector>

namespace {

guint16 centre_value(GstSample* sample) {
  GstVideoInfo info;
  GstVideoFrame frame;
  if (!gst_video_info_from_caps(&info, gst_sample_get_caps(sample)) ||
      !gst_video_frame_map(&frame, &info, gst_sample_get_buffer(sample), GST_MAP_READ)) {
    return 0;
  }
  const guint8* row = GST_VIDEO_FRAME_COMP_DATA(&frame, 0) + info.height / 2 * frame.info.stride[0];
  const guint16 value = GST_READ_UINT16_LE(row + info.width / 2 * sizeof(guint16));
  gst_video_frame_unmap(&frame);
  return value;
}

/// In metres, and infinite beyond the stream's range. Nothing if the caps lack the figures.
std::optional<double> distance(guint16 value, const GstStructure* caps) {
  double unit = 0;
  if (gst_structure_get_double(caps, "depth-unit", &unit))
    return value == G_MAXUINT16 ? INFINITY : value * unit;

  int scale = 0, offset = 0;
  double focal = 0, baseline = 0, shift = 0;
  if (!gst_structure_get(caps, "disparity-scale", G_TYPE_INT, &scale, "disparity-offset", G_TYPE_INT, &offset,
                         "focal-x", G_TYPE_DOUBLE, &focal, "baseline", G_TYPE_DOUBLE, &baseline,
                         "disparity-shift", G_TYPE_DOUBLE, &shift, nullptr)) {
    return std::nullopt;
  }
  const double parallax = static_cast<double>(value) / scale + offset + shift;
  return parallax > 0 ? focal * baseline / parallax : INFINITY;
}

bool print_distance(GstSample* sample) {
  const guint16 value = centre_value(sample);
  const std::optional<double> metres =
      distance(value, gst_caps_get_structure(gst_sample_get_caps(sample), 0));
  if (!metres) {
    g_printerr("The stream carries no geometry. Use resstacrectify, or end with resstacdepth.\n");
  } else if (value == 0) {
    g_print("unknown\n");
  } else {
    g_print("%.3f m\n", *metres);
  }
  return metres.has_value();
}

/// Empties the bus, which would otherwise grow for as long as the pipeline runs. False after an error.
bool report_messages(GstBus* bus) {
  bool healthy = true;
  const auto types = static_cast<GstMessageType>(GST_MESSAGE_ERROR | GST_MESSAGE_WARNING);
  while (GstMessage* message = gst_bus_pop_filtered(bus, types)) {
    const bool is_error = GST_MESSAGE_TYPE(message) == GST_MESSAGE_ERROR;
    g_autoptr(GError) problem = nullptr;
    (is_error ? gst_message_parse_error : gst_message_parse_warning)(message, &problem, nullptr);
    g_printerr("%s\n", problem->message);
    gst_message_unref(message);
    healthy = healthy && !is_error;
  }
  return healthy;
}

}  // namespace

int main(int argc, char** argv) {
  gst_init(&argc, &argv);
  if (argc < 2) {
    g_printerr("Usage: centre-distance PIPELINE...   which ends in disparity or depth\n");
    return 2;
  }
  std::vector<const char*> words(argv + 1, argv + argc);
  // With max-buffers, a slow reader holds the matcher back, which then drops live pairs rather than piling
  // them up.
  words.insert(words.end(), {"!", "appsink", "name=frames", "caps=video/x-raw,format=GRAY16_LE", "sync=false",
                             "max-buffers=2", nullptr});
  g_autoptr(GError) error = nullptr;
  g_autoptr(GstElement) pipeline = gst_parse_launchv(words.data(), &error);
  if (error != nullptr) {
    g_printerr("%s\n", error->message);
    return 1;
  }
  g_autoptr(GstElement) sink = gst_bin_get_by_name(GST_BIN(pipeline), "frames");
  g_autoptr(GstBus) bus = gst_element_get_bus(pipeline);

  bool healthy = gst_element_set_state(pipeline, GST_STATE_PLAYING) != GST_STATE_CHANGE_FAILURE;
  // A pipeline that fails sends no more frames, so never wait for one without a limit.
  while (healthy && !gst_app_sink_is_eos(GST_APP_SINK(sink))) {
    g_autoptr(GstSample) sample = gst_app_sink_try_pull_sample(GST_APP_SINK(sink), 100 * GST_MSECOND);
    healthy = (sample == nullptr || print_distance(sample)) && report_messages(bus);
  }
  healthy = report_messages(bus) && healthy;
  gst_element_set_state(pipeline, GST_STATE_NULL);
  return healthy ? 0 : 1;
}
