// The headers of GStreamer's CUDA library, which has had an umbrella header since 1.24.
#pragma once

#define GST_USE_UNSTABLE_API
#if __has_include(<gst/cuda/gstcuda.h>)
#include <gst/cuda/gstcuda.h>
#else
#include <gst/cuda/gstcudabufferpool.h>
#include <gst/cuda/gstcudaloader.h>
#include <gst/cuda/gstcudautils.h>
#endif
