#include "gst/gpu/caps.hpp"

#include <array>

namespace resstac::gpu {
namespace {

using gst::Owned;

struct Kind {
  Memory memory;
  const char* feature;
  const char* formats;
  const char* way_out;  // what brings its frames to system memory
};

// NVMM: what nvvidconv handles on JetPack 5. CUDAMemory: what the allocator of GStreamer 1.22 handles; it
// aborts on any other format, grey included.
constexpr std::array<Kind, 2> kKinds{{
    {Memory::nvmm, "memory:NVMM", "video/x-raw, format={ RGBA, BGRx, NV12, I420, GRAY8, YUY2, UYVY }",
     "nvvidconv ! video/x-raw"},
    {Memory::cuda, "memory:CUDAMemory",
     "video/x-raw, format={ RGBA, BGRx, RGBx, BGRA, ARGB, ABGR, RGB, BGR, NV12, NV21, I420, YV12, "
     "Y42B, Y444, YUY2, UYVY }",
     "cudadownload"},
}};

Memory memory_at(const GstCaps* caps, guint index) {
  const GstCapsFeatures* features = gst_caps_get_features(caps, index);
  if (features == nullptr || gst_caps_features_is_any(features)) return Memory::system;
  for (const Kind& kind : kKinds) {
    if (gst_caps_features_contains(features, kind.feature)) return kind.memory;
  }
  return Memory::system;
}

Owned<GstCaps> with_formats_of(const Kind& kind, const GstCaps* system) {
  const Owned<GstCaps> formats(gst_caps_from_string(kind.formats));
  return Owned<GstCaps>(
      gst_caps_intersect_full(const_cast<GstCaps*>(system), formats.get(), GST_CAPS_INTERSECT_FIRST));
}

Owned<GstCaps> extended(const GstCaps* system, Memory preferred, bool (*included)(Memory)) {
  GstCaps* result = gst_caps_copy(system);
  for (const Kind& kind : kKinds) {
    if (!included(kind.memory)) continue;
    GstCaps* moved = gst_caps_make_writable(with_formats_of(kind, system).release());
    for (guint i = 0; i < gst_caps_get_size(moved); ++i) {
      gst_caps_set_features(moved, i, gst_caps_features_new(kind.feature, nullptr));
    }
    result = kind.memory == preferred ? gst_caps_merge(moved, result) : gst_caps_merge(result, moved);
  }
  return Owned<GstCaps>(result);
}

}  // namespace

Memory memory_of(const GstCaps* caps) {
  return gst_caps_get_size(caps) == 0 ? Memory::system : memory_at(caps, 0);
}

std::optional<std::string> advice_on_memory(const GstCaps* caps) {
  for (const Kind& kind : kKinds) {
    if (kind.memory != memory_of(caps) || is_usable(kind.memory)) continue;
    return std::string(kind.feature) + " (" + why_unusable(kind.memory) + "). Put \"" + kind.way_out +
           "\" before this element.";
  }
  return std::nullopt;
}

Owned<GstCaps> template_caps(const GstCaps* system) {
  Owned<GstCaps> caps = extended(system, Memory::system, is_built);
  GST_MINI_OBJECT_FLAG_SET(caps.get(), GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
  return caps;
}

Owned<GstCaps> in_usable_memory(const GstCaps* system, Memory preferred) {
  return extended(system, preferred, is_usable);
}

Owned<GstCaps> in_system_memory(const GstCaps* caps) {
  Owned<GstCaps> result = without_unusable_memory(caps);
  for (guint i = 0; i < gst_caps_get_size(result.get()); ++i) {
    if (memory_at(result.get(), i) != Memory::system) gst_caps_set_features(result.get(), i, nullptr);
  }
  return result;
}

Owned<GstCaps> without_unusable_memory(const GstCaps* caps) {
  Owned<GstCaps> result(gst_caps_copy(caps));
  for (guint i = gst_caps_get_size(caps); i-- > 0;) {
    if (!is_usable(memory_at(caps, i))) gst_caps_remove_structure(result.get(), i);
  }
  return result;
}

}  // namespace resstac::gpu

const char* resstac_why_memory_is_unusable(const char* feature) {
  for (const auto& kind : resstac::gpu::kKinds) {
    if (g_str_equal(feature, kind.feature)) return resstac::gpu::why_unusable(kind.memory);
  }
  return "the plugin knows no such memory";
}
