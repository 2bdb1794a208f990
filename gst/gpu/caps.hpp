// The caps of GPU memory. Elements reason about system memory alone, and these functions add the rest.
#pragma once

#include <gst/gst.h>

#include <optional>
#include <string>

#include "gst/common/owned.hpp"

namespace resstac::gpu {

enum class Memory { system, nvmm, cuda };

/// Whether this build has the code for a kind of memory.
bool is_built(Memory memory);

/// Why this build or this machine cannot use it, or null if they can. The text lasts.
const char* why_unusable(Memory memory);
inline bool is_usable(Memory memory) { return why_unusable(memory) == nullptr; }

/// Of the first structure.
Memory memory_of(const GstCaps* caps);

/// If the caps are for GPU memory that cannot be used: its name, why not, and the way round.
std::optional<std::string> advice_on_memory(const GstCaps* caps);

/// For pad templates: `system`, then the same in each kind of GPU memory that is built and has the format.
gst::Owned<GstCaps> template_caps(const GstCaps* system);

/// Likewise for the kinds that this machine can use. Those in `preferred` come first, else system memory.
gst::Owned<GstCaps> in_usable_memory(const GstCaps* system, Memory preferred = Memory::system);

/// What `caps` allow in usable memory, moved to system memory. Other features are left as they are.
gst::Owned<GstCaps> in_system_memory(const GstCaps* caps);

gst::Owned<GstCaps> without_unusable_memory(const GstCaps* caps);

/// Runs an element's caps transformation for every kind of memory. A frame stays where it is by preference.
template <typename Transform>
gst::Owned<GstCaps> transform_in_any_memory(const GstCaps* caps, Transform&& transform) {
  const gst::Owned<GstCaps> transformed = transform(in_system_memory(caps).get());
  return in_usable_memory(in_system_memory(transformed.get()).get(), memory_of(caps));
}

}  // namespace resstac::gpu

/// why_unusable() for a caps feature, such as "memory:NVMM". `resstac doctor` looks it up in the plugin.
extern "C" __attribute__((visibility("default"))) const char* resstac_why_memory_is_unusable(
    const char* feature);
