// The GstMemory and the pool behind every GPU frame that the elements allocate themselves.
#pragma once

#include <gst/gst.h>

#include <functional>
#include <memory>

#include "gst/common/owned.hpp"

namespace resstac::gpu {

/// What a GstMemory holds.
class Storage {
 public:
  virtual ~Storage() = default;

  virtual gsize size() const = 0;
  /// What gst_memory_map() gives. It may throw, which fails the mapping.
  virtual void* map(GstMapFlags flags) = 0;
  /// A deep copy, or null if a copy of the mapped bytes in system memory will do.
  virtual std::shared_ptr<Storage> clone() const { return nullptr; }
};

/// The storage of a buffer that consists of the whole of one, else null.
Storage* storage_of(GstBuffer* buffer);

/// An inactive pool whose buffers each hold one result of `allocate`.
gst::Owned<GstBufferPool> make_storage_pool(std::function<std::shared_ptr<Storage>()> allocate);

/// Activates a pool for frames of `size` bytes. It grows on demand, so acquiring never blocks.
void start_pool(GstBufferPool* pool, GstCaps* caps, gsize size);

/// Throws Error, with the allocation's own message where there is one.
gst::Owned<GstBuffer> acquire_from(GstBufferPool* pool);

}  // namespace resstac::gpu
