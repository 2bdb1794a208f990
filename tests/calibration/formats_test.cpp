// Each format gives back the rig that was written in it.
#include <opencv2/core.hpp>
#include <utility>

#include "src/calibration/syntax/strings.hpp"
#include "tests/calibration/support.hpp"

namespace resstac::test {
namespace {

TEST_CASE("every format gives back the rig, by its files and by their folder") {
  for (const RigFormat& format : rig_formats()) {
    if (format.content == RigFormat::Content::maps) continue;
    std::vector<Rig> rigs = {usual_rig(format)};
    if (format.fisheye) rigs.push_back(raw_rig(LensModel::fisheye));
    for (const Rig& rig : rigs) {
      CAPTURE(format.name);
      const TempFolder folder;
      const Rig loaded = load_rig(format.write(rig, folder.path()));
      check_same_rig(loaded, rig);
      check_same_rig(load_rig(folder.path()), rig);
      CHECK(loaded.size.known() == !is_one_of(format.name, {"opencv-two-files", "kitti-odometry", "rows"}));
      const bool leaves_open = is_one_of(format.name, {"opencv-two-files", "rows", "npy-folder", "dsec"});
      CHECK(loaded.guesses.size() == (leaves_open ? 1 : 0));
    }
  }
}

TEST_CASE("every format that has room for them keeps swapped and vertical cameras") {
  const std::pair<Vector3, Arrangement> cases[] = {{{0.12, 0.002, 0.001}, Arrangement::swapped},
                                                   {{0.002, -0.12, 0.001}, Arrangement::below},
                                                   {{0.002, 0.12, 0.001}, Arrangement::above}};
  for (const RigFormat& format : rig_formats()) {
    if (format.rectified || is_one_of(format.name, {"zed", "stella"}) ||
        format.content == RigFormat::Content::maps)
      continue;
    for (const auto& [translation, expected] : cases) {
      CAPTURE(format.name);
      Rig rig = raw_rig();
      rig.translation = translation;
      const TempFolder folder;
      const Rig loaded = load_rig(format.write(rig, folder.path()));
      check_same_rig(loaded, rig);
      CHECK(arrangement(loaded) == expected);
    }
  }
}

TEST_CASE("pinhole lenses have 4, 5, 8, 12 or 14 coefficients") {
  std::string more;
  for (std::size_t count = 5; count <= 15; ++count, more += ", 0.5") {
    const std::string text = replaced(kSmallRig, "0.03]", "0.03" + more + "]");
    if (count == 5 || count == 8 || count == 12 || count == 14) {
      CHECK(load_text(text).left.distortion.size() == count);
    } else {
      check_refused(text, {"'D1'", "4, 5, 8, 12 or 14"});
    }
  }
}

TEST_CASE("four coefficients without a model are a reported guess, which lens-model settles") {
  const std::string pinhole = replaced(replaced(kSmallRig, ", 0.03]", "]"), ", 0.02]", "]");
  const std::string fisheye = replaced(pinhole, "0.001, -0.002", "-0.08, 0.02");
  CHECK(load_text(pinhole).model == LensModel::pinhole);
  CHECK(load_text(fisheye).model == LensModel::fisheye);
  check_mentions(load_text(fisheye).guesses.at(0), {"'D1'", "lens-model"});
  LoadOptions options;
  options.lens_model = LensModel::fisheye;
  options.baseline_unit = LengthUnit::metres;
  CHECK(load_text(pinhole, options).model == LensModel::fisheye);
  CHECK(load_text(pinhole, options).guesses.empty());
  check_refused(text_in_format("kalibr"), {"lens-model"}, options);
}

TEST_CASE("a saved rectification that is stale or broken is dropped with a warning") {
  const std::string saved =
      "unit: m\nR1: [1,0,0,0,1,0,0,0,1]\nR2: [1,0,0,0,1,0,0,0,1]\nP1: [500,0,320,0,0,500,240,0,0,0,1,0]\nP2: "
      "[500,0,320,-50,0,500,240,0,0,0,1,0]\n";
  for (const std::string& text : {saved, replaced(saved, "500", "-500")}) {
    const Rig rig = load_text(kSmallRig + text);
    check_same_rig(rig, load_text(kSmallRig));
    CHECK_FALSE(rig.rectification);
    check_mentions(rig.guesses.at(0), {"saved rectification", "computed again"});
  }
}

TEST_CASE("remap maps read the same as floats, as pairs and in fixed point") {
  const auto matrix = [](const std::string& key, const std::string& type, const std::string& data) {
    return key + ": !!opencv-matrix\n  rows: 2\n  cols: 2\n  dt: " + type + "\n  data: [" + data + "]\n";
  };
  const auto both = [](const std::string& left) { return left + replaced(left, "mapL", "mapR"); };
  const std::string floats =
      both(matrix("mapL_x", "f", "0.25, 1.5, 0., 1.") + matrix("mapL_y", "f", "0., 0.5, 1., 1.75"));
  const std::string fixed =
      both(matrix("mapL_x", "\"2s\"", "0, 0, 1, 0, 0, 1, 1, 1") + matrix("mapL_y", "w", "8, 528, 0, 768"));
  for (const std::string& text :
       {floats, fixed, both(matrix("mapL1", "\"2f\"", "0.25, 0, 1.5, 0.5, 0, 1, 1, 1.75")),
        both("mapL_x: [[0.25, 1.5], [0, 1]]\nmapL_y: [[0, 0.5], [1, 1.75]]\n")}) {
    const Rig rig = load_text(text);
    CHECK(rig.form == Rig::Form::maps);
    CHECK(rig.size == Size{2, 2});
    CHECK(rig.right_map.x == std::vector<float>{0.25, 1.5, 0, 1});
    CHECK(rig.left_map.y == std::vector<float>{0, 0.5, 1, 1.75});
    CHECK(arrangement(rig) == Arrangement::unknown);
  }
  const Rig with_q = load_text(floats + "unit: m\nQ: [1, 0, 0, -1, 0, 1, 0, -1, 0, 0, 0, 400, 0, 0, 8, 24]");
  CHECK(baseline(with_q) == 0.125);
  CHECK(with_q.rectification.value().right_projection[2] - with_q.rectification.value().left_projection[2] ==
        3);
  LoadOptions measured;
  measured.baseline = 0.1;
  check_mentions(load_text(floats, measured).guesses.at(0), {"baseline has no effect"});
  check_refused(replaced(fixed, "528", "5280"), {"'mapL_y'", "5280"});
  check_refused(replaced(floats, "mapR_y", "other"), {"right_map_y", "missing"});
}

TEST_CASE("FileStorage's base64 form gives the same rig and the same maps") {
  const Rig expected = load_text(kSmallRig);
  for (const char* extension : {".yml", ".xml", ".json"}) {
    CAPTURE(extension);
    const int flags = cv::FileStorage::WRITE_BASE64 | cv::FileStorage::MEMORY;
    cv::FileStorage rig(extension, flags), maps(extension, flags);
    const auto matrix = [](const auto& values) {
      return cv::Mat(std::vector<double>(values.begin(), values.end()), true);
    };
    rig << "K1" << matrix(expected.left.matrix) << "D1" << matrix(expected.left.distortion) << "K2"
        << matrix(expected.right.matrix) << "D2" << matrix(expected.right.distortion) << "R"
        << matrix(expected.rotation) << "T" << matrix(expected.translation);
    check_same_rig(load_text(rig.releaseAndGetString()), expected);
    maps << "mapL_x" << cv::Mat(2, 2, CV_16SC2, cv::Scalar(1, 0)) << "mapL_y"
         << cv::Mat(2, 2, CV_16UC1, cv::Scalar(528)) << "mapR_x"
         << cv::Mat(2, 2, CV_32FC2, cv::Scalar(0.25, 1));
    const Rig mapped = load_text(maps.releaseAndGetString());
    CHECK(mapped.left_map.x == std::vector<float>(4, 1.5));
    CHECK(mapped.right_map.x == std::vector<float>(4, 0.25));
  }
  const std::string cut = "{rows: 3, cols: 1, dt: d, data: MWQgICAgICAgICAgICAgICAgICAgICAgmpmZmZmZub8AAAAA}";
  check_refused(replaced(kSmallRig, "[-0.1, 0, 0]", cut), {"'T'", "cut short"});
}

TEST_CASE("matrices may be printed below their names") {
  const std::string printed = replaced(replaced(kSmallRig, ": [", ":\n["), ",", " ");
  check_same_rig(load_text(printed), load_text(kSmallRig));
}

TEST_CASE("ROS: ost.txt as the terminal shows it, and split into a file for each camera") {
  const std::string ost = text_in_format("ros-ost");
  const std::string notes = "D = [0.1, 0.0]\nK = [500.0, 0.0]\nR = [1.0, 0.0]\nP = [500.0, 0.0]\n";
  check_same_rig(load_text("Left:\n" + notes + "Right:\n" + notes + "self.T [-0.1, 0.0, 0.0]\nNone\n" + ost),
                 raw_rig());
  const TempFolder folder;
  folder.write("a.ini", ost.substr(0, ost.rfind("[image]")));
  folder.write("b.ini", ost.substr(ost.rfind("[image]")));
  check_same_rig(load_rig(folder.path()), raw_rig());
  CHECK(load_rig(folder.path()).guesses.empty());
}

TEST_CASE("maps that OpenCV saved load with their size and baseline") {
  const TempFolder folder;
  const Rig rig = load_rig(format_named("opencv-maps").write(raw_rig(), folder.path()));
  CHECK(rig.size == raw_rig().size);
  CHECK(rig.left_map.x.size() == 672 * 376);
  CHECK(baseline(rig) == doctest::Approx(0.12));
}

TEST_CASE("ROS: the projections, not the names, tell the right camera") {
  const TempFolder written, folder;
  const std::vector<std::string> files = files_of(format_named("ros").write(raw_rig(), written.path()));
  const std::string left = folder.write("port.yaml", read_text(files[0])),
                    right = folder.write("b.yaml", read_text(files[1]));
  const std::string locations[] = {left + "," + right, right + "," + left, folder.path()};
  for (const std::string& location : locations) {
    check_same_rig(load_rig(location), raw_rig());
    CHECK(load_rig(location).guesses.empty());
  }
  check_refused_at(left, {"port.yaml", "one camera", "comma"});
}

TEST_CASE("ROS: an echoed message, from a driver that measures from the right camera") {
  const std::string message =
      "header:\n  seq: 7\nheight: 480\nwidth: 640\ndistortion_model: \"plumb_bob\"\nD: [0.1, 0.0, 0.0, 0.0, "
      "0.0]\n"
      "K: [FX, 0.0, 320.0, 0.0, 500.0, 240.0, 0.0, 0.0, 1.0]\nR: [1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, "
      "1.0]\n"
      "P: [500.0, 0.0, 320.0, TX, 0.0, 500.0, 240.0, 0.0, 0.0, 0.0, 1.0, 0.0]\nroi:\n  x_offset: 0\n  width: "
      "0\n---\n";
  const TempFolder folder;
  folder.write("left.txt", replaced(replaced(message + message, "FX", "501"), "TX", "37.5"));
  folder.write("right.txt", replaced(replaced(message, "FX", "502"), "TX", "0"));
  const Rig rig = load_rig(folder.path());
  CHECK(rig.left.fx() == 501);
  CHECK(rig.translation[0] == doctest::Approx(-0.075));
}

TEST_CASE("declared sizes that tools get wrong are forgiven, and a lost number is not") {
  const std::string declared = "D1: {rows: 1, cols: 5, data: [-0.25, 0.125, 0.001, -0.002";
  const std::string text =
      replaced(kSmallRig, "D1: [-0.25, 0.125, 0.001, -0.002, 0.03]", declared + "MORE]}");
  CHECK(load_text(replaced(text, "MORE", ", 0.1, 0.2, 0.3, 0.4")).left.distortion.size() == 8);
  check_refused(replaced(text, "MORE", ""), {"'D1'", "1 by 5", "4 numbers"});
  CHECK(load_text(replaced(replaced(text, "MORE", ""), "0.02]", "0]") + "distortion_model: equidistant")
            .model == LensModel::fisheye);
  check_same_rig(load_text(replaced(text_in_format("orbslam3"), "rows: 4", "rows: 3")), raw_rig());
}

TEST_CASE("Kalibr: poses from the IMU in either direction, and a longer chain") {
  const auto camera = [](int number, const std::string& key, const std::string& x) {
    return "cam" + std::to_string(number) + ":\n  " + key + ": [1,0,0," + x +
           ", 0,1,0,0, 0,0,1,0, 0,0,0,1]\n  intrinsics: [50" + std::to_string(number) +
           ", 500, 320, 240]\n  distortion_model: radtan\n  distortion_coeffs: [0.1, 0, 0, 0]\n  resolution: "
           "[640, 480]\n";
  };
  CHECK(load_text(camera(0, "T_cam_imu", "0.25") + camera(1, "T_cam_imu", "0.125")).translation[0] == -0.125);
  CHECK(load_text(camera(0, "T_imu_cam", "0.125") + camera(1, "T_imu_cam", "0.25")).translation[0] == -0.125);
  const std::string three =
      camera(0, "T_cam_imu", "0") + camera(1, "T_cn_cnm1", "-0.125") + camera(2, "T_cn_cnm1", "-0.25");
  check_mentions(load_text(three).guesses.at(0), {"cam2", "cameras"});
  LoadOptions options;
  options.cameras = "0,2";
  CHECK(load_text(three, options).translation[0] == -0.375);
  CHECK(load_text(three, options).right.fx() == 502);
  options.cameras = "0,5";
  check_refused(three, {"0,5", "cam0, cam1, cam2"}, options);
}

TEST_CASE("KITTI: wrapped lines, no labels, and the colour pair") {
  const auto row = [](const std::string& offset) {
    return "700 0 600 " + offset + "\n 0 700 180 0\n 0 0 1 0\n";
  };
  const std::string four =
      "P0: " + row("0") + "P1: " + row("-350") + "P2: " + row("35") + "P3: " + row("-385");
  CHECK(baseline(load_text(four)) == doctest::Approx(0.5));
  CHECK(baseline(load_text(replaced(four, ":", ""))) == doctest::Approx(0.5));
  CHECK(baseline(load_text(row("0") + row("-350"))) == doctest::Approx(0.5));
  CHECK(baseline(load_text(four + "R0_rect: 1 0 0 0 1 0 0 0 1\n")) == doctest::Approx(0.6));
  LoadOptions options;
  options.cameras = "2,3";
  CHECK(baseline(load_text(four, options)) == doctest::Approx(0.6));
  check_refused("P0: " + row("0"), {"'P1' is missing"});
}

TEST_CASE("KITTI: the stream's size tells raw images from rectified ones") {
  const std::string text =
      replaced(replaced(text_in_format("kitti-raw"), "S_rect_00: 672 376", "S_rect_00: 660 300"),
               "S_rect_01: 672 376", "S_rect_01: 660 300");
  LoadOptions options;
  options.stream_size = {672, 376};
  CHECK(load_text(text, options).form == Rig::Form::raw);
  options.stream_size = {660, 300};
  CHECK(load_text(text, options).form == Rig::Form::rectified);
  options.stream_size = {640, 480};
  check_refused(text, {"672x376", "660x300", "640x480"}, options);
}

TEST_CASE("KITTI: other data sets number their cameras otherwise") {
  const std::string text = replaced(replaced(text_in_format("kitti-raw"), "_00:", "_101:"), "_01:", "_103:");
  check_same_rig(load_text(text), raw_rig());
}

TEST_CASE("Middlebury: doffs is the difference of the principal points") {
  const std::string text =
      "cam0=[900 0 130; 0 900 140; 0 0 1]\n cam1 = [ 900 0 190 ; 0 900 140 ; 0 0 1 ]\ndoffs= "
      "60\nbaseline=150\nwidth=330\nheight=280\n";
  const Rig rig = load_text(text);
  CHECK(rig.right.cx() - rig.left.cx() == 60);
  CHECK(rig.rectification.value().right_projection[3] == doctest::Approx(-900 * 0.15));
  check_same_rig(load_text(replaced(replaced(text, "[", "\"["), "]", "]\"")), rig);
  LoadOptions half;
  half.stream_size = {165, 140};
  CHECK(load_text(text, half).right.cx() - load_text(text, half).left.cx() == 30);
  check_refused(replaced(text, "= 60", "= 240"), {"'doffs'", "240", "60"});
}

TEST_CASE("ZED: the stream's size chooses the resolution") {
  const std::string vga = text_in_format("zed");
  const std::string text = vga + replaced(replaced(vga, "VGA", "HD"), "fx=420.5\nfy=421.75\ncx=331.25",
                                          "fx=841\nfy=843.5\ncx=640");
  LoadOptions options;
  options.stream_size = {672, 376};
  check_same_rig(load_text(text, options), raw_rig());
  options.stream_size = {1280, 720};
  CHECK(load_text(text, options).left.fx() == 841);
  options.stream_size = {640, 360};
  CHECK(load_text(text, options).left.fx() == 420.5);
  options.stream_size = {2560, 720};
  check_refused(text, {"1280x720", "672x376", "2560x720", "view=both"}, options);
}

}  // namespace
}  // namespace resstac::test
