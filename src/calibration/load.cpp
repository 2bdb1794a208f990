// Finds the files that a location stands for.
#include "src/calibration/load.hpp"

#include <glib.h>

#include <cmath>

#include "src/calibration/folder_search.hpp"
#include "src/calibration/formats/formats.hpp"
#include "src/calibration/syntax/strings.hpp"
#include "src/calibration/syntax/text_file.hpp"
#include "src/calibration/wording.hpp"

namespace resstac::calibration {
namespace {

bool exists(const std::string& path) { return g_file_test(path.c_str(), G_FILE_TEST_EXISTS); }

Document load_document(const std::string& path) { return parse_document(read_file(path), path); }

Rig load_folder(const std::string& folder, const FolderSearch& search, const LoadOptions& options) {
  if (search.documents.empty() && !search.failures.empty())
    throw Error(Error::Kind::input, search.failures.front());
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

/// NumPy files are read only if the text files hold no rig, as scripts leave many arrays lying about.
Rig load_folder(const std::string& folder, const LoadOptions& options) {
  const FolderSearch text = search_folder(folder, FolderScope::text);
  if (!text.has_numpy) return load_folder(folder, text, options);
  if (text.has_cameras) {
    try {
      Rig rig = load_folder(folder, text, options);
      for (const std::string& file : text.numpy_calibrations)
        rig.guesses.push_back("Passed over in favour of " + joined(rig.files, " and ") + ": " + file +
                              ". Name it to use it.");
      return rig;
    } catch (const Error&) {
      return load_folder(folder, search_folder(folder, FolderScope::all), options);
    }
  }
  return load_folder(folder, search_folder(folder, FolderScope::all), options);
}

/// One of two joined paths may be a camera's folder, as in cam0,cam1.
Document load_part(const std::string& path) {
  if (!is_folder(path)) return load_document(path);
  FolderSearch search = search_folder(path, FolderScope::text);
  if (search.documents.empty() && search.has_numpy) search = search_folder(path, FolderScope::all);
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
