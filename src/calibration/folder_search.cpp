#include "src/calibration/folder_search.hpp"

#include <glib.h>

#include <algorithm>
#include <fstream>
#include <map>
#include <memory>
#include <utility>

#include "src/calibration/formats/formats.hpp"
#include "src/calibration/limits.hpp"
#include "src/calibration/syntax/foreign.hpp"
#include "src/calibration/syntax/strings.hpp"
#include "src/calibration/syntax/text_file.hpp"
#include "src/calibration/wording.hpp"

namespace resstac::calibration {
namespace {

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

/// True for a file such as K1.npy, and false for one such as depth_0001.npy.
bool is_named_like_a_camera(const std::string& file) {
  const std::size_t start = file.rfind('/') + 1;
  Document probe;
  probe.add({file.substr(start, file.rfind('.') - start)}, 0, "[0, 0]");
  return describes_cameras(probe);
}

/// The start of a script that spells out matrices and a distortion; empty for any other.
std::string start_if_calibration(const std::string& script) {
  std::string start(32768, '\0');
  if (!g_file_test(script.c_str(), G_FILE_TEST_IS_REGULAR)) return "";
  start.resize(std::ifstream(script).read(start.data(), static_cast<std::streamsize>(start.size())).gcount());
  const std::string dense = without(start, {" ", "\t", "\r", "\n"});
  for (std::size_t at = dense.find("[["); at != std::string::npos; at = dense.find("[[", at + 1))
    if (is_digit(dense[at + 2]))
      return contains(folded(dense), "dist") || contains(dense, "D1=") ? start : "";
  return "";
}

class Searcher {
 public:
  Searcher(std::string root, FolderScope scope) : root_(std::move(root)), scope_(scope) {}

  FolderSearch run() {
    std::vector<std::string> folders = {root_};
    for (int level = 0; level < kMaxFolderLevels && !found_.has_cameras; ++level) {
      std::vector<std::string> files, below;
      for (const std::string& folder : folders) list(folder, files, below);
      if (files.size() > kMaxFolderFiles) refuse_crowd();
      std::sort(files.begin(), files.end());
      for (const std::string& file : files) read(file);
      for (auto& [folder, arrays] : std::exchange(arrays_, {})) add_arrays(std::move(arrays));
      folders = std::move(below);
    }
    if (found_.documents.empty() && found_.failures.empty()) explain_absence();
    return std::move(found_);
  }

 private:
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
      if (name[0] == '.') continue;
      const std::string path = folder + (ends_with(folder, "/") ? "" : "/") + name;
      if (extension_of(name) == "py" && scripts_.size() < kMaxFolderFiles) scripts_.push_back(path);
      if (!is_worth_reading(name)) continue;
      (is_folder(path) ? folders : files).push_back(path);
    }
  }

  void add(Document document) {
    found_.has_cameras = found_.has_cameras || describes_cameras(document) || !is_opencv(document);
    found_.documents.push_back(std::move(document));
  }

  void add_arrays(Document arrays) {
    if (is_calibration(arrays)) return add(std::move(arrays));
    suspects_.push_back(std::move(arrays));
  }

  void leave_unread(const std::string& file) {
    found_.has_numpy = true;
    if (extension_of(file) != "npy" || is_named_like_a_camera(file))
      found_.numpy_calibrations.push_back(file);
  }

  void take(Document document) {
    const std::string& file = document.file;
    if (document.is_numpy() && scope_ == FolderScope::text) return leave_unread(file);
    if (document.syntax == kNpySyntax) {
      const std::string folder = file.substr(0, file.rfind('/'));
      Document& arrays = arrays_.try_emplace(folder, Document{folder, kNpySyntax, {}}).first->second;
      arrays.fields.push_back(std::move(document.fields[0]));
      return;
    }
    if (document.is_numpy()) return add_arrays(std::move(document));
    // A column of numbers, such as timestamps, looks like KITTI's matrices without their labels.
    const bool bare_numbers = document.fields.size() == 1 && document.fields[0].name.empty();
    if (is_calibration(document) &&
        (!bare_numbers || contains(folded(file.substr(file.rfind('/'))), "calib"))) {
      add(std::move(document));
    } else if (!document.foreign.empty()) {
      foreign_.push_back(document.foreign);
    }
  }

  void read(const std::string& file) {
    const std::string extension = extension_of(file);
    if (scope_ == FolderScope::text && is_one_of(extension, {"npy", "npz"})) return leave_unread(file);
    try {
      std::string bytes = read_file(file);
      bytes_ += bytes.size();
      take(parse_document(std::move(bytes), file));
    } catch (const Error& error) {
      if (is_one_of(extension, {"yaml", "yml", "xml", "json", "conf", "ini", "npz", "npy", "mat"}))
        found_.failures.emplace_back(error.what());
      if (is_one_of(extension, {"pkl", "pickle", "pck", "p", "cameramodel", "h5", "hdf5"}))
        foreign_.emplace_back(error.what());
    }
    if (bytes_ > 2 * kMaxFileBytes)
      refuse(root_,
             "the folder has more than the limit of " + std::to_string(2 * kMaxFileBytes / kMebibyte) +
                 " MiB to read",
             "Name the calibration file");
  }

  /// Where no calibration can be read, there may still be one in a form that is not.
  void explain_absence() {
    if (!suspects_.empty()) return found_.documents.push_back(std::move(suspects_.front()));
    if (!foreign_.empty()) return found_.failures.push_back(foreign_.front());
    std::sort(scripts_.begin(), scripts_.end());
    for (const std::string& script : scripts_) {
      const std::string start = start_if_calibration(script);
      if (!start.empty()) return found_.failures.push_back(explain_foreign_text(start, script));
    }
  }

  std::string root_;
  FolderScope scope_;
  FolderSearch found_;
  std::map<std::string, Document> arrays_;  // the .npy files of this level, by folder
  std::vector<Document> suspects_;          // NumPy files without a known name
  std::vector<std::string> foreign_;        // messages
  std::vector<std::string> scripts_;
  std::size_t entries_ = 0;
  std::size_t bytes_ = 0;
};

}  // namespace

bool is_folder(const std::string& path) { return g_file_test(path.c_str(), G_FILE_TEST_IS_DIR); }

FolderSearch search_folder(const std::string& root, FolderScope scope) { return Searcher(root, scope).run(); }

}  // namespace resstac::calibration
