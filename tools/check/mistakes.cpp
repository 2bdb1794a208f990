#include "tools/check/mistakes.hpp"

#include <algorithm>
#include <opencv2/core.hpp>

#include "resstac/resstac.hpp"
#include "src/align/field.hpp"
#include "src/calibration/algebra.hpp"

namespace resstac::check {
namespace {

using calibration::Rig;

constexpr int kLongestSide = 800;
constexpr std::size_t kMostPairs = 2;
constexpr double kWorstRowError = 2;  // pixels, for a mistake to explain anything

enum class Pose { as_given, negated, inverted, transposed };
enum class Turned { neither, both, left, right };

struct Mistakes {
  Pose pose;
  bool is_swapped;
  Turned turned;

  int count() const {
    return (pose != Pose::as_given ? 1 : 0) + (is_swapped ? 1 : 0) + (turned != Turned::neither ? 1 : 0);
  }
};

std::vector<Mistakes> suspects(const Rig& rig) {
  std::vector<Mistakes> all;
  for (const bool is_swapped : {false, true}) {
    for (const Turned turned : {Turned::neither, Turned::both, Turned::left, Turned::right})
      all.push_back({Pose::as_given, is_swapped, turned});
    if (rig.form == Rig::Form::maps) continue;
    all.push_back({Pose::negated, is_swapped, Turned::neither});
    if (rig.form != Rig::Form::raw) continue;
    all.push_back({Pose::inverted, is_swapped, Turned::neither});
    all.push_back({Pose::transposed, is_swapped, Turned::neither});
  }
  // Few rigs have their first camera on the right, so a file that says so is likelier wrong than the cables.
  const bool doubts_file = arrangement(rig) == calibration::Arrangement::swapped;
  const auto rank = [&](const Mistakes& mistakes) {
    return 2 * mistakes.count() + ((mistakes.pose != Pose::as_given) == doubts_file ? 0 : 1);
  };
  std::stable_sort(all.begin(), all.end(),
                   [&](const Mistakes& a, const Mistakes& b) { return rank(a) < rank(b); });
  return all;
}

Rig put_right(Rig rig, const Mistakes& mistakes) {
  if (mistakes.pose == Pose::inverted) {
    const calibration::Pose back = calibration::inverse({rig.rotation, rig.translation});
    rig.rotation = back.rotation;
    rig.translation = back.translation;
  } else if (mistakes.pose == Pose::transposed) {
    rig.rotation = calibration::transposed(rig.rotation);
  } else if (mistakes.pose == Pose::negated) {
    rig.translation = calibration::scaled(rig.translation, -1);
    if (rig.rectification) {
      for (const int shift : {3, 7}) rig.rectification->right_projection[shift] *= -1;
    }
  }
  if (mistakes.pose == Pose::inverted || mistakes.pose == Pose::transposed) rig.rectification.reset();
  return mistakes.is_swapped ? exchange_cameras(std::move(rig)) : rig;
}

calibrate::Pictures put_right(const calibrate::Pictures& pair, Turned turned) {
  const auto turn = [&](const cv::Mat& picture, Turned own) {
    if (turned != own && turned != Turned::both) return picture;
    cv::Mat result;
    cv::rotate(picture, result, cv::ROTATE_180);
    return result;
  };
  return {turn(pair.left, Turned::left), turn(pair.right, Turned::right)};
}

std::string advice_for(const Mistakes& mistakes) {
  std::string text;
  const auto add = [&](const std::string& sentences) { text += (text.empty() ? "" : " ") + sentences; };
  if (mistakes.pose == Pose::negated) {
    add("The baseline has the wrong sign. Negate the translation in the file: T, or in a ROS file the fourth "
        "number of the right camera's projection matrix.");
  } else if (mistakes.pose == Pose::inverted) {
    add("R and T are inverted: they lead from the right camera to the left one. In the file, replace R by "
        "its "
        "transpose R', and T by -R' T.");
  } else if (mistakes.pose == Pose::transposed) {
    add("R is transposed, as MATLAB writes it. Exchange its rows and columns in the file.");
  }
  if (mistakes.turned != Turned::neither) {
    const char* which = mistakes.turned == Turned::both   ? "Both pictures are"
                        : mistakes.turned == Turned::left ? "The left picture is"
                                                          : "The right picture is";
    add(std::string(which) +
        " upside down, compared with when the rig was calibrated. Put videoflip method=rotate-180 before "
        "resstacrectify, or take it out.");
  }
  if (mistakes.count() == 0) {
    add("The cameras are not swapped. Leave swap-cameras false.");
  } else if (mistakes.is_swapped) {
    add("The cameras are swapped: the left picture is from the calibration's second camera. Exchange them, "
        "or "
        "set swap-cameras=true on resstacrectify.");
  } else if (mistakes.pose == Pose::negated || mistakes.pose == Pose::inverted) {
    add("Leave swap-cameras false: it would hide this, and give wrong distances.");
  }
  return text;
}

}  // namespace

std::vector<Explanation> explain(const Rig& rig, bool swap_cameras,
                                 const std::vector<calibrate::Pictures>& pairs, const Survey& as_given) {
  std::vector<std::size_t> richest(pairs.size());
  for (std::size_t i = 0; i < richest.size(); ++i) richest[i] = i;
  std::stable_sort(richest.begin(), richest.end(), [&](std::size_t a, std::size_t b) {
    return as_given.matches[a].size() > as_given.matches[b].size();
  });
  richest.resize(std::min(richest.size(), kMostPairs));

  const bool is_plausible = as_given.row_error && !as_given.is_backwards();
  const double worst = is_plausible ? std::min(kWorstRowError, *as_given.row_error / 2) : kWorstRowError;
  std::vector<std::pair<Mistakes, double>> fitting;
  double best = worst;
  for (const Mistakes& mistakes : suspects(rig)) {
    const bool is_as_given =
        mistakes.is_swapped == swap_cameras && mistakes.count() == (swap_cameras ? 1 : 0);
    if (is_as_given) continue;
    std::vector<calibrate::Pictures> righted;
    righted.reserve(richest.size());
    for (const std::size_t i : richest) righted.push_back(put_right(pairs[i], mistakes.turned));
    try {
      const Survey result = survey(put_right(rig, mistakes), righted, kLongestSide);
      if (!result.row_error || result.is_backwards() || *result.row_error > worst) continue;
      fitting.emplace_back(mistakes, *result.row_error);
      best = std::min(best, *result.row_error);
    } catch (const Error&) {  // NOLINT(bugprone-empty-catch)
      // A rig that cannot rectify these pictures explains nothing.
    }
  }

  std::vector<Explanation> explanations;
  std::optional<int> fewest;
  for (const auto& [mistakes, row_error] : fitting) {
    const bool is_as_good = row_error < 1.3 * best + 0.08;
    // What is still wrong after a remedy is more likely a drift, which may mimic a mistake.
    const bool convinces = row_error < align::kHarmfulRowError || !is_plausible;
    if (!is_as_good || !convinces || mistakes.count() > fewest.value_or(mistakes.count())) continue;
    fewest = mistakes.count();
    explanations.push_back({advice_for(mistakes), row_error});
  }
  return explanations;
}

}  // namespace resstac::check
