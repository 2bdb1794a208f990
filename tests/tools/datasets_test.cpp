#include "tools/measure/datasets.hpp"

#include <doctest/doctest.h>
#include <glib.h>

#include <cmath>
#include <cstring>

#include "tests/support/temp_folder.hpp"
#include "tools/measure/images.hpp"
#include "tools/measure/report.hpp"

namespace resstac::measure {
namespace {

using test::TempFolder;

void touch(const TempFolder& folder, const std::vector<std::string>& names) {
  for (const std::string& name : names) {
    g_mkdir_with_parents((folder / name.substr(0, name.rfind('/'))).c_str(), 0700);
    folder.write(name, "");
  }
}

std::string pfm(std::string header, const std::vector<float>& values, bool big_endian = false) {
  for (const float value : values) {
    guint32 bits = 0;
    std::memcpy(&bits, &value, sizeof bits);
    for (int byte = 0; byte < 4; ++byte)
      header += static_cast<char>(bits >> (8 * (big_endian ? 3 - byte : byte)));
  }
  return header;
}

template <typename Work>
bool fails_with(const std::string& words, Work work) {
  try {
    work();
  } catch (const std::runtime_error& error) {
    return std::string(error.what()).find(words) != std::string::npos;
  }
  return false;
}

TEST_CASE("PFM rows run upwards, and of the scale only the sign counts") {
  const TempFolder folder;
  const std::vector<float> values{1, 2, 3, INFINITY};
  for (const std::string& file : {pfm("Pf\n2 2\n-0.003922\n", values), pfm("Pf\n2 2\n255\n", values, true),
                                  pfm("Pf\r\n2 2\r\n-1.0\r\n", values)}) {
    const cv::Mat1f disparity = read_disparity(folder.write("truth.pfm", file));
    CHECK(disparity(0, 0) == 3);
    CHECK(std::isnan(disparity(0, 1)));
    CHECK(disparity(1, 0) == 1);
    CHECK(disparity(1, 1) == 2);
  }
}

TEST_CASE("damaged files are refused by name") {
  const TempFolder folder;
  for (const std::string& file :
       {std::string(), pfm("Pf\n2 2\n-1\n", {1, 2, 3}), pfm("PF\n1 1\n-1\n", {1, 2, 3}),
        pfm("Pf\n-1 -1\n-1\n", {1}), pfm("Pf\n99999 99999\n-1\n", {1})}) {
    CHECK(fails_with("bad.pfm", [&] { read_disparity(folder.write("bad.pfm", file)); }));
    CHECK(fails_with("bad.png", [&] { read_grey(folder.write("bad.png", file.substr(0, 2))); }));
  }
}

TEST_CASE("KITTI's truth is 16 bits over 256, and 0 is unknown") {
  const TempFolder folder;
  write_picture(folder / "truth.png", cv::Mat1w({1, 2}, {0, 2688}));
  const cv::Mat1f disparity = read_disparity(folder / "truth.png");
  CHECK(std::isnan(disparity(0, 0)));
  CHECK(disparity(0, 1) == 10.5);
  write_picture(folder / "truth.png", cv::Mat1b(1, 2, 9));
  CHECK(fails_with("16-bit", [&] { read_disparity(folder / "truth.png"); }));
}

TEST_CASE("colour becomes grey by BT.601") {
  const TempFolder folder;
  write_picture(folder / "view.png", cv::Mat3b({1, 3}, {{0, 0, 255}, {0, 255, 0}, {255, 0, 0}}));
  CHECK(std::vector<uchar>(read_grey(folder / "view.png")) == std::vector<uchar>{76, 150, 29});
}

TEST_CASE("the mask leaves out what is occluded, and must have the views' size") {
  const TempFolder folder;
  Scene scene;
  scene.truth = folder.write("disp0GT.pfm", pfm("Pf\n3 1\n-1\n", {1, 2, 3}));
  scene.mask = folder / "mask0nocc.png";
  write_picture(scene.mask, cv::Mat1b({1, 3}, {0, 128, 255}));
  const cv::Mat1f truth = read_truth(scene, {3, 1});
  CHECK(std::isnan(truth(0, 0)));
  CHECK(std::isnan(truth(0, 1)));
  CHECK(truth(0, 2) == 3);
  CHECK(fails_with("3x1 but the views are 6x2", [&] { read_truth(scene, {6, 2}); }));
}

TEST_CASE("every data set is found as its archives unpack") {
  const TempFolder folder;
  touch(folder,
        {"a/training/image_2/000001_10.png", "a/training/image_2/000001_11.png",
         "a/training/image_2/._000001_10.png", "a/training/disp_noc_0/000001_10.png",
         "b/training/image_0/000000_10.png", "b/training/colored_0/000000_10.png",
         "b/training/disp_noc/000000_10.png", "c/trainingQ/Teddy/im0.png", "c/trainingQ/Teddy/disp0GT.pfm",
         "c/trainingQ/Piano/im0.png", "d/Piano-perfect/im0.png", "d/Piano-perfect/disp0.pfm",
         "e/two_view_training/forest_1s/im0.png", "e/two_view_training_gt/forest_1s/disp0GT.pfm",
         "e/two_view_training_gt/forest_1s/mask0nocc.png"});
  std::vector<std::string> found;
  for (const Dataset& dataset : find_datasets(folder.path())) {
    for (const Scene& scene : dataset.scenes) {
      const std::size_t root = scene.left.find('/', scene.left.find("resstac test")) + 1;
      found.push_back(std::string(name_of(dataset.benchmark)) + " " + scene.right.substr(root) + " " +
                      (scene.truth.empty() ? "-" : scene.truth.substr(root)) +
                      (scene.mask.empty() ? "" : " masked"));
    }
  }
  CHECK(
      found ==
      std::vector<std::string>{
          "KITTI 2015 a/training/image_3/000001_10.png a/training/disp_noc_0/000001_10.png",
          "KITTI 2012 b/training/image_1/000000_10.png b/training/disp_noc/000000_10.png",
          "Middlebury c/trainingQ/Piano/im1.png -",
          "Middlebury c/trainingQ/Teddy/im1.png c/trainingQ/Teddy/disp0GT.pfm",
          "Middlebury d/Piano-perfect/im1.png d/Piano-perfect/disp0.pfm",
          "ETH3D e/two_view_training/forest_1s/im1.png e/two_view_training_gt/forest_1s/disp0GT.pfm masked"});
  CHECK(find_datasets(folder / "c/trainingQ/Teddy/").at(0).scenes.at(0).name == "Teddy");
  CHECK(fails_with("im0.png", [&] { find_datasets(folder / "a/training/disp_noc_0"); }));
  CHECK(fails_with("not a folder", [&] { find_datasets(folder / "z"); }));
}

TEST_CASE("only Middlebury's range comes from calib.txt, however that was saved") {
  const TempFolder folder;
  Scene scene;
  const char utf16[] = "\xFF\xFEn\0d\0i\0s\0p\0=\0007\0003\0";
  for (const std::string& text :
       {std::string("width=718\nndisp=73\n"), std::string("\xEF\xBB\xBFndisp = 80\r\n"),
        std::string("# ndisp=32\nndisp=\"80\"  # was ndisp=16\n"), std::string(utf16, sizeof utf16 - 1)}) {
    scene.calibration = folder.write("calib.txt", text);
    CHECK(search_range(Benchmark::middlebury, scene) == 80);
  }
  CHECK(search_range(Benchmark::eth3d, scene) == 64);
  CHECK(search_range(Benchmark::kitti_2012, scene) == 128);
  folder.write("calib.txt", "ndisp=99999999999999\n");
  CHECK(fails_with("num-disparities", [&] { search_range(Benchmark::middlebury, scene); }));
}

TEST_CASE("any file name is valid in JSON") {
  CHECK(json::text("a\"b\\c\n\xC3\xA9\xFF") == "\"a\\\"b\\\\c\\u000a\xC3\xA9\xEF\xBF\xBD\"");
}

}  // namespace
}  // namespace resstac::measure
