// resstac calibrate, run as a user would.
#include <doctest/doctest.h>
#include <sys/stat.h>

#include <cmath>
#include <opencv2/imgcodecs.hpp>

#include "src/calibration/algebra.hpp"
#include "src/calibration/load.hpp"
#include "tests/calibration/rig_files.hpp"
#include "tests/rectify/scene.hpp"
#include "tests/support/pipeline.hpp"
#include "tests/support/skip.hpp"
#include "tests/support/temp_folder.hpp"

namespace resstac::test {
namespace {

using namespace calibration;

constexpr double kSquare = 0.04;  // metres
constexpr int kViews = 10;

struct Run {
  bool succeeded = false;
  std::string text;  // both outputs

  double figure(const std::string& label) const {
    const std::size_t at = text.find(label + ":");
    if (at == std::string::npos) throw std::runtime_error("no " + label + " in: " + text);
    return g_ascii_strtod(&text[at + label.size() + 1], nullptr);
  }
};

Run calibrate(const TempFolder& folder, const std::vector<std::string>& arguments) {
  std::vector<const char*> words = {RESSTAC_TOOL, "calibrate"};
  for (const std::string& argument : arguments) words.push_back(argument.c_str());
  words.push_back(nullptr);
  gchar *output = nullptr, *errors = nullptr;
  gint status = 0;
  REQUIRE(g_spawn_sync(folder.path().c_str(), const_cast<gchar**>(words.data()), nullptr, G_SPAWN_DEFAULT,
                       nullptr, nullptr, &output, &errors, &status, nullptr));
  return {status == 0, gst::take_string(output) + gst::take_string(errors)};
}

/// A board of 9x6 inner corners with soft edges. `pose` takes the first camera's frame to the board's, whose
/// origin is its middle.
Scene chessboard(const Pose& pose) {
  return [pose](const Vector3& origin, const Vector3& direction) {
    const Vector3 start = sum(product(pose.rotation, origin), pose.translation);
    const Vector3 ray = product(pose.rotation, direction);
    const Vector3 hit = scaled(difference(start, scaled(ray, start[2] / ray[2])), 1 / kSquare);
    if (start[2] / ray[2] > 0 || std::abs(hit[0]) > 5 || std::abs(hit[1]) > 3.5) return 230.0;
    const auto wave = [](double squares) { return std::tanh(8 * std::sin(M_PI * squares)); };
    return 130 + 100 * wave(hit[0]) * wave(hit[1] + 0.5);
  };
}

using Pair = std::array<cv::Mat, 2>;

std::vector<Pair> photograph(const Rig& rig, double tilt = 0.45) {
  const Rays rays[] = {rays_of(rig, Side::left), rays_of(rig, Side::right)};
  std::vector<Pair> pairs(kViews);
  for (int view = 0; view < kViews; ++view) {
    const double angle = 2 * M_PI * view / kViews;
    const Pose board{
        rotation_from_vector({tilt * std::sin(3 * angle), tilt * std::cos(3 * angle), 0.1 * std::sin(angle)}),
        {0.06 + 0.15 * std::cos(angle), 0.06 * std::sin(angle), 0.6}};
    for (int side = 0; side < 2; ++side)
      pairs[view][side] =
          cv::Mat(render(rays[side], chessboard(inverse(board))), true).reshape(1, rig.size.height);
  }
  return pairs;
}

const std::vector<Pair>& pinhole_pairs() {
  static const std::vector<Pair> pairs = photograph(raw_rig());
  return pairs;
}

/// As <left>0.png and <right>0.png, and so on.
void save(const TempFolder& folder, const std::vector<Pair>& pairs, const std::string& left = "left",
          const std::string& right = "right") {
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    REQUIRE(cv::imwrite(folder / (left + std::to_string(i) + ".png"), pairs[i][0]));
    REQUIRE(cv::imwrite(folder / (right + std::to_string(i) + ".png"), pairs[i][1]));
  }
}

void check_result(const Run& run, const std::string& file, const Rig& truth) {
  INFO(run.text);
  REQUIRE(run.succeeded);
  CHECK(run.figure("Row error") < 0.1);
  const Rig rig = load_rig(file);
  CHECK(rig.guesses.empty());
  CHECK(rig.model == truth.model);
  CHECK((rig.size == truth.size));
  CHECK(std::abs(rig.left.fx() / truth.left.fx() - 1) < 0.005);
  CHECK(std::abs(rig.right.fy() / truth.right.fy() - 1) < 0.005);
  CHECK(length(difference(rig.translation, truth.translation)) < 0.001);
  CHECK(rotation_degrees(product(rig.rotation, transposed(truth.rotation))) < 0.2);
}

TEST_CASE("calibrate recovers a known rig from each kind of source") {
  const TempFolder folder;
  std::vector<std::string> arguments = {"--square=40mm", "."};
  std::string output = "rig.yaml";
  const auto save_packed = [&](bool across) {
    for (int i = 0; i < kViews; ++i) {
      cv::Mat both;
      const Pair& pair = pinhole_pairs()[i];
      across ? cv::hconcat(pair[0], pair[1], both) : cv::vconcat(pair[0], pair[1], both);
      REQUIRE(cv::imwrite(folder / ("frame" + std::to_string(i) + ".png"), both));
    }
  };
  SUBCASE("one folder") { save(folder, pinhole_pairs()); }
  SUBCASE("two folders, to JSON") {
    for (const char* name : {"a", "b"}) REQUIRE(mkdir((folder / name).c_str(), 0700) == 0);
    save(folder, pinhole_pairs(), "a/", "b/");
    output = "rig.json";
    arguments = {"--square=4cm", "-o", output, "a", "b"};
  }
  SUBCASE("packed frames, to XML") {
    save_packed(false);
    output = "rig.xml";
    arguments.insert(arguments.end(), {"--layout=top-bottom", "-o", output});
  }
  SUBCASE("a video") {
    save_packed(true);
    const std::string encoder = has_element("jpegenc") ? "jpegenc quality=95" : "video/x-raw,format=I420";
    REQUIRE(Pipeline("multifilesrc caps=image/png,framerate=5/1 location=" +
                     in_quotes(folder / "frame%d.png") + " ! pngdec ! videoconvert ! " + encoder +
                     " ! avimux ! filesink location=" + in_quotes(folder / "my board.avi"))
                .run() == "");
    arguments.back() = "my board.avi";
  }
  const Run run = calibrate(folder, arguments);
  check_result(run, folder / output, raw_rig());
  CHECK(run.figure("Views used") == kViews);
  CHECK(contains(run.text, "10/10"));
  const cv::Mat check = cv::imread(folder / "rig-check.png");
  REQUIRE((check.size() == cv::Size(2 * 672, 376)));
  CHECK((check.at<cv::Vec3b>(376 / 40, 1000) == cv::Vec3b(0, 220, 0)));
}

TEST_CASE("calibrate recovers a fisheye rig") {
  const TempFolder folder;
  const Rig rig = raw_rig(LensModel::fisheye);
  save(folder, photograph(rig));
  check_result(calibrate(folder, {"-s", "40mm", "--lens-model=fisheye", "."}), folder / "rig.yaml", rig);
}

TEST_CASE("calibrate drops and names the views that would spoil the fit") {
  const TempFolder folder;
  std::vector<Pair> pairs = pinhole_pairs();
  pairs[2][1] = pinhole_pairs()[3][1];
  pairs.push_back({pairs[0][0], cv::Mat(376, 672, CV_8U, cv::Scalar(90))});
  save(folder, pairs);
  folder.write("left11.png", "no picture");
  folder.write("right11.png", "");
  const Run run = calibrate(folder, {"-s", "40mm", "."});
  check_result(run, folder / "rig.yaml", raw_rig());
  INFO(run.text);
  CHECK(contains(run.text, "Dropped left2.png: the two pictures disagree"));
  CHECK(contains(run.text, "Dropped left10.png: no whole board in the right"));
  CHECK(contains(run.text, "Dropped left11.png"));
  CHECK(run.figure("Views used") == kViews - 1);
}

TEST_CASE("calibrate writes nothing that would give wrong distances, and replaces no file unasked") {
  const TempFolder folder;
  const auto check_refusal = [&](const std::vector<std::string>& arguments, const std::string& cause) {
    const Run run = calibrate(folder, arguments);
    INFO(run.text);
    CHECK_FALSE(run.succeeded);
    CHECK(contains(run.text, cause));
    CHECK_FALSE(g_file_test((folder / "rig.yaml").c_str(), G_FILE_TEST_EXISTS));
  };
  check_refusal({"."}, "--square=25mm");
  check_refusal({"-s", "25", "."}, "needs a unit");
  check_refusal({"-s", "40mm", "."}, "holds no pictures");
  check_refusal({"-s", "40mm", "absent"}, "no folder or file");
  check_refusal({"-s", "40mm", folder.write("notes.txt", "no video")}, "cannot be read as a video");
  check_refusal({"-s", "40mm", "-o", "notes.txt", "."}, "--force");
  check_refusal({"-s", "40mm", "-o", "absent/rig.yaml", "."}, "Cannot write");
  save(folder, {pinhole_pairs()[0], pinhole_pairs()[1]});
  check_refusal({"-s", "40mm", "."}, "At least 3");
  check_refusal({"-s", "40mm", "--board=10x7", "."}, "--board=9x6");
  save(folder, photograph(raw_rig(), 0));
  check_refusal({"-s", "40mm", "."}, "faces the same way");
  std::vector<Pair> same = pinhole_pairs();
  for (Pair& pair : same) pair[1] = pair[0];
  save(folder, same);
  check_refusal({"-s", "40mm", "."}, "are the same");
}

TEST_CASE("calibrate aligns the rows of OpenCV's 13 sample pairs within half a pixel") {
  const std::string samples = "/usr/share/doc/opencv-doc/examples/data";
  if (!g_file_test((samples + "/left01.jpg").c_str(), G_FILE_TEST_EXISTS)) {
    return skip("the opencv-doc package, which holds the pictures, is not installed");
  }
  const TempFolder folder;
  const Run run = calibrate(folder, {"-s", "25mm", samples});
  INFO(run.text);
  REQUIRE(run.succeeded);
  CHECK(run.figure("Views used") == 13);
  CHECK(run.figure("Row error") < 0.5);
  CHECK(run.figure("Reprojection error") < 0.5);
}

}  // namespace
}  // namespace resstac::test
