// resstac check, run as a user would.
#include <doctest/doctest.h>
#include <sys/wait.h>

#include <algorithm>
#include <cmath>
#include <opencv2/imgcodecs.hpp>

#include "src/calibration/algebra.hpp"
#include "tests/calibration/rig_files.hpp"
#include "tests/rectify/scene.hpp"
#include "tests/support/pipeline.hpp"
#include "tests/support/temp_folder.hpp"

namespace resstac::test {
namespace {

using namespace calibration;

constexpr int kDoesNotHold = 3;

cv::Mat photograph(const Rig& rig, Side side) {
  return cv::Mat(render(rays_of(rig, side), sphere_round(rig, 1.5)), true).reshape(1, rig.size.height);
}

const BothSides<cv::Mat>& usual_pictures() {
  static const BothSides<cv::Mat> pictures{photograph(raw_rig(), Side::left),
                                           photograph(raw_rig(), Side::right)};
  return pictures;
}

struct Check {
  /// With the rig's file, in the format that has this name or else OpenCV's, and the two pictures.
  void run(const Rig& rig, const std::string& format = "", const std::vector<std::string>& options = {}) {
    const auto named = std::find_if(rig_formats().begin(), rig_formats().end(), [&](const RigFormat& one) {
      return format.empty() || one.name == format;
    });
    REQUIRE(named != rig_formats().end());
    const TempFolder files;
    REQUIRE(cv::imwrite(folder / "l.png", pictures.left));
    REQUIRE(cv::imwrite(folder / "r.png", pictures.right));
    std::vector<std::string> arguments = {named->write(rig, files.path()), "l.png", "r.png"};
    arguments.insert(arguments.end(), options.begin(), options.end());
    run(arguments);
  }

  void run(const std::vector<std::string>& arguments) {
    std::vector<const char*> words = {RESSTAC_TOOL, "check"};
    for (const std::string& argument : arguments) words.push_back(argument.c_str());
    words.push_back(nullptr);
    gchar* output = nullptr;
    gchar* errors = nullptr;
    REQUIRE(g_spawn_sync(folder.path().c_str(), const_cast<gchar**>(words.data()), nullptr, G_SPAWN_DEFAULT,
                         nullptr, nullptr, &output, &errors, &status, nullptr));
    REQUIRE(WIFEXITED(status));
    status = WEXITSTATUS(status);
    text = gst::take_string(output) + gst::take_string(errors);
  }

  void expect(int expected_status, const std::string& phrase,
              const std::string& wrong_phrase = "equally well") const {
    INFO(text);
    CHECK(status == expected_status);
    CHECK(contains(text, phrase));
    CHECK_FALSE(contains(text, wrong_phrase));
  }

  double figure(const std::string& label) const {
    const std::size_t at = text.find(label + "  ");
    REQUIRE_MESSAGE(at != std::string::npos, text);
    return g_ascii_strtod(&text[at + label.size()], nullptr);
  }

  TempFolder folder;
  BothSides<cv::Mat> pictures = usual_pictures();
  int status = 0;
  std::string text;
};

Rig turned_by(const Vector3& degrees) {
  Rig rig = raw_rig();
  const Matrix3 turn = rotation_from_vector(scaled(degrees, M_PI / 180));
  rig.rotation = product(turn, rig.rotation);
  rig.translation = product(turn, rig.translation);
  return rig;
}

TEST_CASE_FIXTURE(Check, "a true calibration holds") {
  run(raw_rig());
  expect(0, "The calibration holds");
  CHECK(figure("row error") < 0.1);
  CHECK(figure("median distance") == doctest::Approx(1.35).epsilon(0.05));
  CHECK(cv::imread(folder / "resstac-check.png").size() == cv::Size(2 * 672, 376));
}

TEST_CASE_FIXTURE(Check, "a drift is measured, and not taken for a mistake") {
  run(turned_by({0.3, 0, 0}));
  expect(kDoesNotHold, "align-rows on resstacsgm can correct", "swap");
  expect(kDoesNotHold, "yaw");
  CHECK(figure("row error") == doctest::Approx(2.3).epsilon(0.05));  // 420 px * tan(0.3), and more off centre
  run(turned_by({3, 0, 0}));
  expect(kDoesNotHold, "beyond align-rows", "swap");
}

TEST_CASE_FIXTURE(Check, "an inverted pose is named") {
  Rig rig = raw_rig();
  const Pose back = inverse({rig.rotation, rig.translation});
  rig.rotation = back.rotation;
  rig.translation = back.translation;
  run(rig);
  expect(kDoesNotHold, "R and T are inverted");
  rig = raw_rig();
  rig.rotation = transposed(rig.rotation);
  run(rig);
  expect(kDoesNotHold, "R is transposed");
}

TEST_CASE_FIXTURE(Check, "a baseline of the wrong sign is named, also where swap-cameras hides it") {
  Rig rig = raw_rig();
  rig.translation = scaled(rig.translation, -1);
  run(rig, "ros");
  expect(kDoesNotHold, "The baseline has the wrong sign");
  run(rig, "ros", {"--swap-cameras"});
  expect(kDoesNotHold, "The baseline has the wrong sign");
  expect(kDoesNotHold, "Leave swap-cameras false");
}

TEST_CASE_FIXTURE(Check, "swapped cameras are named, and the remedy works") {
  std::swap(pictures.left, pictures.right);
  run(raw_rig());
  expect(kDoesNotHold, "set swap-cameras=true");
  run(raw_rig(), "", {"--swap-cameras"});
  expect(0, "The calibration holds");
}

TEST_CASE_FIXTURE(Check, "a rig that was turned over, with its views exchanged, is named") {
  pictures = {};
  cv::rotate(usual_pictures().left, pictures.right, cv::ROTATE_180);
  cv::rotate(usual_pictures().right, pictures.left, cv::ROTATE_180);
  run(raw_rig());
  expect(kDoesNotHold, "Both pictures are upside down");
  expect(kDoesNotHold, "The cameras are swapped");
}

TEST_CASE_FIXTURE(Check, "blank pictures give no verdict") {
  pictures = {cv::Mat(376, 672, CV_8U, cv::Scalar(90)), cv::Mat(376, 672, CV_8U, cv::Scalar(90))};
  run(raw_rig());
  expect(1, "Too little matches to tell", "hold");
}

TEST_CASE_FIXTURE(Check, "a folder may hold a broken picture, and nobody's file is replaced") {
  const TempFolder frames;
  cv::Mat packed;
  cv::vconcat(pictures.left, pictures.right, packed);
  REQUIRE(cv::imwrite(frames / "a.png", packed));
  frames.write("b.png", "not a picture");
  const std::string rig = write_rig(raw_rig(), folder.path());
  run({rig, frames.path(), "--layout=top-bottom"});
  expect(0, "Passing over b.png");
  run({rig, frames.path(), "--check-picture", frames / "a.png"});
  expect(1, "--force");
  run({rig});
  expect(2, "Give a calibration");
}

}  // namespace
}  // namespace resstac::test
