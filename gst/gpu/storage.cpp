#include "gst/gpu/storage.hpp"

#include <exception>
#include <utility>

#include "resstac/resstac.hpp"

namespace resstac::gpu {
namespace {

constexpr const char* kMemoryType = "ResstacGpuMemory";

struct StorageMemory : GstMemory {
  std::shared_ptr<Storage> storage;
};

struct ResstacGpuAllocator {
  GstAllocator parent;
  GstMemoryCopyFunction copy_to_system;
};

const std::shared_ptr<Storage>& storage_in(GstMemory* memory) {
  return static_cast<StorageMemory*>(memory)->storage;
}

GstMemory* wrap(GstAllocator* allocator, std::shared_ptr<Storage> storage) {
  const gsize size = storage->size();
  auto* memory = new StorageMemory{{}, std::move(storage)};
  gst_memory_init(memory, GstMemoryFlags{}, allocator, nullptr, size, 0, 0, size);
  return memory;
}

/// Memory functions have no bus. Their caller sees null and posts an error of its own.
template <typename Function>
auto null_on_failure(GstMemory* memory, Function&& function) noexcept -> decltype(function()) {
  try {
    return function();
  } catch (const std::exception& error) {
    GST_ERROR_OBJECT(memory->allocator, "%s", error.what());
    return nullptr;
  }
}

gpointer map_memory(GstMemory* memory, gsize /*maxsize*/, GstMapFlags flags) {
  return null_on_failure(memory, [&] { return storage_in(memory)->map(flags); });
}

GstMemory* share_memory(GstMemory* memory, gssize offset, gssize size) {
  return null_on_failure(memory, [&]() -> GstMemory* {
    auto* part = new StorageMemory{{}, storage_in(memory)};
    gst_memory_init(part, GST_MEMORY_FLAG_READONLY, memory->allocator,
                    memory->parent != nullptr ? memory->parent : memory, memory->maxsize, memory->align,
                    memory->offset + offset, size < 0 ? memory->size - offset : size);
    return part;
  });
}

GstMemory* copy_memory(GstMemory* memory, gssize offset, gssize size) {
  return null_on_failure(memory, [&] {
    if (std::shared_ptr<Storage> copy = storage_in(memory)->clone()) {
      return wrap(memory->allocator, std::move(copy));
    }
    return reinterpret_cast<ResstacGpuAllocator*>(memory->allocator)->copy_to_system(memory, offset, size);
  });
}

void allocator_class_init(gpointer allocator_class, gpointer /*unused*/) {
  GST_ALLOCATOR_CLASS(allocator_class)->free = [](GstAllocator*, GstMemory* memory) {
    delete static_cast<StorageMemory*>(memory);
  };
}

void allocator_init(GTypeInstance* instance, gpointer /*allocator_class*/) {
  auto* self = reinterpret_cast<ResstacGpuAllocator*>(instance);
  GstAllocator& allocator = self->parent;
  self->copy_to_system = std::exchange(allocator.mem_copy, copy_memory);
  allocator.mem_type = kMemoryType;
  allocator.mem_map = map_memory;
  allocator.mem_unmap = [](GstMemory*) {};
  allocator.mem_share = share_memory;
  GST_OBJECT_FLAG_SET(self, GST_ALLOCATOR_FLAG_CUSTOM_ALLOC);
}

GType allocator_type() {
  static const GType type = g_type_register_static_simple(
      GST_TYPE_ALLOCATOR, "ResstacGpuAllocator", sizeof(GstAllocatorClass), allocator_class_init,
      sizeof(ResstacGpuAllocator), allocator_init, GTypeFlags{});
  return type;
}

struct PoolState {
  std::function<std::shared_ptr<Storage>()> allocate;
  std::exception_ptr failure;  // of the last allocation, for acquire_from()
};

struct ResstacGpuPool {
  GstBufferPool parent;
  GstAllocator* allocator;
  PoolState* state;
};
struct ResstacGpuPoolClass {
  GstBufferPoolClass parent;
};
G_DEFINE_TYPE(ResstacGpuPool, resstac_gpu_pool, GST_TYPE_BUFFER_POOL)

GstFlowReturn allocate_buffer(GstBufferPool* pool, GstBuffer** buffer, GstBufferPoolAcquireParams*) {
  auto* self = reinterpret_cast<ResstacGpuPool*>(pool);
  try {
    GstMemory* memory = wrap(self->allocator, self->state->allocate());
    *buffer = gst_buffer_new();
    gst_buffer_append_memory(*buffer, memory);
    return GST_FLOW_OK;
  } catch (...) {
    self->state->failure = std::current_exception();
    return GST_FLOW_ERROR;
  }
}

void finalize_pool(GObject* object) {
  auto* self = reinterpret_cast<ResstacGpuPool*>(object);
  gst_object_unref(self->allocator);
  delete self->state;
  G_OBJECT_CLASS(resstac_gpu_pool_parent_class)->finalize(object);
}

void resstac_gpu_pool_class_init(ResstacGpuPoolClass* klass) {
  G_OBJECT_CLASS(klass)->finalize = finalize_pool;
  klass->parent.alloc_buffer = allocate_buffer;
}

void resstac_gpu_pool_init(ResstacGpuPool* self) {
  self->allocator = GST_ALLOCATOR(gst_object_ref_sink(g_object_new(allocator_type(), nullptr)));
}

}  // namespace

Storage* storage_of(GstBuffer* buffer) {
  if (gst_buffer_n_memory(buffer) != 1) return nullptr;
  GstMemory* memory = gst_buffer_peek_memory(buffer, 0);
  const bool whole = gst_memory_is_type(memory, kMemoryType) && memory->size == memory->maxsize;
  return whole ? storage_in(memory).get() : nullptr;
}

gst::Owned<GstBufferPool> make_storage_pool(std::function<std::shared_ptr<Storage>()> allocate) {
  gst::Owned<GstBufferPool> pool(
      GST_BUFFER_POOL(gst_object_ref_sink(g_object_new(resstac_gpu_pool_get_type(), nullptr))));
  reinterpret_cast<ResstacGpuPool*>(pool.get())->state = new PoolState{std::move(allocate), nullptr};
  return pool;
}

void start_pool(GstBufferPool* pool, GstCaps* caps, gsize size) {
  GstStructure* config = gst_buffer_pool_get_config(pool);
  gst_buffer_pool_config_set_params(config, caps, size, 0, 0);
  if (!gst_buffer_pool_set_config(pool, config) || !gst_buffer_pool_set_active(pool, TRUE)) {
    throw Error(Error::Kind::memory, "Cannot set up output frames on the GPU. Use smaller frames.");
  }
}

gst::Owned<GstBuffer> acquire_from(GstBufferPool* pool) {
  GstBuffer* buffer = nullptr;
  if (gst_buffer_pool_acquire_buffer(pool, &buffer, nullptr) == GST_FLOW_OK) {
    return gst::Owned<GstBuffer>(buffer);
  }
  if (G_TYPE_CHECK_INSTANCE_TYPE(pool, resstac_gpu_pool_get_type())) {
    PoolState& state = *reinterpret_cast<ResstacGpuPool*>(pool)->state;
    if (state.failure) std::rethrow_exception(std::exchange(state.failure, nullptr));
  }
  throw Error(Error::Kind::memory,
              "Cannot allocate an output frame on the GPU. Use smaller frames or shorter queues.");
}

}  // namespace resstac::gpu
