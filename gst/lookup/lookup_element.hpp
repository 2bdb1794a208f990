// The base of the elements that replace each value of a frame by a table's entry. It negotiates, reads the
// input's fields and supplies buffers; a subclass has only its properties and its table.
#pragma once

#include <gst/base/gstbasetransform.h>
#include <gst/video/video.h>

#include <memory>

#include "gst/common/depth_input.hpp"
#include "gst/common/mapped_frame.hpp"
#include "gst/common/property_store.hpp"
#include "gst/gpu/filter.hpp"

namespace resstac::gst {

/// What a subclass does, in the streaming thread. The methods may throw.
class Lookup {
 public:
  virtual ~Lookup() = default;

  virtual PropertyStore& properties() = 0;

  /// Applies the properties, works out what the values will become, and returns the output's caps fields.
  virtual StreamInfo plan(const DepthFormat& input, Remarks& remarks) = 0;

  /// Follows plan(), once the output's format is known.
  virtual void make_table(const GstVideoInfo& output) = 0;

  virtual void convert(const GstVideoFrame& input, const GstVideoFrame& output) const = 0;
  /// The table, with which the GPU does what convert() does.
  virtual gpu::Job gpu_job() const = 0;
};

struct LookupState;

struct LookupElement {
  GstBaseTransform parent;
  LookupState* state;
};

struct LookupElementClass {
  GstBaseTransformClass parent;
};

GType lookup_element_get_type();

/// For a subclass's class_init. Formats are listed as in caps.
void init_lookup_class(gpointer element_class, const char* input_formats, const char* output_formats);

/// For a subclass's instance_init.
void init_lookup_element(gpointer element, std::unique_ptr<Lookup> lookup);

}  // namespace resstac::gst
