#include "gst/sgm/src_pad.hpp"

#include <string>

#include "gst/common/element.hpp"
#include "gst/common/errors.hpp"

namespace resstac::gst::sgm {
namespace {

Owned<GstEvent> sticky_event(GstPad* pad, GstEventType type) {
  return Owned<GstEvent>(gst_pad_get_sticky_event(pad, type, 0));
}

void start_stream(GstPad* pad) {
  if (sticky_event(pad, GST_EVENT_STREAM_START)) return;
  const Owned<gchar> id(g_strdup_printf("%s-%08x", GST_PAD_NAME(pad), g_random_int()));
  gst_pad_push_event(pad, gst_event_new_stream_start(id.get()));
}

void push_event(GstPad* pad, Owned<GstEvent> event) {
  if (GST_EVENT_TYPE(event.get()) == GST_EVENT_GAP && !sticky_event(pad, GST_EVENT_SEGMENT)) return;
  start_stream(pad);
  gst_pad_push_event(pad, event.release());
}

}  // namespace

Owned<GstCaps> agree_on_caps(GstPad* pad, GstCaps* wanted) {
  const Owned<GstCaps> offered(gst_pad_peer_query_caps(pad, wanted));
  Owned<GstCaps> common(gst_caps_intersect_full(wanted, offered.get(), GST_CAPS_INTERSECT_FIRST));
  if (gst_caps_is_empty(common.get())) {
    throw ElementError(
        Error::Kind::input,
        std::string("The element after the ") + GST_PAD_NAME(pad) + " pad does not take " +
            take_string(gst_caps_to_string(wanted)) +
            ". The output has the size and rate of the views: change those before resstacsgm.");
  }
  if (gst_pad_peer_query_accept_caps(pad, wanted)) return Owned<GstCaps>(gst_caps_ref(wanted));
  return Owned<GstCaps>(gst_caps_fixate(common.release()));
}

void SrcPad::prepare(GstCaps* caps, const GstSegment& segment, guint32 seqnum, bool at_once) {
  if (!is_main() && gst_pad_check_reconfigure(pad())) stale_ = true;
  if (stale_ || (caps != wanted_.get() && !gst_caps_is_strictly_equal(caps, wanted_.get()))) negotiate(caps);
  wanted_.reset(gst_caps_ref(caps));

  if (is_main() && leave_segment_to_base_class(segment) && !at_once) return;
  if (const Owned<GstEvent> last = sticky_event(pad(), GST_EVENT_SEGMENT)) {
    const GstSegment* sent = nullptr;
    gst_event_parse_segment(last.get(), &sent);
    if (gst_segment_is_equal(sent, &segment)) return;
  }
  GstEvent* event = gst_event_new_segment(&segment);
  if (seqnum != GST_SEQNUM_INVALID) gst_event_set_seqnum(event, seqnum);
  gst_pad_push_event(pad(), event);
}

void SrcPad::negotiate(GstCaps* caps) {
  pool_.reset();
  const Owned<GstCaps> agreed = agree_on_caps(pad(), caps);
  RESSTAC_LOG(DEBUG, element_, "%s gets %" GST_PTR_FORMAT, GST_PAD_NAME(pad()), agreed.get());
  gst_video_info_from_caps(&info_, agreed.get());
  if (is_main()) {
    gst_aggregator_set_src_caps(element_, agreed.get());
  } else {
    push_event(pad(), Owned<GstEvent>(gst_event_new_caps(agreed.get())));
  }
  const Owned<GstQuery> query(gst_query_new_allocation(agreed.get(), TRUE));
  gst_pad_peer_query(pad(), query.get());  // unanswered, it asks for nothing
  pool_.configure(element_, query.get());
  // A flush discards events and queries, so then all this is done again.
  const Owned<GstCaps> sent(gst_pad_get_current_caps(pad()));
  stale_ = !sent || !gst_caps_is_equal(sent.get(), agreed.get());
}

/// False if the base class will send it only after a flush, and not because it has changed.
bool SrcPad::leave_segment_to_base_class(const GstSegment& segment) {
  GstSegment& pending = GST_AGGREGATOR_PAD(pad())->segment;
#if GST_CHECK_VERSION(1, 18, 0)
  {
    const ObjectLock lock(element_);
    if (gst_segment_is_equal(&pending, &segment)) return true;
  }
  gst_aggregator_update_segment(element_, &segment);
  return true;
#else
  const ObjectLock lock(element_);
  pending = segment;
  return false;
#endif
}

void PushThread::push(GstPad* pad, Owned<GstBuffer> buffer, Owned<GstEvent> event) {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [this] { return !pad_; });
  if (!thread_.joinable()) thread_ = std::thread([this] { run(); });
  pad_.reset(GST_PAD(gst_object_ref(pad)));
  buffer_ = std::move(buffer);
  event_ = std::move(event);
  changed_.notify_all();
}

GstFlowReturn PushThread::wait() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [this] { return !pad_; });
  return flow_;
}

void PushThread::stop() {
  std::unique_lock lock(mutex_);
  std::thread thread = std::move(thread_);
  if (!thread.joinable()) return;
  stopping_ = true;
  changed_.notify_all();
  lock.unlock();
  thread.join();
  lock.lock();
  stopping_ = false;
}

void PushThread::run() {
  std::unique_lock lock(mutex_);
  while (true) {
    changed_.wait(lock, [this] { return pad_ || stopping_; });
    if (!pad_) return;
    GstFlowReturn flow = flow_;
    lock.unlock();
    if (buffer_) flow = gst_pad_push(pad_.get(), buffer_.release());
    if (event_) push_event(pad_.get(), std::move(event_));
    lock.lock();
    flow_ = flow;
    pad_.reset();
    changed_.notify_all();
  }
}

}  // namespace resstac::gst::sgm
