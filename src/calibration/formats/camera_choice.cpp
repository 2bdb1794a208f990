// Which two cameras are left and right, where there are more, or a file for each.
#include <algorithm>

#include "src/calibration/formats/reading.hpp"
#include "src/calibration/syntax/strings.hpp"
#include "src/calibration/wording.hpp"

namespace resstac::calibration {
namespace {

/// The first number in a name, without leading zeros; empty if there is none.
std::string_view number_in(std::string_view name) {
  name.remove_prefix(std::min(name.find_first_of(kDigits), name.size()));
  name = name.substr(0, name.find_first_not_of(kDigits));
  while (name.size() > 1 && name[0] == '0') name.remove_prefix(1);
  return name;
}

/// -1 unless exactly one name fits.
int index_of(const std::vector<std::string>& names, std::string_view wanted) {
  const std::string word = folded(wanted);
  const bool is_number = !word.empty() && std::all_of(word.begin(), word.end(), is_digit);
  const auto fits = [&](const std::string& name) {
    return is_number ? number_in(name) == number_in(word) : !word.empty() && contains(folded(name), word);
  };
  if (std::count_if(names.begin(), names.end(), fits) != 1) return -1;
  return static_cast<int>(std::find_if(names.begin(), names.end(), fits) - names.begin());
}

/// Each path without the words that all begin and end with: "cam0" and "cam1" for cam0/sensor.yaml and so on.
std::vector<std::string> distinct_parts(const std::vector<const Document*>& documents) {
  const std::string& first = documents.front()->file;
  auto start = first.end();
  auto end = first.rend();
  for (const Document* document : documents) {
    start = std::mismatch(first.begin(), start, document->file.begin(), document->file.end()).first;
    end = std::mismatch(first.rbegin(), end, document->file.rbegin(), document->file.rend()).first;
  }
  const auto in_word = [](char c) { return is_letter(c) || is_digit(c); };
  while (start != first.begin() && in_word(start[-1])) --start;
  while (end != first.rbegin() && in_word(end[-1])) --end;
  const std::size_t before = start - first.begin(), after = end - first.rbegin();
  std::vector<std::string> parts;
  for (const Document* document : documents) {
    const std::string& file = document->file;
    parts.push_back(file.size() > before + after ? file.substr(before, file.size() - before - after) : file);
  }
  return parts;
}

}  // namespace

std::pair<int, int> choose_cameras(const std::vector<std::string>& names, std::pair<int, int> usual,
                                   const std::string& file, const LoadOptions& options, Reading& reading) {
  reading.cameras_chosen = true;
  if (options.cameras.empty()) {
    if (names.size() > 2) {
      reading.rig.guesses.push_back(file + ": there are cameras " + joined(names) + "; " +
                                    names[usual.first] + " is taken as left and " + names[usual.second] +
                                    " as right. Set cameras to choose, as in cameras=2,3.");
    }
    return usual;
  }
  const std::string_view wanted = options.cameras;
  const std::size_t comma = wanted.find(',');
  const int left = index_of(names, wanted.substr(0, comma));
  const int right = comma == std::string_view::npos ? -1 : index_of(names, wanted.substr(comma + 1));
  if (left < 0 || right < 0 || left == right) {
    refuse(file, "cameras=" + excerpt(wanted) + " does not name two of the cameras " + joined(names),
           "Give the left and the right one's number or name, joined by a comma");
  }
  return {left, right};
}

std::pair<const Document*, const Document*> choose_camera_files(std::vector<const Document*> documents,
                                                                bool listed, const LoadOptions& options,
                                                                Reading& reading) {
  if (documents.size() < 2) {
    refuse(documents.front()->file, "this describes one camera only",
           "Give both cameras' files joined by a comma, as in left.yaml,right.yaml, or the folder that holds "
           "them");
  }
  if (!listed) {
    // Shorter first, so that cam2 comes before cam10.
    std::sort(documents.begin(), documents.end(), [](const Document* a, const Document* b) {
      return a->file.size() != b->file.size() ? a->file.size() < b->file.size() : a->file < b->file;
    });
  }
  const std::vector<std::string> names = distinct_parts(documents);
  std::vector<std::string> files;
  files.reserve(documents.size());
  for (const Document* document : documents) files.push_back(document->file);
  std::pair<int, int> usual = {index_of(names, "left"), index_of(names, "right")};
  if (usual.first < 0 || usual.second < 0 || usual.first == usual.second) {
    usual = {0, 1};
    // Numbered copies of one name are one device's cameras; anything else in a folder may be two rigs.
    const auto stem = [](const std::string& name) {
      return without(name, {number_in(name).empty() ? "/" : number_in(name)});
    };
    const bool numbered = std::all_of(names.begin(), names.end(),
                                      [&](const std::string& name) { return stem(name) == stem(names[0]); });
    if (names.size() > 2 && !numbered && options.cameras.empty())
      refuse(joined(files), "each describes a camera",
             "Name the left and the right one's file, joined by a comma");
    const bool initials = folded(names[0]) == "l" && folded(names[1]) == "r";
    if (!listed && !numbered && !initials && options.cameras.empty()) {
      reading.rig.guesses.push_back(files[0] +
                                    " is taken as the left camera, though no name says so. To choose, join "
                                    "the left and the right one's file by a comma.");
    }
  } else if (listed && usual.first == 1) {
    reading.rig.notes.push_back(files[1] + " is taken as the left camera, by its name.");
  }
  const auto [left, right] = choose_cameras(names, usual, joined(files), options, reading);
  return {documents[left], documents[right]};
}

}  // namespace resstac::calibration
