#include "gst/sgm/mismatch.hpp"

#include "src/align/field.hpp"

namespace resstac::gst::sgm {
namespace {

constexpr int kMargin = 4;  // pixels, for disparities that are known only coarsely
constexpr const char* kCalibrateAgain =
    "again, since a drift in yaw shifts every distance and cannot be seen in the rows. `resstac check` tests "
    "a "
    "calibration.";

std::string rows_differ(const Alignment& alignment) {
  char text[G_ASCII_DTOSTR_BUF_SIZE];
  return std::string("The rows of the views differ by ") +
         g_ascii_formatd(text, sizeof text, "%.1f px", alignment.row_error.value_or(0));
}

std::string swapped(const Mismatch& mismatch) {
  const std::string finding = "The views are swapped: their disparities are negative. ";
  if (mismatch.options.swap_views) return finding + "Set swap-views=false.";
  if (!mismatch.from_rectifier)
    return finding + "Set swap-views=true, as also when both views were turned upside down.";
  return finding +
         "Exchange the cameras, or change swap-cameras on resstacrectify. Run `resstac check` first: a "
         "calibration whose baseline has the wrong sign looks the same, and would then give wrong distances.";
}

std::string reflected(const Mismatch& mismatch, const char* how, const char* method) {
  return std::string("One view is ") + how + ". Put videoflip method=" + method + " after that camera" +
         (mismatch.from_rectifier ? ", before resstacrectify." : ".");
}

std::string not_rectified(const Mismatch& mismatch) {
  return rows_differ(mismatch.alignment) + ", which align-rows cannot correct. " +
         (mismatch.from_rectifier
              ? "They are not rectified well: calibrate "
              : "They are not rectified: add resstacrectify. If they once were, calibrate ") +
         kCalibrateAgain;
}

std::string out_of_range(const Mismatch& mismatch) {
  const Alignment& alignment = mismatch.alignment;
  Settings wanted = mismatch.options;
  std::string text = "The scene is out of range: its disparities are mostly " +
                     std::to_string(alignment.least_disparity) + " to " +
                     std::to_string(alignment.most_disparity) + ", and the search covers " +
                     range_text(wanted) + ".";
  if (alignment.least_disparity < wanted.min_disparity) {
    wanted.min_disparity = alignment.least_disparity - kMargin;
    text += " Set min-disparity=" + std::to_string(wanted.min_disparity) + ".";
  }
  if (alignment.most_disparity >= wanted.min_disparity + wanted.num_disparities)
    text += " " + remedy_for_reaching(alignment.most_disparity, wanted) + ".";
  return text;
}

std::string usual_causes(const Mismatch& mismatch) {
  const bool rows_agree = mismatch.alignment.fault == Fault::none && mismatch.alignment.row_error;
  const char* causes =
      "The views may be swapped (change swap-views), not rectified (add resstacrectify), dark or blank";
  if (rows_agree) {
    causes = "The rows agree, so the views may be dark, noisy or blank (add light, or scale them down)";
  } else if (mismatch.from_rectifier) {
    causes =
        "The cameras may be swapped (exchange them, or change swap-cameras on resstacrectify), the views "
        "dark, "
        "blank or not rectified well (run `resstac check`)";
  }
  return causes + (", or the range of disparities, " + range_text(mismatch.options)) +
         ", may be too small (raise num-disparities).";
}

}  // namespace

bool Mismatch::is_explained() const {
  const Fault fault = alignment.fault;
  return fault != Fault::none && fault != Fault::unknown && fault != Fault::blank;
}

bool Mismatch::is_fatal() const { return is_explained() && alignment.fault != Fault::out_of_range; }

bool Mismatch::wants_aligning() const {
  return !is_fatal() && !alignment.is_corrected && alignment.row_error.value_or(0) >= align::kHarmfulRowError;
}

std::string Mismatch::cause() const {
  switch (alignment.fault) {
    case Fault::blank:
      return "The left view is blank. Check the exposure, the focus and the lens cap.";
    case Fault::swapped:
      return swapped(*this);
    case Fault::upside_down:
      return reflected(*this, "upside down", "rotate-180");
    case Fault::flipped:
      return reflected(*this, "upside down, as in a mirror", "vertical-flip");
    case Fault::mirrored:
      return reflected(*this, "mirrored", "horizontal-flip");
    case Fault::not_rectified:
      return not_rectified(*this);
    case Fault::out_of_range:
      return out_of_range(*this);
    case Fault::none:
    case Fault::unknown:
      break;
  }
  return usual_causes(*this);
}

std::string Mismatch::row_error_warning() const {
  return rows_differ(alignment) +
         ", which loses estimates and makes false ones. Set align-rows=on. Also calibrate " + kCalibrateAgain;
}

std::string range_text(const Settings& settings) {
  return std::to_string(settings.min_disparity) + " to " +
         std::to_string(settings.min_disparity + settings.num_disparities - 1);
}

std::string remedy_for_reaching(int disparity, const Settings& settings) {
  const int needed = GST_ROUND_UP_8(disparity + kMargin + 1 - settings.min_disparity);
  return needed <= kMaxDisparities ? "Set num-disparities=" + std::to_string(needed)
                                   : "Raise min-disparity or scale the views down";
}

}  // namespace resstac::gst::sgm
