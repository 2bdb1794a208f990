// `resstac check`: says whether a calibration still holds for pictures of any scene.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <stdexcept>

#include "src/align/field.hpp"
#include "src/calibration/load.hpp"
#include "tools/calibrate/results.hpp"
#include "tools/check/mistakes.hpp"
#include "tools/cli/options.hpp"
#include "tools/cli/output.hpp"
#include "tools/inspect/load_options.hpp"
#include "tools/inspect/print.hpp"

namespace resstac::check {
namespace {

using cli::format;
using cli::print;

constexpr const char* kSummary = "Says whether a calibration still holds, from pictures of any scene.";
constexpr const char* kDefaultPicture = "resstac-check.png";
constexpr int kDoesNotHold = 3;           // the exit status
constexpr double kBeyondInfinity = -1.5;  // pixels of disparity

struct Request {
  std::string location;
  calibration::LoadOptions load;
  calibrate::SourceOptions source;
  bool swap_cameras = false;
  int most_pairs = 8;
  std::string picture = kDefaultPicture;
  bool force = false;
};

Request parse(const cli::Arguments& arguments) {
  Request request;
  cli::Options options(
      "check CALIBRATION SOURCE [RIGHT_SOURCE]", kSummary,
      "CALIBRATION is a file, a folder, or two files joined by a comma. The pictures are as the cameras\n"
      "deliver them, not rectified. One SOURCE holds both cameras: a folder of pairs, or a picture or a\n"
      "video of packed frames. Two are a folder, a picture or a video for each camera, the left one first.\n"
      "The exit status is 0 if the calibration holds, 3 if it does not, and 1 if that cannot be told.");
  calibrate::add_layout_option(options, request.source);
  options.add({"pairs", 0, "N", "Examine at most N pairs, evenly spread (8)"}, request.most_pairs, 1, 100);
  options.add({"check-picture", 0, "FILE", "Rectified pair to write (resstac-check.png, which is replaced)"},
              request.picture);
  options.add({"force", 'f', nullptr, "Replace that file if it exists"}, request.force);
  options.add({"swap-cameras", 0, nullptr, "As swap-cameras=true on resstacrectify"}, request.swap_cameras);
  cli::add_load_options(options, request.load);

  const cli::Arguments words = options.parse(arguments);
  if (words.size() < 2 || words.size() > 3) {
    throw cli::UsageError(
        "Give a calibration, and then one folder, picture or video that holds both cameras, or one for each. "
        "Join a calibration's two files by a comma.");
  }
  request.location = words[0];
  request.source.paths.assign(words.begin() + 1, words.end());
  if (!calibrate::can_write_picture(request.picture))
    throw cli::UsageError("--check-picture must end in .png or .jpg.");
  return request;
}

/// Passes over those that cannot be read, or differ in size from the first.
std::vector<calibrate::Pictures> read_pairs(const Request& request) {
  const calibrate::Source source = calibrate::open_source(request.source);
  const std::size_t count = std::min<std::size_t>(request.most_pairs, source.names.size());
  std::vector<calibrate::Pictures> pairs;
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t index = (2 * i + 1) * source.names.size() / (2 * count);
    try {
      const calibrate::Pictures pair = source.read(index);
      if (!pairs.empty() &&
          (pair.left.size() != pairs[0].left.size() || pair.right.size() != pairs[0].right.size()))
        throw std::runtime_error("its size differs from that of the first pair");
      pairs.push_back(pair);
    } catch (const std::runtime_error& error) {
      cli::warn("Passing over " + source.names[index] + ": " + error.what());
    }
  }
  if (pairs.empty()) throw std::runtime_error("None of the pairs can be read.");
  return pairs;
}

/// Each match is a dot in both views, whose colour tells its offset.
void write_picture(const std::string& path, const Survey& result,
                   const std::vector<calibrate::Pictures>& pairs) {
  const auto richest = std::max_element(result.matches.begin(), result.matches.end(),
                                        [](const auto& a, const auto& b) { return a.size() < b.size(); });
  std::vector<calibrate::Mark> marks;
  for (const align::Match& match : *richest) {
    const double offset = std::abs(match.offset) / align::kHarmfulRowError;
    const cv::Scalar colour = offset < 1   ? cv::Scalar(0, 255, 0)
                              : offset < 2 ? cv::Scalar(0, 220, 255)
                                           : cv::Scalar(0, 0, 255);
    marks.push_back({{match.x + match.disparity, match.y}, {match.x, match.y + match.offset}, colour});
  }
  calibrate::write_check_picture(path, result.rig, pairs[richest - result.matches.begin()], marks);
}

void print_figures(const Survey& result) {
  const std::size_t pairs = result.matches.size();
  print("views", format("%dx%d, %zu %s", result.rig.size.width, result.rig.size.height, pairs,
                        pairs == 1 ? "pair" : "pairs"));
  print("matched places", std::to_string(result.count));
  if (!result.row_error) return;
  print("row error", format("%.2f px", *result.row_error));
  print("disparity", format("mostly %.1f to %.1f px", result.far_disparity, result.near_disparity));
  if (result.rig.has_distances() && result.middle_disparity > 0.5)
    print("median distance",
          format("%.3g m", result.rig.focal_x * result.rig.baseline / result.middle_disparity));
}

void print_explanations(const std::vector<Explanation>& explanations) {
  if (explanations.size() > 1)
    std::puts(
        "These fit the pictures equally well, and may give different distances. The likeliest is first.");
  for (const Explanation& explanation : explanations) {
    std::printf("%s%s The row error is then %.2f px.\n", explanations.size() > 1 ? "- " : "",
                explanation.advice.c_str(), explanation.row_error);
  }
}

void print_drift(const Survey& result, bool rows_agree) {
  if (result.is_backwards()) {
    std::puts(
        "The disparities are negative, which puts the scene behind the cameras. Check which is the left "
        "one.");
  } else if (rows_agree) {
    std::puts(
        "Part of the scene lies beyond infinity, so a camera has turned sideways (yaw). Calibrate again.");
  } else {
    std::printf(
        "The rig has moved since it was calibrated, or this is another rig's calibration. %s Calibrate "
        "again: a "
        "drift in yaw shifts every distance and cannot be seen in the rows.\n",
        result.is_smooth ? "align-rows on resstacsgm can correct the rows." : "That is beyond align-rows.");
  }
}

int run(const cli::Arguments& arguments) {
  Request request = parse(arguments);
  calibrate::check_writable(request.picture, request.force || request.picture == kDefaultPicture,
                            "--check-picture");
  const std::vector<calibrate::Pictures> pairs = read_pairs(request);
  request.load.stream_size = {pairs[0].left.cols, pairs[0].left.rows};
  const calibration::Rig rig = calibration::load_rig(request.location, request.load);
  for (const std::string& guess : rig.guesses) cli::warn(guess);

  const Survey result = survey(request.swap_cameras ? exchange_cameras(rig) : rig, pairs);
  print_figures(result);
  write_picture(request.picture, result, pairs);
  print("picture", request.picture);
  const bool rows_agree = result.row_error && *result.row_error < align::kHarmfulRowError;
  if (rows_agree && !result.is_backwards() && result.far_disparity > kBeyondInfinity) {
    std::puts(
        "\nThe calibration holds. A drift in yaw cannot be seen in the rows, so check one known distance "
        "too.");
    return 0;
  }

  std::fflush(stdout);
  const bool is_yaw = rows_agree && !result.is_backwards();
  const std::vector<Explanation> explanations =
      is_yaw ? std::vector<Explanation>{} : explain(rig, request.swap_cameras, pairs, result);
  if (!result.row_error && explanations.empty()) {
    throw std::runtime_error(
        "Too little matches to tell. Use sharp pictures of a scene with texture, taken by both cameras at "
        "one "
        "moment. If these are such, the calibration is far off: look at " +
        request.picture + ".");
  }
  std::puts("\nThe calibration does not hold.");
  if (explanations.empty()) print_drift(result, rows_agree);
  print_explanations(explanations);
  return kDoesNotHold;
}

}  // namespace
}  // namespace resstac::check

namespace resstac::cli {

Command check_command() { return {"check", check::kSummary, check::run}; }

}  // namespace resstac::cli
