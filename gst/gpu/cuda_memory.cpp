// Only functions whose signatures are the same from 1.22 on are used, and the one addition that matters is
// looked up at run time. The library is opened on demand because it brings in OpenGL, X11 and Wayland.
#include "gst/gpu/cuda_memory.hpp"

#include <mutex>

#include "gst/gpu/gst_cuda.hpp"
#include "gst/gpu/library.hpp"
#include "gst/gpu/storage.hpp"

namespace resstac::gpu::cuda_memory {
namespace {

using gst::Owned;

struct Functions {
  const Library library{"libgstcuda-1.0.so.0"};
  RESSTAC_IMPORT(load_driver, gst_cuda_load_library);
  RESSTAC_IMPORT(register_allocator, gst_cuda_memory_init_once);
  RESSTAC_IMPORT(context_type, gst_cuda_context_get_type);
  RESSTAC_IMPORT(wrap_context, gst_cuda_context_new_wrapped);
  RESSTAC_IMPORT(handle_of, gst_cuda_context_get_handle);
  RESSTAC_IMPORT(make_offer, gst_context_new_cuda_context);
  RESSTAC_IMPORT(is_cuda_memory, gst_is_cuda_memory);
  RESSTAC_IMPORT(make_pool, gst_cuda_buffer_pool_new);
  // From 1.24, a producer may pass a frame on before its stream has written it.
  using Synchronize = void (*)(GstCudaMemory*);
  const Synchronize synchronize = library.find_optional<Synchronize>("gst_cuda_memory_sync");

  Functions() {
    if (!load_driver()) throw Error(Error::Kind::device, "GStreamer's CUDA library cannot load the driver.");
    register_allocator();  // 1.22 leaves this to its nvcodec plugin
  }
};

const Functions& functions() {
  static const Functions loaded;
  return loaded;
}

/// So that two branches that start together agree on one context.
std::recursive_mutex search_mutex;

SharedContext stored_context(GstElement* element) {
  GstContext* offer = gst_element_get_context(element, GST_CUDA_CONTEXT_TYPE);
  if (offer == nullptr) return nullptr;
  const std::unique_ptr<GstContext, void (*)(GstContext*)> owner(offer, gst_context_unref);
  GstCudaContext* shared = nullptr;
  if (!gst_structure_get(gst_context_get_structure(offer), GST_CUDA_CONTEXT_TYPE, functions().context_type(),
                         &shared, nullptr) ||
      shared == nullptr) {
    return nullptr;
  }
  return std::make_shared<const Context>(static_cast<CUcontext>(functions().handle_of(shared)),
                                         std::shared_ptr<void>(shared, gst_object_unref));
}

/// Returns whether to go on to the next pad.
gboolean ask_peer(GstElement* element, GstPad* pad, gpointer /*unused*/) {
  const Owned<GstQuery> query(gst_query_new_context(GST_CUDA_CONTEXT_TYPE));
  GstContext* offer = nullptr;
  if (gst_pad_peer_query(pad, query.get())) gst_query_parse_context(query.get(), &offer);
  if (offer != nullptr) gst_element_set_context(element, offer);
  return offer == nullptr;
}

void offer_primary_context(GstElement* element) {
  const SharedContext primary = Context::primary();
  GstCudaContext* shared = functions().wrap_context(primary->handle(), 0);
  if (shared == nullptr) throw Error(Error::Kind::device, "GStreamer's CUDA library cannot use the GPU.");
  g_object_set_data_full(G_OBJECT(shared), "resstac-primary-context", new SharedContext(primary),
                         [](gpointer kept) { delete static_cast<SharedContext*>(kept); });
  GstContext* offer = functions().make_offer(shared);
  gst_object_unref(shared);
  gst_element_set_context(element, offer);
  gst_element_post_message(element, gst_message_new_have_context(GST_OBJECT(element), offer));
}

}  // namespace

void load() { functions(); }

SharedContext find_context(GstElement* element) {
  const std::lock_guard lock(search_mutex);
  if (SharedContext context = stored_context(element)) return context;
  gst_element_foreach_src_pad(element, ask_peer, nullptr);
  if (SharedContext context = stored_context(element)) return context;
  gst_element_foreach_sink_pad(element, ask_peer, nullptr);
  if (SharedContext context = stored_context(element)) return context;
  gst_element_post_message(element, gst_message_new_need_context(GST_OBJECT(element), GST_CUDA_CONTEXT_TYPE));
  return stored_context(element);
}

SharedContext ensure_context(GstElement* element) {
  const std::lock_guard lock(search_mutex);
  if (SharedContext context = find_context(element)) return context;
  // Elements further up that found none are using the primary context, so this keeps their frames in reach.
  offer_primary_context(element);
  return stored_context(element);
}

bool map(GstVideoFrame& frame, const GstVideoInfo& info, GstBuffer* buffer, GstMapFlags access,
         const Context& context) {
  if (gst_buffer_n_memory(buffer) != 1) return false;
  GstMemory* memory = gst_buffer_peek_memory(buffer, 0);
  if (!functions().is_cuda_memory(memory)) return false;
  GstCudaMemory* cuda_memory = GST_CUDA_MEMORY_CAST(memory);
  if (functions().handle_of(cuda_memory->context) != context.handle()) return false;

  // cudaconvert gives its input back to our pool while the kernel that reads it is still queued.
  if ((access & GST_MAP_WRITE) != 0) context.await_default_stream();

  // The memory knows its pitch even if the buffer has lost its video meta.
  GstVideoInfo& layout = cuda_memory->info;
  const auto flags = static_cast<GstMapFlags>(access | GST_MAP_CUDA | GST_VIDEO_FRAME_MAP_FLAG_NO_REF);
  if (layout.finfo != info.finfo || layout.width < info.width || layout.height < info.height ||
      !gst_video_frame_map(&frame, &layout, buffer, flags)) {
    throw Error(
        Error::Kind::input,
        "A CUDAMemory buffer cannot be mapped as the frame that its caps describe. Put cudaconvert or "
        "cudadownload before this element.");
  }
  if (functions().synchronize != nullptr) functions().synchronize(cuda_memory);
  return true;
}

Owned<GstBufferPool> make_pool(const Context& context, GstCaps* caps, const GstVideoInfo& info) {
  Owned<GstBufferPool> pool(functions().make_pool(static_cast<GstCudaContext*>(context.owner())));
  start_pool(pool.get(), caps, info.size);
  return pool;
}

}  // namespace resstac::gpu::cuda_memory
