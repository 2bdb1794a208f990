// Looks through a folder a level at a time, and stops at the first level that has a calibration.
#pragma once

#include <string>
#include <vector>

#include "src/calibration/syntax/document.hpp"

namespace resstac::calibration {

enum class FolderScope { text, all };

struct FolderSearch {
  std::vector<Document> documents;    // the .npy files of one folder make one document
  std::vector<std::string> failures;  // of files whose name or content suggests a calibration
  bool has_cameras = false;           // a pose alone may belong to cameras whose files are in subfolders

  // What FolderScope::text left unread.
  bool has_numpy = false;
  std::vector<std::string> numpy_calibrations;  // those that may hold one
};

bool is_folder(const std::string& path);

FolderSearch search_folder(const std::string& root, FolderScope scope);

}  // namespace resstac::calibration
