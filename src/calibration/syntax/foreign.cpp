#include "src/calibration/syntax/foreign.hpp"

#include "src/calibration/syntax/strings.hpp"
#include "src/calibration/wording.hpp"

namespace resstac::calibration {
namespace {

constexpr std::size_t kExaminedBytes = 262144;

std::string explain_pickle(const std::string& file) {
  return refusal(
      file, "this is a Python pickle, which is never loaded because it can run code",
      std::string("If you trust it, load it in Python and save the matrices with ") + kSaveWithNumpy);
}

std::string explain_mat(const std::string& file) {
  return refusal(file, "this is a MAT file, which is not read",
                 std::string("In MATLAB, write jsonencode(toStruct(stereoParams)) to a file. If it holds "
                             "OpenCV's matrices, load them with scipy.io.loadmat and save them with ") +
                     kSaveWithNumpy);
}

/// Protocols 0 and 1 have no mark of their own, but start with a dict, list, tuple or class.
bool is_old_pickle(std::string_view bytes) {
  for (const char* start : {"(dp0", "(dp1", "(lp0", "(lp1", "}q", "]q", "cnumpy", "(cnumpy", "ccopy_reg"})
    if (starts_with(bytes, start)) return true;
  return false;
}

bool is_python(std::string_view text, const std::string& file) {
  if (ends_with(file, ".py") || ends_with(file, ".ipynb")) return true;
  while (!text.empty()) {
    const std::string_view line = trimmed(take_line(text));
    for (const char* start : {"import numpy", "from numpy ", "import cv2"})
      if (starts_with(line, start)) return true;
    const std::size_t equals = line.find('=');
    if (equals == std::string_view::npos || starts_with(line, "#")) continue;
    const std::string_view value = trimmed(line.substr(equals + 1));
    if (starts_with(value, "np.") || starts_with(value, "numpy.")) return true;
  }
  return false;
}

}  // namespace

void refuse_pickle(const std::string& file) { throw Error(Error::Kind::input, explain_pickle(file)); }

std::string explain_foreign_binary(std::string_view bytes, const std::string& file) {
  const bool is_pickle = bytes.size() > 2 && bytes[0] == '\x80' && bytes[1] >= 2 && bytes[1] <= 5;
  if (is_pickle || is_old_pickle(bytes)) return explain_pickle(file);
  if (starts_with(bytes, "MATLAB ") || ends_with(file, ".mat")) return explain_mat(file);
  if (starts_with(bytes, "\x89HDF")) {
    return refusal(file, "this is an HDF5 file, which is not read",
                   std::string("Load the matrices with h5py and save them with ") + kSaveWithNumpy);
  }
  if (bytes.size() > 262 && bytes.substr(257, 5) == "ustar")
    return refusal(file, "this is a tar archive", "Unpack it and give the folder");
  return "";
}

std::string explain_foreign_text(std::string_view text, const std::string& file) {
  text = text.substr(0, kExaminedBytes);
  if (is_old_pickle(text)) return explain_pickle(file);
  if (starts_with(text, "# Created by Octave")) return explain_mat(file);
  if (is_python(text, file)) {
    return refusal(
        file, "this is Python source code, which is never run",
        std::string("Add a line that saves the matrices, ") + kSaveWithNumpy + ", and run it once");
  }
  if (contains(text, "LENSMODEL_") && contains(text, "imagersize")) {
    return refusal(file, "this is an mrcal camera model, which is not read",
                   "For a LENSMODEL_OPENCV lens, write a YAML file for each camera: K is the first four "
                   "intrinsics and D the rest, R_world_to_cam is the first three extrinsics and "
                   "T_world_to_cam the rest, and image_size is imagersize. Fit any other lens to "
                   "LENSMODEL_OPENCV8 with mrcal-convert-lensmodel first");
  }
  return "";
}

}  // namespace resstac::calibration
