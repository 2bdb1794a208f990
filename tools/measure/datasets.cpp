#include "tools/measure/datasets.hpp"

#include <glib.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <stdexcept>

#include "resstac/resstac.hpp"
#include "tools/cli/output.hpp"
#include "tools/measure/images.hpp"

namespace resstac::measure {
namespace {

namespace fs = std::filesystem;

constexpr int kSearchDepth = 3;

struct KittiLayout {
  Benchmark benchmark;
  const char* left;
  const char* right;
  const char* truth;
};

constexpr KittiLayout kKittiLayouts[] = {{Benchmark::kitti_2015, "image_2", "image_3", "disp_noc_0"},
                                         {Benchmark::kitti_2012, "image_0", "image_1", "disp_noc"},
                                         {Benchmark::kitti_2012, "colored_0", "colored_1", "disp_noc"}};

/// In order of name, without the hidden files that archives and file managers leave behind.
std::vector<fs::path> entries_of(const fs::path& folder) {
  std::vector<fs::path> entries;
  std::error_code unreadable;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, unreadable)) {
    if (entry.path().filename().string()[0] != '.') entries.push_back(entry.path());
  }
  std::sort(entries.begin(), entries.end());
  return entries;
}

std::string first_existing(std::initializer_list<fs::path> paths) {
  for (const fs::path& path : paths) {
    if (g_file_test(path.c_str(), G_FILE_TEST_EXISTS)) return path;
  }
  return {};
}

bool add_kitti(const fs::path& folder, std::vector<Dataset>& found) {
  for (const KittiLayout& layout : kKittiLayouts) {
    Dataset dataset{layout.benchmark, folder, {}};
    for (const fs::path& left : entries_of(folder / layout.left)) {
      const fs::path file = left.filename();
      // The other frames, such as _11, are there for optical flow.
      if (!g_str_has_suffix(file.c_str(), "_10.png")) continue;
      dataset.scenes.push_back({file.stem(),
                                left,
                                folder / layout.right / file,
                                first_existing({folder / layout.truth / file}),
                                {},
                                {}});
    }
    if (!dataset.scenes.empty()) {
      found.push_back(std::move(dataset));
      return true;
    }
  }
  return false;
}

/// Middlebury and ETH3D share a layout. ETH3D's scenes are named as in forest_1s and playground_3l.
bool add_scene_folder(const fs::path& folder, std::vector<Dataset>& found) {
  if (first_existing({folder / "im0.png"}).empty()) return false;
  const std::string name = folder.filename();
  const fs::path parent = folder.parent_path();
  // ETH3D's ground truth comes in an archive of its own, two_view_training_gt.
  const fs::path apart = fs::path(parent.string() + "_gt") / name;
  Scene scene{name,
              folder / "im0.png",
              folder / "im1.png",
              first_existing({folder / "disp0GT.pfm", folder / "disp0.pfm", apart / "disp0GT.pfm"}),
              first_existing({folder / "mask0nocc.png", apart / "mask0nocc.png"}),
              folder / "calib.txt"};
  const bool eth3d = g_regex_match_simple("_[0-9]+[ls]$", name.c_str(), G_REGEX_RAW, GRegexMatchFlags{});
  const Benchmark benchmark = eth3d ? Benchmark::eth3d : Benchmark::middlebury;

  auto dataset = std::find_if(found.begin(), found.end(), [&](const Dataset& other) {
    return other.benchmark == benchmark && other.folder == parent;
  });
  if (dataset == found.end()) dataset = found.insert(found.end(), {benchmark, parent, {}});
  dataset->scenes.push_back(std::move(scene));
  return true;
}

void search(const fs::path& folder, int depth, std::vector<Dataset>& found) {
  if (add_kitti(folder, found) || add_scene_folder(folder, found) || depth == 0) return;
  for (const fs::path& entry : entries_of(folder)) search(entry, depth - 1, found);
}

int read_ndisp(const std::string& path) {
  std::string text = read_file(path);
  text.erase(std::remove(text.begin(), text.end(), '\0'), text.end());  // UTF-16 becomes ASCII
  // Not in a comment, where people keep the value they have replaced.
  g_autoptr(GRegex) pattern =
      g_regex_new(R"((?m)^[^#;\r\n]*ndisp[ \t]*[=:][ \t"']*([0-9]{1,9}))", G_REGEX_RAW, {}, nullptr);
  g_autoptr(GMatchInfo) match = nullptr;
  if (g_regex_match(pattern, text.c_str(), {}, &match)) {
    g_autofree gchar* digits = g_match_info_fetch(match, 1);
    const int ndisp = std::stoi(digits);
    if (ndisp >= 1 && ndisp <= kMaxDisparities) return ndisp;
  }
  throw std::runtime_error(cli::format("%s gives no ndisp from 1 to %d; mend it, or pass num-disparities=N",
                                       path.c_str(), kMaxDisparities));
}

void check_size(const std::string& path, cv::Size size, cv::Size views) {
  if (size == views) return;
  throw std::runtime_error(cli::format("%s is %dx%d but the views are %dx%d; use files of one resolution",
                                       path.c_str(), size.width, size.height, views.width, views.height));
}

}  // namespace

const char* name_of(Benchmark benchmark) {
  switch (benchmark) {
    case Benchmark::kitti_2012:
      return "KITTI 2012";
    case Benchmark::kitti_2015:
      return "KITTI 2015";
    case Benchmark::middlebury:
      return "Middlebury";
    case Benchmark::eth3d:
      break;
  }
  return "ETH3D";
}

std::vector<Dataset> find_datasets(const std::string& folder) {
  if (!g_file_test(folder.c_str(), G_FILE_TEST_IS_DIR)) throw std::runtime_error(folder + " is not a folder");
  std::vector<Dataset> found;
  search(fs::canonical(folder), kSearchDepth, found);
  if (found.empty()) {
    throw std::runtime_error("no stereo pairs in " + folder +
                             "; expected KITTI's image_2 and image_3 (or image_0 and image_1), or "
                             "Middlebury's or ETH3D's scene folders with im0.png and im1.png");
  }
  return found;
}

int search_range(Benchmark benchmark, const Scene& scene) {
  if (benchmark == Benchmark::middlebury) return (read_ndisp(scene.calibration) + 15) / 16 * 16;
  return benchmark == Benchmark::eth3d ? 64 : 128;  // ETH3D's ndisp is often the image's width
}

cv::Mat1f read_truth(const Scene& scene, cv::Size size) {
  cv::Mat1f truth = read_disparity(scene.truth);
  check_size(scene.truth, truth.size(), size);
  if (!scene.mask.empty()) {
    const cv::Mat1b mask = read_grey(scene.mask);
    check_size(scene.mask, mask.size(), size);
    truth.setTo(NAN, mask != 255);
  }
  return truth;
}

}  // namespace resstac::measure
