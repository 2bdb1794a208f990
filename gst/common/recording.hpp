// Carries what a stream's caps fields say through encoders and containers, which keep tags but drop caps
// fields. docs/recording.md defines the format.
#pragma once

#include <gst/gst.h>

#include <optional>
#include <set>
#include <string>

#include "gst/common/owned.hpp"
#include "gst/common/stream_info.hpp"

namespace resstac::gst {

constexpr int kRecordingVersion = 1;

/// From now on the pad repeats the fields of its caps as tags. Call it once, when the pad is made.
void tag_for_recording(GstPad* source_pad);

/// The label is the one line of text that holds the fields.
std::string to_label(const StreamInfo& info);

/// Throws Error if the label is damaged or of a later version.
StreamInfo from_label(const std::string& label);

std::optional<std::string> find_label(const GstTagList* tags);

/// The tags less any label, for a stream whose values no longer mean what the label says.
Owned<GstTagList> without_label(const GstTagList* tags);

/// The names of the 16-bit tracks in the Matroska file that feeds the pad: the labels of their first frames.
/// A muxer that was killed has written no other label, and matroskademux withholds this one.
std::set<std::string> first_labels_in_source_file(GstPad* sink_pad);

/// Whether a value stands for the same distance under both labels. False if either is unreadable.
bool same_meaning(const std::string& label, const std::string& other);

}  // namespace resstac::gst
