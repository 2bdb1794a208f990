#include "gst/sgm/frame_allocator.hpp"

#include <algorithm>
#include <cstdlib>
#include <cstring>

namespace resstac::gst::sgm {
namespace {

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

}  // namespace

GstAllocator* frame_allocator() {
  static auto* const allocator = static_cast<GstAllocator*>(
      gst_object_ref_sink(g_object_new(gst_resstac_frame_allocator_get_type(), nullptr)));
  return allocator;
}

}  // namespace resstac::gst::sgm
