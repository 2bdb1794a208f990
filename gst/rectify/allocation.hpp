// The buffer pools of resstacrectify.
#pragma once

#include <gst/gst.h>

namespace resstac::gst::rectify {

/// Tells upstream that any strides and plane offsets will do.
void propose_input_allocation(GstQuery* query);

/// Sees to it that the query's first pool, which GstBaseTransform then configures, fits the caps.
bool decide_output_allocation(GstQuery* query);

}  // namespace resstac::gst::rectify
