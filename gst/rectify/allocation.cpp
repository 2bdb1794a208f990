#include "gst/rectify/allocation.hpp"

#include <gst/video/video.h>

#include <algorithm>

#include "gst/common/owned.hpp"

namespace resstac::gst::rectify {

void propose_input_allocation(GstQuery* query) {
  gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, nullptr);
}

bool decide_output_allocation(GstQuery* query) {
  GstCaps* caps = nullptr;
  gst_query_parse_allocation(query, &caps, nullptr);
  GstVideoInfo info;
  if (caps == nullptr || !gst_video_info_from_caps(&info, caps)) return false;

  const bool offered = gst_query_get_n_allocation_pools(query) > 0;
  GstBufferPool* offer = nullptr;
  guint size = 0, least = 0, most = 0;
  if (offered) gst_query_parse_nth_allocation_pool(query, 0, &offer, &size, &least, &most);
  const Owned<GstBufferPool> pool(offer != nullptr ? offer : gst_video_buffer_pool_new());
  size = std::max(size, static_cast<guint>(info.size));

  if (gst_query_find_allocation_meta(query, GST_VIDEO_META_API_TYPE, nullptr)) {
    GstStructure* config = gst_buffer_pool_get_config(pool.get());
    gst_buffer_pool_config_set_params(config, caps, size, least, most);
    gst_buffer_pool_config_add_option(config, GST_BUFFER_POOL_OPTION_VIDEO_META);
    gst_buffer_pool_set_config(pool.get(), config);
  }
  if (offered) {
    gst_query_set_nth_allocation_pool(query, 0, pool.get(), size, least, most);
  } else {
    gst_query_add_allocation_pool(query, pool.get(), size, least, most);
  }
  return true;
}

}  // namespace resstac::gst::rectify
