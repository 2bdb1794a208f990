// Results go to standard output; progress and warnings go to standard error.
#pragma once

#include <cstddef>
#include <string>

namespace resstac::cli {

/// printf into a string.
__attribute__((format(printf, 1, 2))) std::string format(const char* pattern, ...);

void warn(const std::string& message);

/// Shows "title 3/20 item": one line that rewrites itself on a terminal, and a line a step elsewhere.
class Progress {
 public:
  Progress(std::string title, std::size_t total, bool quiet = false);
  ~Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  /// Call before working on each item.
  void step(const std::string& item);

 private:
  std::string title_;
  std::size_t total_;
  std::size_t started_ = 0;
  bool quiet_;
};

}  // namespace resstac::cli
