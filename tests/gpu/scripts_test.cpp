// The Jetson scripts, as a user runs them, on the doubles.
#include <doctest/doctest.h>

#include "tests/gpu/scene.hpp"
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

TEST_CASE("jetson-display.sh shows what the reference computes") {
  CHECK(run_script({}, "jetson-display.sh", {rig_path(), kSize}) == "");

  const TempFolder folder;
  const auto shown = [&](const std::string& backend) {
    const std::string file = in_quotes(folder / backend);
    CHECK(run_script({"RESSTAC_MATCHER=num-disparities=16 min-disparity=-8 qos=false backend=" + backend,
                      "RESSTAC_DISPLAY=video/x-raw,format=RGBA ! filesink location=" + file},
                     "jetson-display.sh", {rig_path(), kSize, "1", "0"}) == "");
    return film_of("filesrc location=" + file + " ! rawvideoparse format=rgba width=" +
                   std::to_string(kViewWidth) + " height=" + std::to_string(kViewHeight));
  };
  check_same(shown("cuda"), shown("reference"));
}

TEST_CASE("jetson-record.sh writes a film, and never over another") {
  if (!has_element("openh264enc")) {
    MESSAGE("Skipped: the double of the hardware encoder needs openh264enc.");
    return;
  }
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
}

}  // namespace
}  // namespace resstac::test
