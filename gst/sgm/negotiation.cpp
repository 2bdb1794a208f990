#include "gst/sgm/negotiation.hpp"

#include <algorithm>
#include <string>
#include <vector>

#include "gst/gpu/caps.hpp"
#include "gst/sgm/frame_allocator.hpp"
#include "gst/sgm/grey_format.hpp"
#include "gst/sgm/input_format.hpp"

namespace resstac::gst::sgm {
namespace {

constexpr guint kHeldInputs = 3;  // one being matched and two queued
constexpr gsize kCacheLineMask = 63;

// A pool that fails to allocate its minimum while it starts leaks what it got, so it starts empty.
bool fill(GstBufferPool* pool, guint count) {
  GstBufferPoolAcquireParams params{};
  params.flags = GST_BUFFER_POOL_ACQUIRE_FLAG_DONTWAIT;
  std::vector<Owned<GstBuffer>> buffers;
  GstBuffer* buffer = nullptr;
  while (buffers.size() < count && gst_buffer_pool_acquire_buffer(pool, &buffer, &params) == GST_FLOW_OK) {
    buffers.emplace_back(buffer);
  }
  if (buffers.size() < count) gst_buffer_pool_set_active(pool, FALSE);
  return buffers.size() == count;
}

bool activate(GstBufferPool* pool, GstCaps* caps, guint size, guint least, guint most, bool with_video_meta) {
  GstAllocationParams params;
  gst_allocation_params_init(&params);
  params.align = kCacheLineMask;
  GstStructure* config = gst_buffer_pool_get_config(pool);
  const bool plain = G_OBJECT_TYPE(pool) == GST_TYPE_VIDEO_BUFFER_POOL;  // other kinds know their own memory
  gst_buffer_pool_config_set_params(config, caps, size, plain ? 0 : least, most);
  gst_buffer_pool_config_set_allocator(config, plain ? frame_allocator() : nullptr, &params);
  if (with_video_meta) gst_buffer_pool_config_add_option(config, GST_BUFFER_POOL_OPTION_VIDEO_META);
  return gst_buffer_pool_set_config(pool, config) && gst_buffer_pool_set_active(pool, TRUE) &&
         (!plain || fill(pool, least));
}

}  // namespace

Owned<GstCaps> sink_template_caps() { return gpu::template_caps(grey_convertible_caps().get()); }

Owned<GstCaps> source_template_caps(GstVideoFormat format) {
  Owned<GstCaps> caps(gst_caps_from_string(GST_VIDEO_CAPS_MAKE("GRAY8")));
  gst_caps_set_simple(caps.get(), "format", G_TYPE_STRING, gst_video_format_to_string(format), nullptr);
  return caps;
}

void withhold_unusable_memory(GstQuery* answered) {
  GstCaps* caps = nullptr;
  if (GST_QUERY_TYPE(answered) == GST_QUERY_CAPS) {
    gst_query_parse_caps_result(answered, &caps);
    if (caps != nullptr) gst_query_set_caps_result(answered, gpu::without_unusable_memory(caps).get());
  } else if (GST_QUERY_TYPE(answered) == GST_QUERY_ACCEPT_CAPS) {
    gst_query_parse_accept_caps(answered, &caps);
    if (!gpu::is_usable(gpu::memory_of(caps))) gst_query_set_accept_caps_result(answered, FALSE);
  }
}

void propose_allocation(GstQuery* query) {
  gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, nullptr);
  GstCaps* caps = nullptr;
  gst_query_parse_allocation(query, &caps, nullptr);
  GstVideoInfo info;
  if (caps != nullptr && gst_video_info_from_caps(&info, caps)) {
    gst_query_add_allocation_pool(query, nullptr, static_cast<guint>(info.size), kHeldInputs, 0);
  }
}

Owned<GstCaps> agree_on_caps(GstPad* source_pad, GstCaps* wanted) {
  const Owned<GstCaps> offered(gst_pad_peer_query_caps(source_pad, wanted));
  Owned<GstCaps> common(gst_caps_intersect_full(wanted, offered.get(), GST_CAPS_INTERSECT_FIRST));
  if (gst_caps_is_empty(common.get())) {
    throw Error(Error::Kind::input,
                std::string("The element after the ") + GST_PAD_NAME(source_pad) + " pad does not take " +
                    take_string(gst_caps_to_string(wanted)) +
                    ". The output has the size and rate of the views: change those before resstacsgm.");
  }
  if (gst_pad_peer_query_accept_caps(source_pad, wanted)) return Owned<GstCaps>(gst_caps_ref(wanted));
  return Owned<GstCaps>(gst_caps_fixate(common.release()));
}

Owned<GstBufferPool> choose_pool(GstPad* source_pad, GstCaps* caps, const GstVideoInfo& info) {
  const Owned<GstQuery> query(gst_query_new_allocation(caps, TRUE));
  gst_pad_peer_query(source_pad, query.get());  // unanswered, it asks for nothing
  const bool with_video_meta = gst_query_find_allocation_meta(query.get(), GST_VIDEO_META_API_TYPE, nullptr);

  GstBufferPool* offered = nullptr;
  guint size = 0;
  guint least = 0;
  guint most = 0;
  if (gst_query_get_n_allocation_pools(query.get()) > 0) {
    gst_query_parse_nth_allocation_pool(query.get(), 0, &offered, &size, &least, &most);
  }
  Owned<GstBufferPool> pool(offered);
  const auto frame_size = static_cast<guint>(info.size);
  if (pool && activate(pool.get(), caps, std::max(size, frame_size), least, most, with_video_meta))
    return pool;

  pool.reset(gst_video_buffer_pool_new());
  if (activate(pool.get(), caps, frame_size, least, 0, with_video_meta)) return pool;
  throw no_memory_for(info);
}

Error no_memory_for(const GstVideoInfo& info) {
  return {Error::Kind::memory, "Cannot allocate " + size_text(info) + " output frames of " +
                                   std::to_string(info.size) +
                                   " bytes. Scale the views down, or let fewer frames queue downstream."};
}

}  // namespace resstac::gst::sgm
