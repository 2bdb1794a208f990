// Carries a stream's figures through encoders and containers, which keep tags but drop caps fields.
// docs/recording.md defines the format.
#pragma once

#include <gst/gst.h>

#include <optional>
#include <string>

#include "gst/common/owned.hpp"
#include "gst/common/stream_info.hpp"

namespace resstac::gst {

constexpr int kRecordingVersion = 1;

/// From now on the pad repeats the figures in its caps as tags. Call it once, when the pad is made.
void tag_for_recording(GstPad* source_pad);

/// The label is the one line of text that holds the figures.
std::string to_label(const StreamInfo& info);

/// Throws Error if the label is damaged or of a later version.
StreamInfo from_label(const std::string& label);

std::optional<std::string> find_label(const GstTagList* tags);

/// The tags less any label, for a stream whose values no longer mean what the label says.
Owned<GstTagList> without_label(const GstTagList* tags);

/// The label of the only 16-bit track in the Matroska file that feeds the pad, read from the file's head.
/// A muxer that was killed has written the label only as the track's name, which matroskademux withholds.
std::optional<std::string> find_label_in_source_file(GstPad* sink_pad);

}  // namespace resstac::gst
