// Preloaded under ThreadSanitizer. GLib locks with futexes and GStreamer recycles buffers with atomics, in
// code that is not instrumented, so the sanitizer would take everything they protect for a race.
// Each function here calls the real one and says what it ordered.
#include <dlfcn.h>
#include <gst/gst.h>

// Absent from the shells and tools that inherit the preload.
// NOLINTBEGIN(bugprone-reserved-identifier)
extern "C" __attribute__((weak)) void __tsan_acquire(void* address);
extern "C" __attribute__((weak)) void __tsan_release(void* address);
// NOLINTEND(bugprone-reserved-identifier)

namespace {

void acquire(void* address) {
  if (__tsan_acquire) __tsan_acquire(address);
}

void release(void* address) {
  if (__tsan_release) __tsan_release(address);
}

// By the library's name, because Python loads it where RTLD_NEXT does not look.
void* find(const char* library, const char* name) { return dlsym(dlopen(library, RTLD_LAZY), name); }

constexpr const char* kGLib = "libglib-2.0.so.0";
constexpr const char* kGStreamer = "libgstreamer-1.0.so.0";

}  // namespace

#define FIND_REAL(library, name) \
  static const auto real = reinterpret_cast<decltype(&(name))>(find(library, #name))

#pragma GCC visibility push(default)
extern "C" {

void g_mutex_lock(GMutex* mutex) {
  FIND_REAL(kGLib, g_mutex_lock);
  real(mutex);
  acquire(mutex);
}

gboolean g_mutex_trylock(GMutex* mutex) {
  FIND_REAL(kGLib, g_mutex_trylock);
  const gboolean locked = real(mutex);
  if (locked) acquire(mutex);
  return locked;
}

void g_mutex_unlock(GMutex* mutex) {
  FIND_REAL(kGLib, g_mutex_unlock);
  release(mutex);
  real(mutex);
}

void g_cond_wait(GCond* cond, GMutex* mutex) {
  FIND_REAL(kGLib, g_cond_wait);
  release(mutex);
  real(cond, mutex);
  acquire(mutex);
}

gboolean g_cond_wait_until(GCond* cond, GMutex* mutex, gint64 end_time) {
  FIND_REAL(kGLib, g_cond_wait_until);
  release(mutex);
  const gboolean signalled = real(cond, mutex, end_time);
  acquire(mutex);
  return signalled;
}

// Whoever takes a buffer from a pool comes after everyone who let go of it.
void gst_mini_object_unref(GstMiniObject* mini_object) {
  FIND_REAL(kGStreamer, gst_mini_object_unref);
  release(mini_object);
  real(mini_object);
}

GstFlowReturn gst_buffer_pool_acquire_buffer(GstBufferPool* pool, GstBuffer** buffer,
                                             GstBufferPoolAcquireParams* params) {
  FIND_REAL(kGStreamer, gst_buffer_pool_acquire_buffer);
  const GstFlowReturn flow = real(pool, buffer, params);
  if (flow == GST_FLOW_OK) acquire(*buffer);
  return flow;
}
}
#pragma GCC visibility pop
