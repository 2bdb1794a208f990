// NumPy's files: every layout of an array, and what is damaged, pickled or too large.
#include <sys/stat.h>

#include <cmath>
#include <optional>

#include "src/calibration/limits.hpp"
#include "tests/calibration/numpy_files.hpp"
#include "tests/calibration/support.hpp"

namespace resstac::test {
namespace {

using Text = std::string;

/// Whole numbers that fit any type but a signed byte; T alone needs a sign. R turns a quarter round z.
Members whole_rig(const NpyStyle& style = {}) {
  NpyStyle with_sign = style;
  if (style.type[1] == 'u') with_sign.type[1] = 'i';
  return {{"K1", npy(cv::Mat(cv::Matx33d(120, 0, 60, 0, 121, 40, 0, 0, 1)), style)},
          {"D1", npy(cv::Mat::zeros(1, 5, CV_64F), style)},
          {"K2", npy(cv::Mat(cv::Matx33d(122, 0, 61, 0, 123, 41, 0, 0, 1)), style)},
          {"D2", npy(cv::Mat::zeros(5, 1, CV_64F), style)},
          {"R", npy(cv::Mat(cv::Matx33d(0, -1, 0, 1, 0, 0, 0, 0, 1)), with_sign)},
          {"T", npy(cv::Mat(cv::Vec3d(-100, 1, 2)), with_sign)}};
}

void check_whole_rig(const Rig& rig) {
  Rig expected;
  expected.left.matrix = {120, 0, 60, 0, 121, 40, 0, 0, 1};
  expected.right.matrix = {122, 0, 61, 0, 123, 41, 0, 0, 1};
  expected.rotation = {0, -1, 0, 1, 0, 0, 0, 0, 1};
  expected.translation = {-0.1, 0.001, 0.002};
  check_same_rig(rig, expected);
}

Members with(Members members, const Text& name, const Text& file) {
  for (auto& member : members) {
    if (member.first != name) continue;
    member.second = file;
    return members;
  }
  members.emplace_back(name, file);
  return members;
}

Text object_array() { return raw_npy("|O", "", "\x80\x03}q\x01."); }

/// 6x4 maps in which x is the column plus 0.25, and y the row plus 0.5.
cv::Mat small_map() {
  cv::Mat map(4, 6, CV_64FC2);
  for (int y = 0; y < 4; ++y)
    for (int x = 0; x < 6; ++x) map.at<cv::Vec2d>(y, x) = {x + 0.25, y + 0.5};
  return map;
}

void check_small_maps(const Rig& rig) {
  REQUIRE(rig.size == Size{6, 4});
  for (const RemapMap* map : {&rig.left_map, &rig.right_map}) {
    CHECK(map->x.at(2 * 6 + 5) == 5.25F);
    CHECK(map->y.at(2 * 6 + 5) == 2.5F);
  }
}

TEST_CASE("NumPy: every number type, byte order, axis order and version reads alike") {
  for (const char* type : {"f4", "f8", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8"}) {
    for (const char* order : {"<", ">"}) {
      for (const bool fortran : {false, true}) {
        INFO(Text(order), Text(type), fortran);
        check_whole_rig(load_text(npz(whole_rig({order + Text(type), fortran, fortran ? 2 : 1}))));
      }
    }
  }
  const Text halves("\x40\xD6\x00\x3C\x00\x40", 6);  // -100, 1, 2
  check_whole_rig(load_text(npz(with(whole_rig(), "T", raw_npy("<f2", "3L,", halves, false, 3)))));
  for (const Zip kind : {Zip::stored, Zip::zip64}) check_whole_rig(load_text(npz(whole_rig(), kind)));
}

TEST_CASE("NumPy: maps may be pairs, planes, a stacked tuple or in Fortran order") {
  cv::Mat planes[2], stacked;
  cv::split(small_map(), planes);
  cv::vconcat(planes[0], planes[1], stacked);
  const Text x = npy(planes[0], {">f4", true}), y = npy(planes[1]), pairs = npy(small_map(), {"<f4", true});
  const Text tuple = replaced(npy(stacked), "(8, 6), }   ", "(2, 4, 6), }");
  check_small_maps(load_text(npz({{"map1x", x}, {"map1y", y}, {"map2x", x}, {"map2y", y}})));
  check_small_maps(
      load_text(npz({{"left_map1", pairs}, {"left_map2", object_array()}, {"right_map1", pairs}})));
  check_small_maps(load_text(npz({{"stereoMapL", tuple}, {"stereoMapR", tuple}})));
  check_small_maps(load_text(npz({{"rectification_map_left", y},
                                  {"undistortion_map_left", x},
                                  {"undistortion_map_right", x},
                                  {"rectification_map_right", y}})));
  planes[1].at<double>(3, 5) = NAN;
  check_refused(npz({{"map1x", x}, {"map1y", y}, {"map2x", x}, {"map2y", npy(planes[1])}}),
                {"'map2y'", "nan"});
  const Text q = npy(cv::Mat(cv::Matx44d(1, 0, 0, -3, 0, 1, 0, -2, 0, 0, 0, 50, 0, 0, 10, 0)));
  check_refused(npz({{"map_one", pairs}, {"map_two", pairs}, {"Q", q}}), {"'map_one'", "left_map_x"});
  check_refused(npz({{"left_map", object_array()}, {"right_map", object_array()}, {"Q", q}}),
                {"'left_map'", "pickled"});
}

TEST_CASE("maps find their Q under any name, in text too") {
  const Text maps =
      "left_map: [[[0.5, 0], [1, 0]], [[0, 1], [1, 1]]]\nright_map: [[[0.5, 0], [1, 0]], [[0, 1], [1, 1]]]\n";
  const Text q = "disparityToDepthMap: [1, 0, 0, -1, 0, 1, 0, -1, 0, 0, 0, 50, 0, 0, 8, 0]\n";
  CHECK(baseline(load_text(maps + q)) == doctest::Approx(0.125));
  CHECK(baseline(load_text(maps + "pose: [1, 0, 0, -1, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]\n")) == 0);
}

TEST_CASE("NumPy: what cannot be read is passed over, and named only if it is needed") {
  Members members = whole_rig();
  for (const char* name : {"rvecs", "image_size", "Q", "R1", "metadata"})
    members.emplace_back(name, object_array());
  members.emplace_back("table", raw_npy("[('a', '<f8')]", "1,", Text(8, '\0')));
  const Rig rig = load_text(npz(members));
  check_whole_rig(rig);
  CHECK(rig.guesses.size() == 1);  // the unit
  for (const Text name : {"K1", "D2", "R", "T"})
    check_refused(npz(with(members, name, object_array())),
                  {"'" + name + "'", "object array", "numpy.savez"});
  check_refused(npz({members[0], {"rvecs", object_array()}, {"T", whole_rig().back().second}}),
                {"is missing"});
  check_refused(npz(with(members, "T", raw_npy("<c16", "3,", Text(48, '\0')))), {"'T'", "complex"});
  check_refused(npz({{"calibration", object_array()}}), {"'calibration'", "object array"});
  check_refused(object_array(), {"object array"});
  check_refused(npz({{"arr_0", whole_rig()[0].second}}), {"'arr_0'", "K1="});
}

TEST_CASE("NumPy: a damaged file is refused, wherever it is cut or changed") {
  for (const Zip kind : {Zip::stored, Zip::zip64}) {
    const Text whole = npz(whole_rig(), kind);
    for (std::size_t at = 4; at < whole.size(); at += 7) {
      check_refused(whole.substr(0, at), {"cut short"});
      Text changed = whole;
      changed[at] ^= 0x10;
      std::optional<Rig> rig;
      try {
        rig = load_text(changed);
      } catch (const std::runtime_error& error) {
        check_mentions(error.what(), {"rig.cal"});
      }
      if (rig) check_whole_rig(*rig);  // the byte was one that means nothing here
    }
  }
  for (const char* shape : {"4,", "-3,", "99999999999999999999, 99999999999999999999"})
    check_refused(npz(with(whole_rig(), "T", raw_npy("<f8", shape, Text(24, '\0')))), {"'T'", "damaged"});
}

TEST_CASE("NumPy: the limits hold for what is unpacked") {
  Text archive = npz(whole_rig());
  archive[archive.rfind("PK\1\2") + 27] = 0x10;  // adds 256 MiB to the last member's size
  check_refused(archive, {"unpacked", "256 MiB"});
  check_refused(npz(Members(kMaxArrays + 1, {"a", ""}), Zip::stored), {"5000"});
  check_refused(npz(with(whole_rig(), "T", npy(cv::Mat::zeros(100, 100, CV_64F)))),
                {"'T'", "far more than 3"});
}

TEST_CASE("NumPy: a folder's arrays are named by their files, and cameras by their subfolders") {
  const TempFolder folder;
  const Members members = whole_rig();
  for (const char* side : {"left", "right"}) REQUIRE(mkdir((folder / side).c_str(), 0700) == 0);
  const char* const names[] = {"left/K", "left/dist", "right/K", "right/dist", "R", "T"};
  for (int i = 0; i < 6; ++i) folder.write(names[i] + Text(".npy"), members[i].second);
  folder.write("rvecs.npy", object_array());
  check_whole_rig(load_rig(folder.path()));
  folder.write("T.npy", members[5].second.substr(0, 130));
  check_refused_at(folder.path(), {"T.npy", "cut short"});
}

TEST_CASE("NumPy: files for each camera go with a stereo file, or give way to it") {
  const TempFolder folder;
  const Members members = whole_rig();
  const Text own_map = npy(small_map());
  folder.write("camera_left.npz",
               npz({{"mtx", members[0].second}, {"dist", members[1].second}, {"map1", own_map}}));
  folder.write("camera_right.npz",
               npz({{"mtx", members[2].second}, {"dist", members[3].second}, {"map1", own_map}}));
  check_refused_at(folder / "camera_left.npz", {"only one camera"});
  folder.write("stereo.npz", npz({members[4], members[5]}));
  check_whole_rig(load_rig(folder.path()));
  format_named("npz-maps").write(raw_rig(), folder.path());
  CHECK(load_rig(folder.path()).size == raw_rig().size);
}

TEST_CASE("NumPy: a folder's calibration in text comes first, with a warning") {
  const TempFolder folder;
  folder.write("stereo.npz", npz(whole_rig()));
  folder.write("rig.yaml", kSmallRig);
  const Rig rig = load_rig(folder.path());
  check_same_rig(rig, load_text(kSmallRig));
  check_mentions(rig.guesses.back(), {"Passed over", "stereo.npz"});
}

TEST_CASE("an archive of anything else says what it is") {
  check_refused(npz({{"left", kSmallRig}}, Zip::deflated, ".yaml"), {"zip archive", "Unpack"});
  check_refused(npz({{"archive/data", "\x80\x02"}}, Zip::stored, ".pkl"), {"pickle"});
}

}  // namespace
}  // namespace resstac::test
