#include "gst/common/recording.hpp"

#include "gst/common/owned.hpp"

namespace resstac::gst {
namespace {

GstPadProbeReturn tag_before_buffer(GstPad* pad, GstPadProbeInfo* probe, gpointer data) {
  bool& due = *static_cast<bool*>(data);
  if ((probe->type & GST_PAD_PROBE_TYPE_BUFFER) == 0) {
    due = due || GST_EVENT_TYPE(GST_PAD_PROBE_INFO_EVENT(probe)) == GST_EVENT_CAPS;
  } else if (due) {
    due = false;
    const Owned<GstCaps> caps(gst_pad_get_current_caps(pad));
    const Owned<GstStructure> figures(gst_structure_new_empty("resstac"));
    write_stream_info(read_stream_info(caps.get()), figures.get());
    const Owned<gchar> text(gst_structure_to_string(figures.get()));
    gst_pad_push_event(pad, gst_event_new_tag(gst_tag_list_new(GST_TAG_COMMENT, text.get(), nullptr)));
  }
  return GST_PAD_PROBE_OK;
}

}  // namespace

void tag_for_recording(GstPad* source_pad) {
  const auto types = GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM;
  gst_pad_add_probe(source_pad, static_cast<GstPadProbeType>(types), tag_before_buffer, g_new0(bool, 1),
                    g_free);
}

}  // namespace resstac::gst
