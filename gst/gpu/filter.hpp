// What an element with one input and one output does on the GPU.
#pragma once

#include <gst/gst.h>

#include <memory>
#include <variant>

#include "gst/common/owned.hpp"
#include "src/colour/table.hpp"
#include "src/depth/depth.hpp"

namespace resstac {
struct FramePlan;
}

namespace resstac::gpu {

/// The tables that define the work. They are uploaded again only when the pointer changes.
using Job = std::variant<std::shared_ptr<const FramePlan>, std::shared_ptr<const colour::Table>,
                         std::shared_ptr<const depth::Table>>;

/// Serves one pair of caps. Everything throws Error.
class Filter {
 public:
  virtual ~Filter() = default;

  virtual gst::Owned<GstBuffer> acquire_output() = 0;
  /// `output` comes from acquire_output(), and is complete when this returns.
  virtual void run(const Job& job, GstBuffer* input, GstBuffer* output) = 0;
};

std::unique_ptr<Filter> make_filter(GstElement* element, const GstCaps* input, const GstCaps* output);

/// Whether an earlier element left this frame on the GPU under plain caps.
bool is_resident(GstBuffer* buffer);

}  // namespace resstac::gpu
