#include "tools/cli/output.hpp"

#include <glib.h>
#include <unistd.h>

#include <cstdarg>
#include <cstdio>
#include <utility>

namespace resstac::cli {
namespace {

bool on_terminal() { return isatty(STDERR_FILENO) != 0; }

void clear_progress_line() {
  if (on_terminal()) std::fputs("\r\033[K", stderr);
}

}  // namespace

std::string format(const char* pattern, ...) {
  va_list values;
  va_start(values, pattern);
  g_autofree gchar* text = g_strdup_vprintf(pattern, values);
  va_end(values);
  return text;
}

void warn(const std::string& message) {
  clear_progress_line();
  std::fprintf(stderr, "resstac: warning: %s\n", message.c_str());
}

Progress::Progress(std::string title, std::size_t total, bool quiet)
    : title_(std::move(title)), total_(total), quiet_(quiet) {}

Progress::~Progress() {
  if (!quiet_) clear_progress_line();
}

void Progress::step(const std::string& item) {
  if (quiet_) return;
  clear_progress_line();
  std::fprintf(stderr, "%s %zu/%zu%s%s%s", title_.c_str(), ++started_, total_, item.empty() ? "" : " ",
               item.c_str(), on_terminal() ? "" : "\n");
}

}  // namespace resstac::cli
