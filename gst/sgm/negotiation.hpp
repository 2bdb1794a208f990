// Which caps the pads take, and where their buffers come from.
#pragma once

#include <gst/video/video.h>

#include "gst/common/owned.hpp"
#include "resstac/resstac.hpp"

namespace resstac::gst::sgm {

constexpr GstVideoFormat kDisparityFormat = GST_VIDEO_FORMAT_GRAY16_LE;
constexpr GstVideoFormat kConfidenceFormat = GST_VIDEO_FORMAT_GRAY8;

Owned<GstCaps> sink_template_caps();
Owned<GstCaps> source_template_caps(GstVideoFormat format);

/// Takes the kinds of memory that this machine cannot use out of the answer to a sink pad's query.
void withhold_unusable_memory(GstQuery* answered);

/// Answers an upstream element's allocation query.
void propose_allocation(GstQuery* query);

/// The fixed caps to send for `wanted`. Throws Error if the pad's peer takes none.
Owned<GstCaps> agree_on_caps(GstPad* source_pad, GstCaps* wanted);

/// An active pool for the caps that the pad has just sent: the peer's if it offers one that fits.
/// Throws Error if there is no memory for it.
Owned<GstBufferPool> choose_pool(GstPad* source_pad, GstCaps* caps, const GstVideoInfo& info);

/// The error for output frames that cannot be allocated.
Error no_memory_for(const GstVideoInfo& info);

}  // namespace resstac::gst::sgm
