// Finds the files that a location stands for.
#include "src/calibration/load.hpp"

#include <glib.h>

#include <algorithm>
#include <cmath>
#include <memory>

#include "src/calibration/formats/formats.hpp"
#include "src/calibration/limits.hpp"
#include "src/calibration/syntax/strings.hpp"
#include "src/calibration/syntax/text_file.hpp"
#include "src/calibration/wording.hpp"

namespace resstac::calibration {
namespace {

bool exists(const std::string& path) { return g_file_test(path.c_str(), G_FILE_TEST_EXISTS); }
bool is_folder(const std::string& path) { return g_file_test(path.c_str(), G_FILE_TEST_IS_DIR); }

Document load_document(const std::string& path) { return parse_document(read_file(path), path); }

std::string extension_of(std::string_view name) {
  const std::size_t dot = name.rfind('.');
  return dot == std::string_view::npos ? "" : folded(name.substr(dot));
}

/// Pictures, recordings, programs and editors' backups are passed over unread.
bool is_worth_reading(std::string_view name) {
  return !ends_with(name, "~") &&
         !is_one_of(extension_of(name), {"png",  "jpg", "jpeg", "bmp", "tif", "tiff", "pgm", "ppm",  "pfm",
                                         "webp", "exr", "raw",  "mp4", "mkv", "avi",  "mov", "svo",  "bag",
                                         "bin",  "ply", "pcd",  "csv", "pdf", "md",   "log", "py",   "ipynb",
                                         "m",    "c",   "cpp",  "h",   "hpp", "sh",   "bak", "orig", "old"});
}

/// Looks through a folder a level at a time, and stops at the first level that has a calibration.
class FolderSearch {
 public:
  explicit FolderSearch(const std::string& root) : root_(root) {
    std::vector<std::string> folders = {root};
    for (int level = 0; level < kMaxFolderLevels && !has_cameras(); ++level) {
      std::vector<std::string> files, below;
      for (const std::string& folder : folders) list(folder, files, below);
      if (files.size() > kMaxFolderFiles) refuse_crowd();
      std::sort(files.begin(), files.end());
      for (const std::string& file : files) read(file);
      folders = std::move(below);
    }
  }

  std::vector<Document> documents;
  std::vector<std::string> failures;  // of files whose name suggests a calibration

 private:
  /// A pose alone may belong to cameras whose files are in subfolders.
  bool has_cameras() const {
    return std::any_of(documents.begin(), documents.end(), [](const Document& document) {
      return !is_opencv(document) || describes_cameras(document);
    });
  }

  [[noreturn]] void refuse_crowd() const {
    refuse(root_,
           "the folder has more than the limit of " + std::to_string(kMaxFolderFiles) +
               " files to read, or of " + std::to_string(kMaxFolderEntries) + " in all",
           "Name the calibration file, or its two files joined by a comma");
  }

  void list(const std::string& folder, std::vector<std::string>& files, std::vector<std::string>& folders) {
    const std::unique_ptr<GDir, decltype(&g_dir_close)> listing(g_dir_open(folder.c_str(), 0, nullptr),
                                                                g_dir_close);
    if (!listing && folder == root_) refuse(folder, "the folder cannot be read", "Check its permissions");
    while (const char* name = listing ? g_dir_read_name(listing.get()) : nullptr) {
      if (++entries_ > kMaxFolderEntries) refuse_crowd();
      if (name[0] == '.' || !is_worth_reading(name)) continue;
      const std::string path = folder + (ends_with(folder, "/") ? "" : "/") + name;
      (is_folder(path) ? folders : files).push_back(path);
    }
  }

  void read(const std::string& file) {
    std::string bytes;
    try {
      bytes = read_file(file);
      bytes_ += bytes.size();
      Document document = parse_document(std::move(bytes), file);
      // A column of numbers, such as timestamps, looks like KITTI's matrices without their labels.
      const bool bare_numbers = document.fields.size() == 1 && document.fields[0].name.empty();
      if (is_calibration(document) &&
          (!bare_numbers || contains(folded(file.substr(file.rfind('/'))), "calib")))
        documents.push_back(std::move(document));
    } catch (const Error& error) {
      if (is_one_of(extension_of(file), {"yaml", "yml", "xml", "json", "conf", "ini", "npz", "mat"}))
        failures.emplace_back(error.what());
    }
    if (bytes_ > 2 * kMaxFileBytes)
      refuse(root_,
             "the folder has more than the limit of " + std::to_string(2 * kMaxFileBytes / kMebibyte) +
                 " MiB to read",
             "Name the calibration file");
  }

  std::string root_;
  std::size_t entries_ = 0;
  std::size_t bytes_ = 0;
};

Rig load_folder(const std::string& folder, const LoadOptions& options) {
  const FolderSearch search(folder);
  try {
    Rig rig = read_rig(search.documents, false, folder, options);
    for (const std::string& failure : search.failures) rig.guesses.push_back("Passed over: " + failure);
    return rig;
  } catch (const Error& error) {
    // A file that would not parse is the likely reason why something is missing.
    if (search.failures.empty()) throw;
    throw Error(error.kind(), search.failures.front() + " Without that file: " + error.what());
  }
}

/// One of two joined paths may be a camera's folder, as in cam0,cam1.
Document load_part(const std::string& path) {
  if (!is_folder(path)) return load_document(path);
  FolderSearch search(path);
  if (search.documents.size() == 1) return std::move(search.documents.front());
  if (!search.failures.empty()) throw Error(Error::Kind::input, search.failures.front());
  refuse(path, "the folder holds " + std::to_string(search.documents.size()) + " calibration files, not one",
         "Name the file");
}

/// Names may hold commas themselves, so the comma that counts is the one with a file on either side.
std::vector<std::string> split_location(const std::string& location) {
  std::vector<std::string> found;
  std::string missing = location;
  for (std::size_t comma = location.find(','); comma != std::string::npos;
       comma = location.find(',', comma + 1)) {
    std::vector<std::string> pair = {location.substr(0, comma), location.substr(comma + 1)};
    for (std::string& path : pair)
      if (!exists(path)) path = std::string(trimmed(path));
    if (exists(pair[0]) != exists(pair[1])) missing = exists(pair[0]) ? pair[1] : pair[0];
    if (!exists(pair[0]) || !exists(pair[1])) continue;
    if (!found.empty())
      refuse(location, "this splits into two files at more than one comma", "Rename the files");
    found = pair;
  }
  return found.empty() ? std::vector{missing.empty() ? location : missing} : found;
}

}  // namespace

Rig load_rig(const std::string& location, const LoadOptions& options) {
  if (location.empty())
    throw Error(Error::Kind::settings,
                "No calibration is given. Name a file, a folder, or two files joined by a comma.");
  if (!std::isfinite(options.baseline) || options.baseline < 0)
    throw Error(Error::Kind::settings,
                "The baseline is " + to_text(options.baseline) +
                    ". Give the distance between the cameras in metres, or 0 to use the file's.");
  if (is_folder(location)) return load_folder(location, options);
  std::vector<Document> documents;
  for (const std::string& path : exists(location) ? std::vector{location} : split_location(location))
    documents.push_back(load_part(path));
  return read_rig(documents, true, location, options);
}

}  // namespace resstac::calibration
