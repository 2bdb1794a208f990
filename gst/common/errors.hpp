// Turns C++ exceptions into bus errors, so that none crosses into C.
#pragma once

#include <gst/gst.h>

namespace resstac::gst {

/// Posts the exception being handled as an error from `element`. Call it only inside a catch block.
void post_current_exception(GstElement* element) noexcept;

/// Runs `work`. If that throws, posts the exception's message on the bus and returns false.
/// The caller must not hold the element's object lock.
template <typename Work>
bool run_guarded(gpointer element, Work&& work) noexcept {
  try {
    work();
    return true;
  } catch (...) {
    post_current_exception(GST_ELEMENT_CAST(element));
    return false;
  }
}

/// Posts a warning whose main text, the part that gst-launch-1.0 always prints, is `text`.
void post_warning(gpointer element, const char* text) noexcept;

}  // namespace resstac::gst
