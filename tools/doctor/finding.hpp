// The result of one check, and running a check where it can do no harm.
#pragma once

#include <functional>
#include <string>

namespace resstac::doctor {

struct Finding {
  enum class Verdict : char { ok, absent, failed };

  Verdict verdict;
  std::string text;

  static Finding ok(std::string text) { return {Verdict::ok, std::move(text)}; }
  /// This machine or build lacks the thing, which is no fault. The text says why.
  static Finding absent(std::string text) { return {Verdict::absent, std::move(text)}; }
  static Finding failed(std::string text) { return {Verdict::failed, std::move(text)}; }
};

/// Runs a check in a child process. An exception, a crash or a hang becomes a failure, and the report goes
/// on. The caller must have no other threads, and must not have started CUDA or GStreamer.
Finding in_own_process(const std::function<Finding()>& check, int patience_seconds);

}  // namespace resstac::doctor
