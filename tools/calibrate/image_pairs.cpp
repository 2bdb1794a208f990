#include "tools/calibrate/image_pairs.hpp"

#include <algorithm>
#include <cctype>
#include <cstring>
#include <filesystem>
#include <map>
#include <optional>
#include <stdexcept>

#include "tools/cli/output.hpp"

namespace resstac::calibrate {
namespace {

namespace fs = std::filesystem;
using Files = std::vector<fs::path>;

std::string lower_case(std::string text) {
  for (char& c : text) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return text;
}

bool is_picture(const fs::directory_entry& entry) {
  // Hidden files include the "._" companions that macOS leaves beside each picture.
  if (!entry.is_regular_file() || entry.path().filename().string().front() == '.') return false;
  const std::string extension = lower_case(entry.path().extension());
  const auto known = {".png", ".jpg", ".jpeg", ".bmp", ".tif", ".tiff", ".pgm", ".ppm", ".pnm", ".webp"};
  return std::find(known.begin(), known.end(), extension) != known.end();
}

/// In the order a person would count them: 2 before 10.
Files pictures_in(const fs::path& folder) {
  Files files;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    if (is_picture(entry)) files.push_back(entry.path());
  }
  std::sort(files.begin(), files.end(),
            [](const fs::path& a, const fs::path& b) { return strverscmp(a.c_str(), b.c_str()) < 0; });
  return files;
}

/// A camera's folder may keep its pictures in "data", as EuRoC's do.
Files camera_pictures(const fs::path& folder) {
  Files files = pictures_in(folder);
  if (files.empty() && fs::is_directory(folder / "data")) files = pictures_in(folder / "data");
  if (files.empty())
    throw std::runtime_error(folder.string() + " holds no pictures (PNG, JPEG, BMP, TIFF or PNM).");
  return files;
}

/// The file's name without the word for its side, or that word's initial standing alone.
std::optional<std::string> name_without(const fs::path& file, const std::string& side) {
  std::string name = lower_case(file.stem());
  if (const std::size_t at = name.rfind(side); at != std::string::npos) return name.erase(at, side.size());
  const auto is_letter = [&](std::size_t i) { return i < name.size() && name[i] >= 'a' && name[i] <= 'z'; };
  for (std::size_t i = 0; i < name.size(); ++i) {
    if (name[i] == side[0] && !is_letter(i - 1) && !is_letter(i + 1)) return name.erase(i, 1);
  }
  return std::nullopt;
}

/// With `marked_only`, files whose names give no side are left out.
std::vector<ImagePair> pair_by_name(const Files& lefts, const Files& rights, bool marked_only) {
  const auto key = [marked_only](const fs::path& file, const char* side) {
    const std::optional<std::string> name = name_without(file, side);
    return name || marked_only ? name : lower_case(file.stem());
  };
  std::map<std::string, fs::path> right_named;
  for (const fs::path& file : rights) {
    if (const auto name = key(file, "right")) right_named.emplace(*name, file);
  }
  std::vector<ImagePair> pairs;
  std::size_t candidates = right_named.size();
  for (const fs::path& file : lefts) {
    const auto name = key(file, "left");
    if (!name) continue;
    ++candidates;
    const auto partner = right_named.find(*name);
    if (partner == right_named.end()) continue;
    pairs.push_back({file, partner->second});
    right_named.erase(partner);
  }
  const std::size_t alone = candidates - 2 * pairs.size();
  // Where most names do not match, the few that do are an accident of two clocks or counters.
  if (!marked_only && alone > 2 * pairs.size()) return {};
  if (!pairs.empty() && alone > 0)
    cli::warn(cli::format("Pictures left out for want of a partner: %zu.", alone));
  return pairs;
}

std::vector<ImagePair> pair_folders(const fs::path& left, const fs::path& right) {
  const Files lefts = camera_pictures(left), rights = camera_pictures(right);
  std::vector<ImagePair> pairs = pair_by_name(lefts, rights, false);
  if (!pairs.empty()) return pairs;
  if (lefts.size() != rights.size()) {
    throw std::runtime_error(
        cli::format("%s holds %zu pictures and %s holds %zu, with other names. Give the two pictures of a "
                    "pair the same name.",
                    left.c_str(), lefts.size(), right.c_str(), rights.size()));
  }
  cli::warn("The two folders' file names differ, so the pictures are paired in order.");
  for (std::size_t i = 0; i < lefts.size(); ++i) pairs.push_back({lefts[i], rights[i]});
  return pairs;
}

}  // namespace

std::vector<ImagePair> find_image_pairs(const std::vector<std::string>& folders) {
  if (folders.size() == 2) return pair_folders(folders[0], folders[1]);
  const fs::path folder = folders[0];
  std::map<std::string, fs::path> subfolders;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    if (entry.is_directory()) subfolders[lower_case(entry.path().filename())] = entry.path();
  }
  for (const auto& [left, right] : {std::pair{"left", "right"}, std::pair{"cam0", "cam1"}}) {
    if (subfolders.count(left) + subfolders.count(right) == 2)
      return pair_folders(subfolders[left], subfolders[right]);
  }
  const Files files = camera_pictures(folder);
  std::vector<ImagePair> pairs = pair_by_name(files, files, true);
  if (!pairs.empty()) return pairs;
  for (const fs::path& file : files) pairs.push_back({file, ""});
  return pairs;
}

}  // namespace resstac::calibrate
