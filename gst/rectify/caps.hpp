// Which caps resstacrectify can turn into which. Every structure keeps its features.
#pragma once

#include <gst/gst.h>

#include "gst/common/owned.hpp"
#include "gst/rectify/setup.hpp"

namespace resstac::gst::rectify {

/// The same formats first, then GRAY8; any size.
Owned<GstCaps> possible_outputs(const GstCaps* inputs);

/// The calibrated size first, if it is known, so that a camera with several modes picks that one.
Owned<GstCaps> possible_inputs(const GstCaps* outputs, calibration::Size calibrated);

/// The fixed caps among `allowed` that are nearest to the input's format and size, without our fields.
/// `allowed` is a non-empty subset of possible_outputs().
Owned<GstCaps> choose_output(const Input& input, const GstCaps* allowed);

}  // namespace resstac::gst::rectify
