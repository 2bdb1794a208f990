#include "gst/common/errors.hpp"

#include <algorithm>
#include <cmath>
#include <new>
#include <utility>

namespace resstac::gst {
namespace {

void post(gpointer element, GstMessageType type, GQuark domain, int code, const char* text,
          const SourceLine& where) {
  // Of an info message, gst-launch-1.0 prints only the debug text.
  gchar* debug = type == GST_MESSAGE_INFO ? g_strdup(text) : nullptr;
  gst_element_message_full(GST_ELEMENT_CAST(element), type, domain, code, g_strdup(text), debug, where.file,
                           where.function, where.line);
}

std::pair<GQuark, int> code_of(Error::Kind kind) {
  switch (kind) {
    case Error::Kind::settings:
      return {GST_LIBRARY_ERROR, GST_LIBRARY_ERROR_SETTINGS};
    case Error::Kind::input:
      return {GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT};
    case Error::Kind::memory:
      return {GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NO_SPACE_LEFT};
    case Error::Kind::device:
      break;
  }
  return {GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_FAILED};
}

}  // namespace

void post_current_exception(gpointer element, SourceLine caught) noexcept {
  const auto post_error = [element](std::pair<GQuark, int> code, const char* text, const SourceLine& where) {
    post(element, GST_MESSAGE_ERROR, code.first, code.second, text, where);
  };
  try {
    throw;
  } catch (const ElementError& error) {
    post_error(code_of(error.kind()), error.what(), error.where());
  } catch (const Error& error) {
    post_error(code_of(error.kind()), error.what(), caught);
  } catch (const std::bad_alloc&) {
    post_error(code_of(Error::Kind::memory), "Out of memory. Use smaller frames, or free some memory.",
               caught);
  } catch (const std::exception& error) {
    post_error({GST_LIBRARY_ERROR, GST_LIBRARY_ERROR_FAILED}, error.what(), caught);
  } catch (...) {
    post_error({GST_LIBRARY_ERROR, GST_LIBRARY_ERROR_FAILED}, "Unknown failure.", caught);
  }
}

void post_warning(gpointer element, const std::string& text, SourceLine where) noexcept {
  post(element, GST_MESSAGE_WARNING, GST_STREAM_ERROR, GST_STREAM_ERROR_FAILED, text.c_str(), where);
}

void Remarks::warn(std::string text, SourceLine where) {
  remarks_.push_back({GST_MESSAGE_WARNING, std::move(text), where});
}

void Remarks::note(std::string text, SourceLine where) {
  remarks_.push_back({GST_MESSAGE_INFO, std::move(text), where});
}

void Remarks::post(gpointer element, Remarks& previous) const {
  for (const Remark& remark : remarks_) {
    const auto is_same = [&](const Remark& other) { return other.text == remark.text; };
    if (std::any_of(previous.remarks_.begin(), previous.remarks_.end(), is_same)) continue;
    gst::post(element, remark.type, GST_STREAM_ERROR,
              remark.type == GST_MESSAGE_INFO ? GST_STREAM_ERROR_FORMAT : GST_STREAM_ERROR_FAILED,
              remark.text.c_str(), remark.where);
  }
  previous = *this;
}

std::string size_text(int width, int height) { return std::to_string(width) + "x" + std::to_string(height); }

std::string rounded_text(double number) {
  char text[G_ASCII_DTOSTR_BUF_SIZE];
  return g_ascii_formatd(text, sizeof text, std::abs(number) < 1e4 ? "%.4g" : "%.0f", number);
}

}  // namespace resstac::gst
