#include "gst/common/errors.hpp"

#include <new>

#include "resstac/resstac.hpp"

namespace resstac::gst {
namespace {

void post(GstElement* element, GstMessageType type, GQuark domain, int code, const char* text) {
  gst_element_message_full(element, type, domain, code, g_strdup(text), nullptr, __FILE__, "post", __LINE__);
}

void post_error(GstElement* element, const Error& error) {
  GQuark domain = GST_RESOURCE_ERROR;
  int code = GST_RESOURCE_ERROR_FAILED;
  switch (error.kind()) {
    case Error::Kind::settings:
      domain = GST_LIBRARY_ERROR;
      code = GST_LIBRARY_ERROR_SETTINGS;
      break;
    case Error::Kind::input:
      domain = GST_STREAM_ERROR;
      code = GST_STREAM_ERROR_FORMAT;
      break;
    case Error::Kind::memory:
      code = GST_RESOURCE_ERROR_NO_SPACE_LEFT;
      break;
    case Error::Kind::device:
      break;
  }
  post(element, GST_MESSAGE_ERROR, domain, code, error.what());
}

}  // namespace

void post_current_exception(GstElement* element) noexcept {
  try {
    throw;
  } catch (const Error& error) {
    post_error(element, error);
  } catch (const std::bad_alloc&) {
    post(element, GST_MESSAGE_ERROR, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NO_SPACE_LEFT,
         "Out of memory. Use smaller frames, or free some memory.");
  } catch (const std::exception& error) {
    post(element, GST_MESSAGE_ERROR, GST_LIBRARY_ERROR, GST_LIBRARY_ERROR_FAILED, error.what());
  } catch (...) {
    post(element, GST_MESSAGE_ERROR, GST_LIBRARY_ERROR, GST_LIBRARY_ERROR_FAILED, "Unknown failure.");
  }
}

void post_warning(gpointer element, const char* text) noexcept {
  post(GST_ELEMENT_CAST(element), GST_MESSAGE_WARNING, GST_STREAM_ERROR, GST_STREAM_ERROR_FAILED, text);
}

}  // namespace resstac::gst
