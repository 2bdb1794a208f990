#include "tools/inspect/load_options.hpp"

#include "resstac/resstac.hpp"

namespace resstac::cli {

void add_load_options(Options& options, calibration::LoadOptions& load) {
  using calibration::LensModel;
  options.add({"baseline-unit", 0, "UNIT", "Unit of the file's lengths: auto, m, cm, mm or in"},
              [&](const std::string& text) {
                try {
                  load.baseline_unit = calibration::parse_length_unit(text);
                } catch (const Error& error) {
                  throw UsageError(error.what());
                }
              });
  options.add({"baseline", 0, "METRES", "Measured distance between the cameras, in place of the file's"},
              load.baseline, 0, 1000);
  options.add({"cameras", 0, "LEFT,RIGHT", "Which two of the file's cameras to use, as in 2,3"},
              load.cameras);
  options.add({"lens-model", 0, "MODEL", "auto, pinhole or fisheye, for a file that names none"},
              [&](const std::string& text) {
                if (text != "auto" && text != "pinhole" && text != "fisheye")
                  throw UsageError("--lens-model is '" + text + "'. Use auto, pinhole or fisheye.");
                load.lens_model.reset();
                if (text != "auto")
                  load.lens_model = text == "fisheye" ? LensModel::fisheye : LensModel::pinhole;
              });
}

}  // namespace resstac::cli
