// Decides when a trouble that comes and goes is worth a message.
#pragma once

#include <chrono>

#include "src/mavlink/attitude_history.hpp"

namespace resstac::gst {

/// A spell of trouble begins when that has lasted for a while, and ends when it has been absent as long.
class Spell {
 public:
  enum class News { none, began, ended };

  explicit Spell(std::chrono::seconds patience) : patience_(patience) {}

  News observe(bool troubled, mavlink::Time now) {
    if (troubled == is_on_ || since_ == mavlink::Time{}) since_ = now;
    if (troubled == is_on_ || now - since_ < patience_) return News::none;
    is_on_ = troubled;
    since_ = now;
    return troubled ? News::began : News::ended;
  }

  bool is_on() const { return is_on_; }

 private:
  std::chrono::seconds patience_;
  mavlink::Time since_{};
  bool is_on_ = false;
};

}  // namespace resstac::gst
