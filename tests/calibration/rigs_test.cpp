// Locations, units and stream sizes.
#include <sys/stat.h>

#include "tests/calibration/support.hpp"

namespace resstac::test {
namespace {

std::string with_translation(const std::string& line) { return replaced(kSmallRig, "T: [-0.1, 0, 0]", line); }

LoadOptions for_stream(int width, int height) {
  LoadOptions options;
  options.stream_size = {width, height};
  return options;
}

TEST_CASE("an unstated unit is guessed from the length, and the guess is reported") {
  for (const auto& [length, unit] :
       {std::pair("0.12", "; metres"), {"12", "centimetres"}, {"120", "millimetres"}}) {
    const Rig rig = load_text(with_translation("T: [-" + std::string(length) + ", 0, 0]"));
    CHECK(baseline(rig) == doctest::Approx(0.12));
    check_mentions(rig.guesses.at(0), {"rig.cal:7: 'T'", length, unit, "baseline-unit"});
  }
}

TEST_CASE("a unit that the file states needs no guess") {
  for (const char* line :
       {"T_mm: [-12, 0, 0]", "translationMM: [-12, 0, 0]", "tvec_m: [-0.012, 0, 0]", "T (cm): [-1.2, 0, 0]",
        "T: [-12, 0, 0]\nunits: millimeters", "T: [-12, 0, 0]\nbaseline_m: 0.012"}) {
    INFO(std::string(line));
    const Rig rig = load_text(with_translation(line));
    CHECK(baseline(rig) == doctest::Approx(0.012));
    CHECK(rig.guesses.empty());
  }
  check_refused(with_translation("T: [-3, 0, 0]\nunit: squares"), {"'unit'", "'squares'", "baseline"});
  check_mentions(load_text(with_translation("T: [-3, 0, 0]\nunit:")).guesses.at(0), {"no stated unit"});
}

TEST_CASE("baseline-unit and baseline overrule the file, and scale its rectification too") {
  const std::string text = text_in_format("ros-ost");
  LoadOptions options;
  options.baseline_unit = parse_length_unit("in");
  CHECK(baseline(load_text(text, options)) == doctest::Approx(0.12 * 0.0254));
  options.baseline = 0.3;
  const Rig rig = load_text(text, options);
  CHECK(baseline(rig) == doctest::Approx(0.3));
  CHECK(rig.rectification.value().right_projection[3] / rig.rectification.value().right_projection[0] ==
        doctest::Approx(-0.3));
  CHECK_THROWS_WITH(parse_length_unit("yards"), doctest::Contains("'yards'"));
}

TEST_CASE("a length that the format's unit makes absurd is queried") {
  const Rig rig =
      load_text("P0: 700 0 600 0 0 700 180 0 0 0 1 0\nP1: 700 0 600 -42000 0 700 180 0 0 0 1 0\n");
  CHECK(baseline(rig) == doctest::Approx(0.06));
  check_mentions(rig.guesses.at(0), {"'P1'", "unlikely", "baseline-unit"});
}

TEST_CASE("a stream of the same aspect ratio rescales about the image's edges") {
  const Rig half = load_text(kSmallRig, for_stream(320, 240));
  CHECK(half.size == Size{320, 240});
  CHECK(half.left.matrix == Matrix3{250.25, 0, 159.875, 0, 250.75, 120.125, 0, 0, 1});
  CHECK(half.left.distortion == load_text(kSmallRig).left.distortion);
  CHECK(baseline(half) == doctest::Approx(0.1));
  CHECK(load_text(kSmallRig, for_stream(427, 320)).size == Size{427, 320});
}

TEST_CASE("any other size is refused with both sizes") {
  check_refused(kSmallRig, {"640x480", "1280x720"}, for_stream(1280, 720));
  check_refused(kSmallRig, {"640x480", "640x479"}, for_stream(640, 479));
  check_refused(kSmallRig, {"640x480", "1280x480"}, for_stream(1280, 480));
}

TEST_CASE("a file without a size takes the stream's, if the principal point allows") {
  const std::string text = replaced(kSmallRig, "image_size: [640, 480]", "unit: m");
  CHECK(load_text(text, for_stream(640, 480)).guesses.empty());
  check_mentions(load_text(text, for_stream(800, 600)).guesses.at(0), {"800x600", "image_width"});
  check_refused(text, {"1280x960", "image_width"}, for_stream(1280, 960));
}

TEST_CASE("rescaled maps point at the same places") {
  Rig rig;
  rig.form = Rig::Form::maps;
  rig.size = {4, 2};
  rig.left_map = rig.right_map = {{1, 2, 3, 4, 1, 2, 3, 4}, {0, 0, 0, 0, 1, 1, 1, 1}};
  const Rig doubled = fit_to_size(rig, {8, 4});
  for (int i = 0; i < 32; ++i) {
    const int x = i % 8, y = i / 8;
    CHECK(doubled.right_map.x.at(i) == doctest::Approx(x + 2));
    CHECK(doubled.left_map.y.at(i) == doctest::Approx(y));
  }
}

TEST_CASE("exchanging the cameras swaps the arrangement, and doing so twice changes nothing") {
  const Rig rig = load_text(text_in_format("ros-ost"));
  CHECK(arrangement(exchange_cameras(rig)) == Arrangement::swapped);
  CHECK(exchange_cameras(rig).rectification.value().right_projection[3] ==
        doctest::Approx(-rig.rectification.value().right_projection[3]));
  check_same_rig(exchange_cameras(exchange_cameras(rig)), rig);
}

TEST_CASE("two files load in either order, with commas in their names") {
  const std::string text = kSmallRig;
  const TempFolder folder;
  const std::string cameras = folder.write("in,trinsics.yml", text.substr(0, text.find("R:"))),
                    pose = folder.write("pose.yml", text.substr(text.find("R:")));
  check_same_rig(load_rig(cameras + "," + pose), load_text(text));
  check_same_rig(load_rig(pose + ", " + cameras), load_text(text));
  check_refused_at(cameras, {"'T'", "second file"});
  check_refused_at(pose, {"'K1'", "second file"});
  check_refused_at(pose + "," + folder / "absent.yml", {"absent.yml", "No such file"});
}

TEST_CASE("a folder's other files are passed over, and a second rig is not") {
  const TempFolder folder;
  check_refused_at(folder.path(), {"no stereo calibration"});
  folder.write("rig.yaml", kSmallRig);
  folder.write("copy.yaml", kSmallRig);
  folder.write("rig.yaml~", with_translation("T: [-0.2, 0, 0]"));
  folder.write("times.txt", "0.1\n0.2\n");
  folder.write("left01.png", "\x89PNG");
  check_same_rig(load_rig(folder.path()), load_text(kSmallRig));
  folder.write("other.yaml", with_translation("T: [-0.2, 0, 0]"));
  check_refused_at(folder.path(), {"other.yaml", "contradicts", "Name the"});
  const TempFolder mixed;
  mixed.write("rig.yaml", kSmallRig);
  mixed.write("camchain.yaml", text_in_format("kalibr"));
  check_refused_at(mixed.path(), {"different calibrations", "rig.yaml", "camchain.yaml"});
}

TEST_CASE("a recording's cameras are found below its other sensors' files") {
  const TempFolder folder;
  for (const char* name : {"mav0", "mav0/imu0"}) REQUIRE(mkdir((folder / name).c_str(), 0700) == 0);
  format_named("euroc").write(raw_rig(), folder / "mav0");
  folder.write("mav0/imu0/sensor.yaml", "sensor_type: imu\nT_BS: [1,0,0,0,0,1,0,0,0,0,1,0,0,0,0,1]\n");
  check_same_rig(load_rig(folder.path()), raw_rig());
  check_same_rig(load_rig(folder / "mav0/cam0," + folder / "mav0/cam1"), raw_rig());
}

TEST_CASE("a file for each camera, in an order that no name gives, is a reported guess") {
  const TempFolder folder;
  const std::string camera =
      "camera_matrix: [500, 0, 320, 0, 500, 240, 0, 0, 1]\ndist_coeff: [0.1, 0, 0, 0, 0]\n";
  folder.write("black.yaml", camera);
  folder.write("white.yaml", replaced(camera, "500", "510"));
  folder.write("pose.yaml", "R: [0, 0, 0]\nT_m: [-0.1, 0, 0]\n");
  const Rig rig = load_rig(folder.path());
  CHECK(rig.right.fx() == 510);
  check_mentions(rig.guesses.at(0), {"black.yaml", "left camera"});
}

}  // namespace
}  // namespace resstac::test
