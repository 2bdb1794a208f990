// Takes the place of the device code in a build without CUDA, where all memory is the system's.
#include "gst/gpu/caps.hpp"
#include "gst/gpu/filter.hpp"
#include "gst/gpu/pair.hpp"

namespace resstac::gpu {

bool is_resident(GstBuffer* /*buffer*/) { return false; }

std::unique_ptr<Filter> make_filter(GstElement* /*element*/, const GstCaps* /*input*/,
                                    const GstCaps* /*output*/) {
  throw Error(Error::Kind::device, "resstac was built without CUDA. Use system memory.");
}

std::unique_ptr<PairMatcher> make_pair_matcher(GstElement* /*element*/, const Settings& /*settings*/,
                                               int /*width*/, int /*height*/,
                                               const BothSides<ViewSource>& /*views*/) {
  return nullptr;
}

std::unique_ptr<Download> make_download(GstElement* /*element*/, const GstCaps* /*caps*/) { return nullptr; }

}  // namespace resstac::gpu
