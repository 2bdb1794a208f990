#include "gst/common/pool.hpp"

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <string>
#include <vector>

#include "gst/common/element.hpp"
#include "gst/common/errors.hpp"
#include "gst/common/mapped_frame.hpp"

namespace resstac::gst {
namespace {

constexpr gsize kCacheLineMask = 63;

using GstResstacFrameAllocator = GstAllocator;
using GstResstacFrameAllocatorClass = GstAllocatorClass;

G_DEFINE_TYPE(GstResstacFrameAllocator, gst_resstac_frame_allocator, GST_TYPE_ALLOCATOR)

// The result is ordinary system memory, so this allocator needs no function to map or free it.
GstMemory* allocate(GstAllocator*, gsize size, GstAllocationParams* params) {
  const gsize total = params->prefix + size + params->padding;
  void* data = nullptr;
  if (posix_memalign(&data, std::max(params->align + 1, sizeof data), total) != 0) return nullptr;
  std::memset(data, 0, total);  // the padding of rows is never written, and may end up in a file
  return gst_memory_new_wrapped(params->flags, data, total, params->prefix, size, data, std::free);
}

void gst_resstac_frame_allocator_class_init(GstAllocatorClass* allocator_class) {
  static_cast<void>(gst_resstac_frame_allocator_parent_class);  // there is nothing to chain up to
  allocator_class->alloc = allocate;
}

void gst_resstac_frame_allocator_init(GstAllocator* allocator) {
  GST_OBJECT_FLAG_SET(allocator, GST_OBJECT_FLAG_MAY_BE_LEAKED);
}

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

bool activate(GstBufferPool* pool, GstQuery* answer, guint size, guint least, guint most) {
  GstCaps* caps = nullptr;
  gst_query_parse_allocation(answer, &caps, nullptr);
  GstAllocator* allocator = nullptr;
  GstAllocationParams params;
  gst_allocation_params_init(&params);
  if (gst_query_get_n_allocation_params(answer) > 0) {
    gst_query_parse_nth_allocation_param(answer, 0, &allocator, &params);
    if (allocator != nullptr) gst_object_unref(allocator);  // the query still holds it
  }
  params.align |= kCacheLineMask;
  // Other kinds of pool and allocator know their own memory.
  const bool plain =
      (G_OBJECT_TYPE(pool) == GST_TYPE_VIDEO_BUFFER_POOL || G_OBJECT_TYPE(pool) == GST_TYPE_BUFFER_POOL) &&
      (allocator == nullptr || g_strcmp0(allocator->mem_type, GST_ALLOCATOR_SYSMEM) == 0);

  GstStructure* config = gst_buffer_pool_get_config(pool);
  gst_buffer_pool_config_set_params(config, caps, size, plain ? 0 : least, most);
  gst_buffer_pool_config_set_allocator(config, plain ? frame_allocator() : allocator, &params);
  if (gst_query_find_allocation_meta(answer, GST_VIDEO_META_API_TYPE, nullptr)) {
    gst_buffer_pool_config_add_option(config, GST_BUFFER_POOL_OPTION_VIDEO_META);
  }
  if (!gst_buffer_pool_set_config(pool, config)) {
    // The pool may have made a counter-offer.
    Owned<GstStructure> offer(gst_buffer_pool_get_config(pool));
    if (plain || !gst_buffer_pool_config_validate_params(offer.get(), caps, size, least, most) ||
        !gst_buffer_pool_set_config(pool, offer.release())) {
      return false;
    }
  }
  return gst_buffer_pool_set_active(pool, TRUE) && (!plain || fill(pool, least));
}

ElementError no_memory_for(const GstVideoInfo& info) {
  return {Error::Kind::memory, "Cannot allocate " + size_text(info.width, info.height) +
                                   " output frames of " + std::to_string(info.size) +
                                   " bytes. Scale the frames down, or let fewer queue downstream."};
}

}  // namespace

GstAllocator* frame_allocator() {
  static auto* const allocator = static_cast<GstAllocator*>(
      gst_object_ref_sink(g_object_new(gst_resstac_frame_allocator_get_type(), nullptr)));
  return allocator;
}

void OutputPool::configure(gpointer element, GstQuery* answer) {
  reset();
  GstCaps* caps = nullptr;
  gst_query_parse_allocation(answer, &caps, nullptr);
  info_ = video_info_of(caps);

  GstBufferPool* offered = nullptr;
  guint size = 0;
  guint least = 0;
  guint most = 0;
  if (gst_query_get_n_allocation_pools(answer) > 0) {
    gst_query_parse_nth_allocation_pool(answer, 0, &offered, &size, &least, &most);
  }
  Owned<GstBufferPool> pool(offered);
  const auto frame_size = static_cast<guint>(info_.size);
  if (!pool || !activate(pool.get(), answer, std::max(size, frame_size), least, most)) {
    pool.reset(gst_video_buffer_pool_new());
    if (!activate(pool.get(), answer, frame_size, least, 0)) throw no_memory_for(info_);
  }
  RESSTAC_LOG(DEBUG, element, "%" GST_PTR_FORMAT " gives at least %u frames of %u bytes", pool.get(), least,
              frame_size);
  pool_ = std::move(pool);
}

void OutputPool::reset() {
  if (pool_) gst_buffer_pool_set_active(pool_.get(), FALSE);
  pool_.reset();
}

GstFlowReturn OutputPool::acquire(Owned<GstBuffer>& buffer) const {
  if (!pool_) return GST_FLOW_NOT_NEGOTIATED;
  GstBuffer* acquired = nullptr;
  const GstFlowReturn flow = gst_buffer_pool_acquire_buffer(pool_.get(), &acquired, nullptr);
  buffer.reset(acquired);
  if (flow == GST_FLOW_ERROR) throw no_memory_for(info_);
  return flow;
}

}  // namespace resstac::gst
