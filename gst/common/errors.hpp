// Errors and warnings on the bus. Each cites the line that raised it, and no exception crosses into C.
#pragma once

#include <gst/gst.h>

#include <string>
#include <vector>

#include "resstac/resstac.hpp"

namespace resstac::gst {

struct SourceLine {
  /// As a default argument, this is the caller's line.
  static SourceLine here(const char* file = __builtin_FILE(), const char* function = __builtin_FUNCTION(),
                         int line = __builtin_LINE()) {
    return {file, function, line};
  }

  const char* file;
  const char* function;
  int line;
};

/// An Error that knows where it was made. The elements throw these.
class ElementError : public Error {
 public:
  ElementError(Kind kind, const std::string& message, SourceLine where = SourceLine::here())
      : Error(kind, message), where_(where) {}
  const SourceLine& where() const noexcept { return where_; }

 private:
  SourceLine where_;
};

/// Posts the exception being handled as an error from `element`. Call it only inside a catch block.
/// `caught` is cited unless the exception is an ElementError.
void post_current_exception(gpointer element, SourceLine caught = SourceLine::here()) noexcept;

/// Runs `work`. If that throws, posts the exception's message on the bus and returns false.
/// The caller must not hold the element's object lock.
template <typename Work>
bool run_guarded(gpointer element, Work&& work, SourceLine where = SourceLine::here()) noexcept {
  try {
    work();
    return true;
  } catch (...) {
    post_current_exception(element, where);
    return false;
  }
}

/// Posts a warning whose main text, the part that gst-launch-1.0 always prints, is `text`.
void post_warning(gpointer element, const std::string& text, SourceLine where = SourceLine::here()) noexcept;

/// Warnings and notes about a configuration, gathered while it is worked out and posted if it is used.
class Remarks {
 public:
  void warn(std::string text, SourceLine where = SourceLine::here());
  /// For an assumption that is likely to be right. It becomes an info message.
  void note(std::string text, SourceLine where = SourceLine::here());

  /// Posts those that the previous configuration did not have, and then takes its place.
  void post(gpointer element, Remarks& previous) const;

 private:
  struct Remark {
    GstMessageType type;
    std::string text;
    SourceLine where;
  };

  std::vector<Remark> remarks_;
};

/// For messages: "640x480", and a number to four digits whatever the locale.
std::string size_text(int width, int height);
std::string rounded_text(double number);

}  // namespace resstac::gst
