// The Jetson scripts, as a user runs them, on the doubles.
#include <doctest/doctest.h>
#include <sys/stat.h>

#include "tests/gpu/scene.hpp"
#include "tests/support/skip.hpp"
#include "tests/support/temp_folder.hpp"

namespace resstac::test {
namespace {

const std::string kSize = std::to_string(kViewWidth) + "x" + std::to_string(kViewHeight);

/// Returns "" if the script succeeds, else all that it printed.
std::string run_script(const std::vector<std::string>& environment, const std::string& name,
                       const std::vector<std::string>& arguments) {
  std::vector<std::string> words = {"env", "RESSTAC_MATCHER=num-disparities=16 qos=false"};
  words.insert(words.end(), environment.begin(), environment.end());
  words.push_back(PIPELINES_FOLDER "/" + name);
  words.insert(words.end(), arguments.begin(), arguments.end());
  std::vector<char*> command(words.size() + 1);
  for (std::size_t i = 0; i < words.size(); ++i) command[i] = words[i].data();

  gchar* output = nullptr;
  gchar* errors = nullptr;
  int status = 0;
  REQUIRE(g_spawn_sync(nullptr, command.data(), nullptr, G_SPAWN_SEARCH_PATH, nullptr, nullptr, &output,
                       &errors, &status, nullptr));
  const std::string printed = "failed: " + gst::take_string(output) + gst::take_string(errors);
  return status == 0 ? "" : printed;
}

Film film_of(const std::string& source) {
  const Pipeline pipeline(source + " ! appsink name=out sync=false");
  pipeline.play();
  Film film;
  for (const Frame& frame : pipeline.pull_all("out")) film.push_back(picture_of(frame));
  return film;
}

TEST_CASE("jetson-display.sh shows what the reference computes, with and without NVMM") {
  for (const std::string memory : {"RESSTAC_MEMORY=", "RESSTAC_MEMORY=system"}) {
    CAPTURE(memory);
    CHECK(run_script({memory}, "jetson-display.sh", {rig_path(), kSize}) == "");

    const TempFolder folder;
    const auto shown = [&](const std::string& backend) {
      const std::string file = in_quotes(folder / backend);
      CHECK(run_script(
                {memory, "RESSTAC_MATCHER=num-disparities=16 min-disparity=-8 qos=false backend=" + backend,
                 "RESSTAC_DISPLAY=video/x-raw,format=RGBA ! filesink location=" + file},
                "jetson-display.sh", {rig_path(), kSize, "1", "0"}) == "");
      return film_of("filesrc location=" + file + " ! rawvideoparse format=rgba width=" +
                     std::to_string(kViewWidth) + " height=" + std::to_string(kViewHeight));
    };
    check_same(shown("cuda"), shown("reference"));
  }
}

TEST_CASE("the Jetson scripts go through system memory if the plugin has no NVMM, as on JetPack 4") {
  const TempFolder folder;
  const auto pipeline_with = [&](const std::string& inspected) {
    // These stand in for GStreamer's programs. The second fails, so that run_script() returns its words.
    chmod(folder.write("gst-inspect-1.0", "#!/bin/sh\necho '" + inspected + "'\n").c_str(), S_IRWXU);
    chmod(folder.write("gst-launch-1.0", "#!/bin/sh\necho \"$*\"\nexit 1\n").c_str(), S_IRWXU);
    return run_script({"PATH=" + folder.path() + ":" + g_getenv("PATH")}, "jetson-display.sh",
                      {rig_path(), kSize});
  };
  const std::string download = "nvvidconv ! video/x-raw,format=GRAY8 ! resstacrectify";
  CHECK(contains(pipeline_with("video/x-raw"), download));
  const std::string with_nvmm = pipeline_with("video/x-raw(memory:NVMM)");
  CHECK(contains(with_nvmm, "framerate=30/1 ! resstacrectify"));
  CHECK(contains(with_nvmm, "view=left ! video/x-raw,format=GRAY8"));
}

TEST_CASE("jetson-record.sh writes a film, and never over another") {
  if (!has_element("openh264enc")) return skip("the stand-in for the hardware encoder needs openh264enc");
  const TempFolder folder;
  const std::string file = folder / "a \"flight\".mkv";
  CHECK(run_script({}, "jetson-record.sh", {rig_path(), kSize, file}) == "");
  CHECK(contains(run_script({}, "jetson-record.sh", {rig_path(), kSize, file}), "exists. Remove it"));
  const std::string other = folder / "software.mkv";
  CHECK(run_script({"RESSTAC_ENCODER=video/x-raw,format=I420 ! openh264enc"}, "jetson-record.sh",
                   {rig_path(), kSize, other}) == "");

  for (const std::string& each : {file, other}) {
    const Film film =
        film_of("filesrc location=" + in_quotes(each) + " ! matroskademux ! h264parse ! openh264dec");
    REQUIRE(film.size() == kFrames);
    CHECK(film[0].size() == kViewWidth * kViewHeight * 3 / 2);
  }
}

TEST_CASE("the Jetson scripts explain bad arguments") {
  CHECK(contains(run_script({}, "jetson-record.sh", {}), "Usage: jetson-record.sh"));
  CHECK(contains(run_script({}, "jetson-display.sh", {rig_path(), "720p"}), "WIDTHxHEIGHT"));
  CHECK(contains(run_script({}, "jetson-display.sh", {rig_path(), kSize, "left", "right"}), "Give numbers"));
  CHECK(contains(run_script({"RESSTAC_FRAMERATE=fast"}, "jetson-display.sh", {rig_path(), kSize}),
                 "whole number"));
  CHECK(contains(run_script({"RESSTAC_MEMORY=gpu"}, "jetson-display.sh", {rig_path(), kSize}),
                 "nvmm or system"));
}

}  // namespace
}  // namespace resstac::test
