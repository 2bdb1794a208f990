#include "gst/sgm/producer.hpp"

#include <string>
#include <utility>

#include "gst/common/errors.hpp"
#include "gst/sgm/negotiation.hpp"

#define GST_CAT_DEFAULT resstac_sgm_debug

namespace resstac::gst::sgm {
namespace {

// A meta without tags says nothing about the pixels: a capture time or a timecode, for one.
gboolean copy_untagged_meta(GstBuffer* source, GstMeta** meta, gpointer destination) {
  const GstMetaInfo* info = (*meta)->info;
  const gchar* const* tags = gst_meta_api_type_get_tags(info->api);
  // A parent buffer would be kept from its camera's pool for as long as the output lives.
  if ((tags == nullptr || tags[0] == nullptr) && info->transform_func != nullptr &&
      info->api != GST_PARENT_BUFFER_META_API_TYPE) {
    GstMetaTransformCopy whole{FALSE, 0, static_cast<gsize>(-1)};
    info->transform_func(static_cast<GstBuffer*>(destination), *meta, source, _gst_meta_transform_copy,
                         &whole);
  }
  return TRUE;
}

void stamp(GstBuffer* output, GstBuffer* left, GstBuffer* right, bool discontinuous) {
  GST_BUFFER_PTS(output) = GST_BUFFER_PTS(left);
  GST_BUFFER_DURATION(output) = GST_BUFFER_DURATION(left);
  // Pairs come at the rate of the slower camera.
  if (GST_BUFFER_DURATION_IS_VALID(right) && GST_BUFFER_DURATION(right) > GST_BUFFER_DURATION(left)) {
    GST_BUFFER_DURATION(output) = GST_BUFFER_DURATION(right);
  }
  GST_BUFFER_OFFSET(output) = GST_BUFFER_OFFSET(left);
  GST_BUFFER_OFFSET_END(output) = GST_BUFFER_OFFSET_END(left);
  if (discontinuous || GST_BUFFER_IS_DISCONT(left)) GST_BUFFER_FLAG_SET(output, GST_BUFFER_FLAG_DISCONT);
  gst_buffer_foreach_meta(left, copy_untagged_meta, output);
}

// Either output alone keeps the stream going; a failure of either stops it.
GstFlowReturn combine(GstFlowReturn disparity, GstFlowReturn confidence) {
  if (confidence <= GST_FLOW_NOT_NEGOTIATED) return confidence;
  const bool unwanted = disparity == GST_FLOW_NOT_LINKED || disparity == GST_FLOW_EOS;
  return unwanted && confidence != GST_FLOW_NOT_LINKED ? confidence : disparity;
}

}  // namespace

Producer::Outcome Producer::produce(FramePair frames, Layout layout, const Options& options,
                                    bool discontinuous, bool assess) {
  configure(frames, layout, options);
  const InputFrame& left = frames[format_->views[kLeft].input];
  const InputFrame& right = frames[format_->views[kRight].input];

  Outcome outcome;
  Owned<GstBuffer> disparity = matcher_->own_disparity_buffer();
  outcome.flow =
      state_.disparity.acquire(disparity_caps_.get(), left.segment, left.segment_seqnum, disparity);
  if (outcome.flow != GST_FLOW_OK) return outcome;

  Owned<GstBuffer> confidence;
  GstFlowReturn confidence_flow = GST_FLOW_NOT_LINKED;
  const std::shared_ptr<Outlet> confidence_outlet = state_.confidence();
  if (confidence_outlet && gst_pad_is_linked(confidence_outlet->pad())) {
    state_.courier.wait();
    confidence = matcher_->own_confidence_buffer();
    confidence_flow =
        confidence_outlet->acquire(confidence_caps_.get(), left.segment, left.segment_seqnum, confidence);
  }

  const GstClockTime start = gst_util_get_timestamp();
  const BothSides<GstBuffer*> inputs = {frames[kLeft].buffer.get(),
                                        frames[layout == Layout::separate ? kRight : kLeft].buffer.get()};
  outcome.coverage =
      matcher_->match(inputs, options.sensor_bits, {disparity.get(), &state_.disparity.info()},
                      {confidence.get(), confidence ? &confidence_outlet->info() : nullptr}, assess);
  outcome.match_time = GST_CLOCK_DIFF(start, gst_util_get_timestamp());
  outcome.matched = true;
  state_.statistics.update([&](Statistics& statistics) {
    ++statistics.pairs;
    statistics.frame_time = outcome.match_time;
    statistics.density = outcome.coverage.density;
  });

  stamp(disparity.get(), left.buffer.get(), right.buffer.get(), discontinuous);
  if (confidence) stamp(confidence.get(), left.buffer.get(), right.buffer.get(), discontinuous);
  frames = {};  // a push may block, and cameras have few buffers

  const bool with_confidence = confidence != nullptr;
  if (with_confidence) state_.courier.send(confidence_outlet, std::move(confidence));
  const GstFlowReturn disparity_flow = state_.disparity.push(std::move(disparity));
  if (with_confidence) confidence_flow = state_.courier.wait();
  // Releasing the pad makes it flush, which is no reason to stop.
  if (confidence_flow == GST_FLOW_FLUSHING) confidence_flow = GST_FLOW_NOT_LINKED;
  outcome.flow = combine(disparity_flow, confidence_flow);
  return outcome;
}

void Producer::configure(const FramePair& frames, Layout layout, const Options& options) {
  const auto& first = frames[kLeft].format;
  const auto& second = layout == Layout::separate ? frames[kRight].format : first;
  const bool same_format = matcher_ && format_->inputs[kLeft] == first && format_->inputs[kRight] == second &&
                           format_->layout == layout && format_->swap_views == options.swap_views;
  if (same_format && settings_revision_ == options.settings_revision) return;
  settings_revision_ = options.settings_revision;

  if (same_format) {
    // A running stream survives a bad setting, which may be one step of several towards a good one.
    try {
      make_matcher(options.settings);
    } catch (const Error& error) {
      post_warning(state_.element,
                   (std::string(error.what()) + " The previous settings stay in use.").c_str());
    }
    return;
  }
  matcher_.reset();
  format_ = std::make_shared<const PairFormat>(BothSides<std::shared_ptr<const InputFormat>>{first, second},
                                               layout, options.swap_views);
  const auto warning = shape_warning(format_->inputs[format_->views[kLeft].input]->stream, format_->width,
                                     format_->height, format_->pixel_aspect_n, format_->pixel_aspect_d);
  if (warning) post_warning(state_.element, warning->c_str());
  make_matcher(options.settings);
}

void Producer::make_matcher(const Settings& settings) {
  matcher_ = std::make_unique<FrameMatcher>(state_.element, settings, format_);
  disparity_caps_ = format_->output_caps(kDisparityFormat, disparity_info(format_->stream, settings));
  confidence_caps_ = format_->output_caps(kConfidenceFormat, confidence_info(format_->stream));

  ++matchers_made_;
  Backend before = Backend::automatic;
  state_.statistics.update([&](Statistics& statistics) {
    before = std::exchange(statistics.backend, matcher_->backend());
    statistics.threads = matcher_->threads();
    statistics.working_bytes = matcher_->working_bytes();
  });
  GST_INFO_OBJECT(state_.element, "matching %dx%d on %s with %d threads", format_->width, format_->height,
                  name_of(matcher_->backend()), matcher_->threads());
  if (before == matcher_->backend()) return;
  if (settings.backend == Backend::automatic && matcher_->backend() != Backend::cuda) {
    GST_INFO_OBJECT(state_.element, "not using the GPU: %s",
                    why_unavailable(Backend::cuda).value_or("it could not take this stream").c_str());
  }
  g_object_notify(G_OBJECT(state_.element), "active-backend");
}

}  // namespace resstac::gst::sgm
