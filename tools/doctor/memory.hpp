// Checks of the plugin, with frames in each kind of memory.
#pragma once

#include <array>

#include "tools/doctor/finding.hpp"
#include "tools/doctor/pair.hpp"

namespace resstac::doctor {

struct MemoryKind {
  const char* name;
  const char* feature;   // in caps; null for system memory
  const char* upload;    // the stock element that moves frames there
  const char* download;  // and back
};

constexpr std::array<MemoryKind, 3> kMemoryKinds{{
    {"system", nullptr, "identity", "identity"},
    {"NVMM", "memory:NVMM", "nvvidconv", "nvvidconv"},
    {"CUDAMemory", "memory:CUDAMemory", "cudaupload", "cudadownload"},
}};

/// The plugin's file, and any other copy that pipelines would load in its place.
Finding check_plugin();

/// Says why the plugin cannot use this memory. Or else sends frames in it through resstacsgm and
/// resstaccolormap, compares the pictures with the reference's, and times that on `timed`.
Finding check_memory(const MemoryKind& kind, const Workload& timed);

}  // namespace resstac::doctor
