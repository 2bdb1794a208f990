// The base of the elements that replace each value of a frame by a table's entry. It negotiates, finds the
// input's figures and supplies buffers; a subclass has only its properties and its table.
#pragma once

#include <gst/base/gstbasetransform.h>
#include <gst/video/video.h>

#include <memory>
#include <string>
#include <vector>

#include "gst/common/mapped_frame.hpp"
#include "gst/common/stream_info.hpp"
#include "gst/gpu/filter.hpp"
#include "gst/lookup/input_figures.hpp"

namespace resstac::gst {

/// What a subclass does. Any method but the property accessors may throw; those run under the object lock.
class Lookup {
 public:
  virtual ~Lookup() = default;

  virtual void set_property(guint id, const GValue* value) = 0;
  virtual void get_property(guint id, GValue* value) const = 0;

  /// Fixes the properties for the frames to come. Runs under the object lock.
  virtual void adopt_properties() = 0;

  /// Works out what the values will become, and returns the figures for the output's caps.
  virtual StreamInfo plan(const Input& input, std::vector<std::string>& warnings) = 0;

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

/// For a subclass's class_init, before it installs properties. Formats are listed as in caps.
void init_lookup_class(gpointer element_class, const char* input_formats, const char* output_formats);

/// For a subclass's instance_init.
void init_lookup_element(gpointer element, std::unique_ptr<Lookup> lookup);

/// Flags for a property that takes effect at the next frame.
constexpr auto kLookupProperty =
    static_cast<GParamFlags>(G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING);

}  // namespace resstac::gst
