#include "gst/sgm/outlet.hpp"

#include "gst/common/recording.hpp"
#include "gst/sgm/negotiation.hpp"

namespace resstac::gst::sgm {
namespace {

Owned<GstEvent> sticky_event(GstPad* pad, GstEventType type) {
  return Owned<GstEvent>(gst_pad_get_sticky_event(pad, type, 0));
}

}  // namespace

Outlet::Outlet(GstAggregator* element, GstPad* pad) : element_(element), pad_(GST_PAD(gst_object_ref(pad))) {
  tag_for_recording(pad);
}

Outlet::~Outlet() { reset(); }

GstFlowReturn Outlet::acquire(GstCaps* caps, const GstSegment& segment, guint32 seqnum,
                              Owned<GstBuffer>& buffer) {
  if (!is_main() && gst_pad_check_reconfigure(pad())) stale_ = true;
  if (caps != wanted_.get() && !(wanted_ && gst_caps_is_strictly_equal(caps, wanted_.get()))) stale_ = true;
  if (stale_) negotiate(caps);
  if (caps != wanted_.get()) wanted_.reset(gst_caps_ref(caps));
  send_segment(segment, seqnum);
  if (buffer) return GST_FLOW_OK;

  GstBuffer* acquired = nullptr;
  const GstFlowReturn flow = gst_buffer_pool_acquire_buffer(pool_.get(), &acquired, nullptr);
  buffer.reset(acquired);
  if (flow == GST_FLOW_ERROR) throw no_memory_for(info_);
  return flow;
}

GstFlowReturn Outlet::push(Owned<GstBuffer> buffer) {
  return is_main() ? gst_aggregator_finish_buffer(element_, buffer.release())
                   : gst_pad_push(pad(), buffer.release());
}

void Outlet::repeat(GstEvent* event) {
  if (GST_EVENT_TYPE(event) == GST_EVENT_GAP && !sticky_event(pad(), GST_EVENT_SEGMENT)) return;
  if (GST_EVENT_TYPE(event) == GST_EVENT_EOS) start_stream();
  gst_pad_push_event(pad(), gst_event_ref(event));
}

void Outlet::reset() {
  if (pool_) gst_buffer_pool_set_active(pool_.get(), FALSE);
  pool_.reset();
  wanted_.reset();
}

void Outlet::start_stream() {
  if (sticky_event(pad(), GST_EVENT_STREAM_START)) return;
  const Owned<gchar> id(g_strdup_printf("%s-%08x", GST_PAD_NAME(pad()), g_random_int()));
  gst_pad_push_event(pad(), gst_event_new_stream_start(id.get()));
}

void Outlet::negotiate(GstCaps* caps) {
  reset();
  const Owned<GstCaps> agreed = agree_on_caps(pad(), caps);
  gst_video_info_from_caps(&info_, agreed.get());
  if (is_main()) {
    gst_aggregator_set_src_caps(element_, agreed.get());
  } else {
    start_stream();
    gst_pad_push_event(pad(), gst_event_new_caps(agreed.get()));
  }
  pool_ = choose_pool(pad(), agreed.get(), info_);
  // A flush discards events and queries, so then all this is done again.
  const Owned<GstCaps> sent(gst_pad_get_current_caps(pad()));
  stale_ = !sent || !gst_caps_is_equal(sent.get(), agreed.get());
}

void Outlet::send_segment(const GstSegment& segment, guint32 seqnum) {
  if (is_main()) {
    GstSegment& pending = GST_AGGREGATOR_PAD(pad())->segment;
#if GST_CHECK_VERSION(1, 18, 0)
    bool changed = false;
    {
      const ObjectLock lock(element_);
      changed = !gst_segment_is_equal(&pending, &segment);
    }
    if (changed) gst_aggregator_update_segment(element_, &segment);
    return;
#else
    const ObjectLock lock(element_);
    pending = segment;  // the base class sends it after a flush, but not when it changes
#endif
  }
  if (const Owned<GstEvent> last = sticky_event(pad(), GST_EVENT_SEGMENT)) {
    const GstSegment* sent = nullptr;
    gst_event_parse_segment(last.get(), &sent);
    if (gst_segment_is_equal(sent, &segment)) return;
  }
  GstEvent* event = gst_event_new_segment(&segment);
  if (seqnum != GST_SEQNUM_INVALID) gst_event_set_seqnum(event, seqnum);
  gst_pad_push_event(pad(), event);
}

}  // namespace resstac::gst::sgm
