// What is particular to OAK, Basalt, VINS-Fusion, stella_vslam, DSEC and home-made files, and to the files
// that are refused by name.
#include <cstdio>

#include "tests/calibration/support.hpp"

namespace resstac::test {
namespace {

using Text = std::string;

LoadOptions with_cameras(const char* cameras) {
  LoadOptions options;
  options.cameras = cameras;
  return options;
}

TEST_CASE("OAK: the pair is the one that the file names, or any that is linked") {
  const Text text = text_in_format("oak");
  check_same_rig(load_text(text, with_cameras("2,1")), exchange_cameras(raw_rig()));
  CHECK(load_text(text, with_cameras("1,0")).translation[0] == doctest::Approx(-0.04));
  CHECK(load_text(replaced(text, "rightCameraSocket\": 2", "rightCameraSocket\": 0")).translation[0] ==
        doctest::Approx(-0.04));
  const Rig unnamed = load_text(replaced(text, "leftCameraSocket\": 1", "leftCameraSocket\": -1"));
  check_same_rig(unnamed, raw_rig());
  check_mentions(unnamed.guesses.at(0), {"0, 1, 2", "cameras"});
  check_refused(replaced(text, "toCameraSocket\": 2", "toCameraSocket\": 1"), {"links the cameras 1 and 2"});
  check_refused(replaced(text, "cameraType\": 0", "cameraType\": 2"), {"cameraType", "equirectangular"});
}

TEST_CASE("Basalt: other lenses and a wrong quaternion are refused") {
  const Text text = text_in_format("basalt");
  check_refused(replaced(text, "pinhole-radtan8", "ds"), {"camera_type", "double-sphere", "kb4"});
  check_refused(replaced(text, "pinhole-radtan8", "eucm"), {"'eucm'"});
  check_refused(replaced(text, "\"qw\": 0.", "\"qw\": 1."), {"qw", "quaternion"});
}

TEST_CASE("VINS-Fusion: the configuration and its cameras' files need each other") {
  const TempFolder folder;
  const Text configuration = format_named("vins").write(raw_rig(), folder.path());
  const Text text = read_text(configuration);
  check_refused_at(folder / "b.yaml," + folder / "a.yaml", {"body_T_cam0", "configuration"});
  folder.write("config.yaml", replaced(text, "estimate_extrinsic: 0", "estimate_extrinsic: 1"));
  check_mentions(load_rig(configuration).guesses.at(0), {"estimate_extrinsic", "first guess"});
  folder.write("b.yaml", replaced(read_text(folder / "b.yaml"), "PINHOLE", "MEI"));
  for (const Text& location : {configuration, folder.path(), folder / "b.yaml"})
    check_refused_at(location, {"b.yaml", "'MEI'", "omnidirectional", "kannala-brandt"});
  REQUIRE(std::remove((folder / "b.yaml").c_str()) == 0);
  check_refused_at(configuration, {"cam0_calib", "'b.yaml'", "not found"});
}

TEST_CASE("VINS-Fusion: its pinhole cameras also go with a file of R and T") {
  const TempFolder folder;
  REQUIRE(std::remove(format_named("vins").write(raw_rig(), folder.path()).c_str()) == 0);
  folder.write("pose.yaml", "R: [0, 0, 0]\nT_m: [-0.1, 0, 0]\n");
  CHECK(baseline(load_rig(folder.path())) == doctest::Approx(0.1));
}

TEST_CASE("stella_vslam: settings that are not those of rectified stereo views are refused") {
  const Text text = text_in_format("stella-rectified");
  check_refused(replaced(text, "\"stereo\"", "RGBD"), {"setup", "'RGBD'"});
  check_refused(replaced(text, "perspective", "fisheye"), {"model", "StereoRectifier"});
  check_refused(replaced(text, "k1: 0.0", "k1: 0.1"), {"k1", "StereoRectifier"});
  check_refused(replaced(text_in_format("stella"), "K_left", "#"), {"K_left", "missing"});
}

TEST_CASE("DSEC: cameras chooses the event cameras, or the rectified images") {
  const Text text = text_in_format("dsec");
  check_mentions(load_text(text).guesses.at(0), {"cameras=camRect1,camRect2"});
  const Rig raw = load_text(text, with_cameras("1,2"));
  CHECK(raw.guesses.empty());
  CHECK(baseline(load_text(text, with_cameras("0,3"))) == doctest::Approx(0.22).epsilon(0.002));
  const Rig rectified = load_text(text, with_cameras("camRect1,camRect2"));
  CHECK(rectified.form == Rig::Form::rectified);
  CHECK(rectified.translation[0] == doctest::Approx(-0.12));
  CHECK(rectified.left.fx() == raw.rectification.value().left_projection[0]);
}

TEST_CASE("a SLAM system's copy gives way to the calibration beside it") {
  const TempFolder folder;
  format_named("basalt").write(raw_rig(), folder.path());
  folder.write("rig.yaml", kSmallRig);
  const Rig rig = load_rig(folder.path());
  check_same_rig(rig, load_text(kSmallRig));
  check_mentions(rig.guesses.back(), {"Passed over", "calibration.json"});
}

TEST_CASE("a pose for each camera is read once its names say which way it leads") {
  const TempFolder folder;
  format_named("rows").write(raw_rig(), folder.path());
  const auto write_poses = [&](const Text& ending) {
    for (const int i : {0, 1}) {
      folder.write(
          "camera" + std::to_string(i) + "_rot_trans.dat",
          replaced(i == 0 ? "R@:\n0 0 0\nT@:\n0.3\n0\n1\n" : "R@:\n0 0 0\nT@:\n0.2\n0\n1\n", "@", ending));
    }
  };
  write_poses("");
  check_refused_at(folder.path(), {"outside frame", "R_world_to_cam", "R_cam_to_world"});
  write_poses("_world_to_cam");
  CHECK(load_rig(folder.path()).translation[0] == doctest::Approx(-0.1));
  write_poses("_cam_to_world");
  CHECK(load_rig(folder.path()).translation[0] == doctest::Approx(0.1));
}

TEST_CASE("files that are not read are called by their names, alone and in a folder") {
  const struct {
    const char* name;
    Text content;
    std::vector<Text> words;
  } files[] = {
      {"calib.pkl", "\x80\x04\x95\x10\x01}", {"pickle", "numpy.savez"}},
      {"calib.p", "(dp0\nS'K1'\np1\ncnumpy.core.multiarray\n_reconstruct\n", {"pickle"}},
      {"calib.mat", "MATLAB 5.0 MAT-file" + Text(105, ' ') + Text("\0\1IM", 4), {"MAT file", "jsonencode"}},
      {"config.py",
       "import numpy as np\ndist = np.zeros(5)\nK1 = np.array([[500, 0, 320],\n [0, 500, 240], [0, 0, 1]])\n",
       {"Python source", "numpy.savez"}},
      {"config.py",
       "mtx_left = np.array([[500, 0, 320], [0, 500, 240], [0, 0, 1]])\ndist_left = np.zeros(5)\n",
       {"Python source"}},
      {"camera-0.cameramodel",
       "# generated\n{\n 'lensmodel': 'LENSMODEL_OPENCV4',\n 'intrinsics': [ 500, 500, 320, 240, 0.1, 0, 0, "
       "0,],\n"
       " 'extrinsics': [ 0, 0, 0, 0, 0, 0,],\n 'imagersize': [ 640, 480,],\n}\n",
       {"mrcal", "R_world_to_cam"}}};
  for (const auto& file : files) {
    INFO(Text(file.name));
    const TempFolder folder;
    check_refused_at(folder.write(file.name, file.content), file.words);
    check_refused_at(folder.path(), file.words);
    check_refused(file.content, file.words);
  }
}

TEST_CASE("the remedy for mrcal's files works") {
  const TempFolder folder;
  const Text camera =
      "K: [500, 500, 320, 240]\nD: [0.1, 0, 0, 0, 0, 0, 0, 0]\nimage_size: [640, 480]\nR_world_to_cam: [0, "
      "0, 0]\n";
  const Rig rig = load_rig(folder.write("0.yaml", camera + "T_world_to_cam: [0, 0, 0]\n") + "," +
                           folder.write("1.yaml", camera + "T_world_to_cam: [-0.1, 0, 0]\n"));
  CHECK(rig.translation[0] == doctest::Approx(-0.1));
}

TEST_CASE("an empty distortion list is zero, with a warning if the other camera has distortion") {
  const Text one = replaced(kSmallRig, "[-0.2, 0.1, -0.003, 0.004, 0.02]", "[]") + "unit: m\n";
  CHECK(!load_text(one).right.distorts());
  check_mentions(load_text(one).guesses.at(0), {":5: 'D2'", "empty", "k1 = -0.25"});
  CHECK(load_text(replaced(one, "[-0.25, 0.125, 0.001, -0.002, 0.03]", "[]")).guesses.empty());
  const Text kalibr = replaced(text_in_format("kalibr"), "[-0.21, 0.055, 0.0012, -0.0008]", "[]");
  check_mentions(load_text(kalibr).guesses.at(0), {"cam0.distortion_coeffs", "empty"});
}

TEST_CASE("T may be called the transformation") {
  check_same_rig(load_text(replaced(kSmallRig, "\nT:", "\nTransformation:")), load_text(kSmallRig));
}

TEST_CASE("JSON may hold an emoji, as Python escapes it") {
  const Text oak = text_in_format("oak");
  const Text note = R"({"note": "rig \ud83d\ude00 in C:\\ud83d", )";
  check_same_rig(load_text(note + oak.substr(oak.find('{') + 1)), load_text(oak));
}

TEST_CASE("cameras that are far from parallel are queried") {
  const Text text = replaced(replaced(kSmallRig, "\nR:", "\nR: [0, 1, 0]\n#"), "\nT:", "\nT_m:");
  check_mentions(load_text(text).guesses.at(0), {"57.3 degrees"});
}

TEST_CASE("cameras of two resolutions keep their sizes") {
  for (const char* name : {"kalibr", "euroc", "ros", "kitti-raw", "oak", "basalt", "vins", "world-poses"}) {
    INFO(Text(name));
    const TempFolder folder;
    const Rig rig = load_rig(format_named(name).write(unequal_rig(), folder.path()));
    check_same_rig(rig, unequal_rig());
    CHECK(rig.right_size == Size{640, 360});
    CHECK(exchange_cameras(rig).size == Size{640, 360});
    CHECK(rig.guesses.empty());
  }
}

TEST_CASE("a long list or XML text is read as a short one is") {
  Text row;
  for (int i = 0; i < 3000; ++i) row += "1.5e+00\n";
  const auto map = [&](const Text& name) {
    return "<" + name + "><rows>50</rows><cols>60</cols><data>" + row + "</data></" + name + ">";
  };
  const Text xml = "<a><!-- <b>" + row + "-->" + map("map1x") + map("map1y") + map("map2x") + map("map2y");
  CHECK(load_text(xml + "</a>").right_map.y == std::vector<float>(3000, 1.5F));
  check_refused(xml + "<Q>1 2</Q></a>", {":15001: 'Q'"});
  check_refused("map1x: [[1, 1], [1, .Nan]]\nmap2x: [[1, 1], [1, 1]]\n", {"'map1x'", "'.Nan'"});
}

}  // namespace
}  // namespace resstac::test
