// libFuzzer's entry to every reader. docs/calibration-files.md says how to run it.
// An input is one file, or two with a line of "=====" between them. Its length chooses the options.
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>

#include "resstac/resstac.hpp"
#include "src/calibration/formats/formats.hpp"

namespace {

using namespace resstac::calibration;

void require(bool holds, const char* promise) {
  if (holds) return;
  std::fprintf(stderr, "broken promise: %s\n", promise);
  std::abort();
}

template <typename Values>
bool all_finite(const Values& values) {
  return std::all_of(values.begin(), values.end(), [](double value) { return std::isfinite(value); });
}

/// What the rectifier relies on.
void check(const Rig& rig) {
  require(all_finite(rig.translation), "the translation is finite");
  require(std::abs(determinant(rig.rotation) - 1) < 1e-6, "the rotation is one");
  require(baseline(rig) > 0 || (rig.form == Rig::Form::maps && !rig.rectification), "there is a baseline");
  require(rig.form != Rig::Form::rectified || rig.rectification, "a rectified rig has projections");
  if (rig.rectification)
    require(all_finite(rig.rectification->left_projection) && all_finite(rig.rectification->right_projection),
            "the projections are finite");
  for (const Camera* camera : {&rig.left, &rig.right}) {
    const std::size_t count = camera->distortion.size();
    require(all_finite(camera->matrix) && all_finite(camera->distortion), "the cameras are finite");
    require(camera->fx() > 0 && camera->fy() > 0, "focal lengths are positive");
    require(count == 4 ||
                (rig.model == LensModel::pinhole && (count == 5 || count == 8 || count == 12 || count == 14)),
            "the coefficients suit the model");
  }
  const std::size_t pixels = rig.form == Rig::Form::maps ? rig.size.width * rig.size.height : 0;
  for (const std::vector<float>* map : {&rig.left_map.x, &rig.left_map.y, &rig.right_map.x, &rig.right_map.y})
    require(map->size() == pixels && all_finite(*map), "maps are finite and of the rig's size");
}

LoadOptions options_for(std::size_t length) {
  LoadOptions options;
  if (length % 3 == 0) options.stream_size = {84, 47};
  if (length % 7 == 0) options.cameras = "1,0";
  if (length % 11 == 0) options.lens_model = LensModel::fisheye;
  if (length % 13 == 0) options.baseline = 0.1;
  return options;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string bytes(reinterpret_cast<const char*>(data), size), separator = "\n=====\n";
  const std::size_t split = bytes.find(separator);
  try {
    std::vector<Document> documents = {parse_document(bytes.substr(0, split), "rig0")};
    if (split != std::string::npos)
      documents.push_back(parse_document(bytes.substr(split + separator.size()), "rig1"));
    check(read_rig(documents, size % 2 == 0, "rigs", options_for(size)));
  } catch (const resstac::Error& error) {
    require(std::string_view(error.what()).find("rig") != std::string_view::npos, "a refusal names the file");
  }
  return 0;
}
