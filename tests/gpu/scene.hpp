// A small stereo scene, and pipelines that run it. Nothing here knows whether the GPU is real.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "tests/support/pipeline.hpp"

namespace resstac::test {

constexpr int kViewWidth = 52;
constexpr int kViewHeight = 34;
constexpr int kFrames = 2;

/// The bytes of every plane, without padding.
using Picture = std::vector<std::uint8_t>;
using Film = std::vector<Picture>;

Picture picture_of(const Frame& frame);

/// Caps of both views side by side. `memory` is empty, or as in "(memory:NVMM)".
std::string scene_caps(const std::string& format, const std::string& memory = "");
GstVideoInfo scene_info(const std::string& format);

/// Coloured noise at a few pixels of disparity. Each index gives another frame.
Owned<GstBuffer> scene_frame(int index, const std::string& format);

/// An appsrc named "in" with these caps, `middle`, and an appsink named "out".
std::string between_ends(const std::string& caps, const std::string& middle);

/// Plays the scene in system memory through `middle`.
Film play_scene(const std::string& format, const std::string& middle);

/// Elements with the settings that suit the scene.
std::string rectify(const std::string& view = "both");
std::string sgm(const std::string& backend);
/// A calibration for the scene's size, with distortion.
const std::string& rig_path();

/// Fails the test unless the films are equal, and varied enough for that to mean something.
void check_same(const Film& actual, const Film& expected);

}  // namespace resstac::test
