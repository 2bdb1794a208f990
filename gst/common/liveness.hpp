// Whether a pad is fed by a live source, such as a camera.
#pragma once

#include <gst/gst.h>

#include <atomic>

#include "gst/common/owned.hpp"

namespace resstac::gst {

/// It asks upstream until it gets an answer, which it keeps. Any thread may call it.
class Liveness {
 public:
  bool is_live(GstPad* sink_pad) {
    if (!known_) {
      const Owned<GstQuery> query(gst_query_new_latency());
      if (!gst_pad_peer_query(sink_pad, query.get())) return false;
      gboolean live = FALSE;
      gst_query_parse_latency(query.get(), &live, nullptr, nullptr);
      live_ = live != FALSE;
      known_ = true;
    }
    return live_;
  }

  void forget() { known_ = false; }

 private:
  std::atomic<bool> known_{false};
  std::atomic<bool> live_{false};
};

}  // namespace resstac::gst
