// resstac calibrate: pictures of a chessboard to a calibration file.
#include "tools/cli/command.hpp"

#include <glib.h>

#include <algorithm>
#include <cstdio>
#include <map>
#include <utility>

#include "tools/calibrate/results.hpp"
#include "tools/calibrate/solve.hpp"
#include "tools/cli/options.hpp"
#include "tools/cli/output.hpp"

namespace resstac::calibrate {
namespace {

using calibration::LensModel;
using cli::format;
using cli::UsageError;

constexpr const char* kSummary = "Calibrate a stereo camera from pictures of a chessboard";

struct Request {
  SourceOptions source;
  Board board{{9, 6}};
  LensModel model = LensModel::pinhole;
  std::string output = "rig.yaml";
  std::string check_picture;
  int max_views = 30;
  bool force = false;
  bool quiet = false;
};

/// The unit is required, since a wrong guess would scale every distance.
double parse_length(const std::string& text) {
  for (const auto& [unit, metres] : {std::pair{"mm", 0.001}, {"cm", 0.01}, {"in", 0.0254}, {"m", 1.0}}) {
    if (!g_str_has_suffix(text.c_str(), unit)) continue;
    const std::string number = text.substr(0, text.rfind(unit));
    return cli::parse_number(number, "--square", 1e-4 / metres, 10 / metres) * metres;
  }
  throw UsageError("--square needs a unit (mm, cm, m or in), as in --square=25mm.");
}

std::string without_ending(const std::string& path) {
  const std::size_t dot = path.find_last_of("./");
  return dot != std::string::npos && path[dot] == '.' ? path.substr(0, dot) : path;
}

Request parse(const cli::Arguments& arguments) {
  Request request;
  cli::Options options(
      "calibrate --square=LENGTH SOURCE [RIGHT_SOURCE]", kSummary,
      "One SOURCE holds both cameras: a folder with subfolders left and right, with files such as\n"
      "left01.png and right01.png, or with packed frames; or a video of packed frames.\n"
      "Two are a folder or a video for each camera, the left one first.");
  options.add({"square", 's', "LENGTH", "Side of one square, with its unit, as in 25mm (required)"},
              [&](const std::string& text) { request.board.square = parse_length(text); });
  options.add({"board", 'b', "COLSxROWS", "Inner corners of the board (9x6)"}, [&](const std::string& text) {
    const auto [columns, rows] = cli::parse_size(text, "--board", 3, 100);
    request.board.corners = {columns, rows};
  });
  options.add({"lens-model", 0, "MODEL", "pinhole (default) or fisheye"}, [&](const std::string& text) {
    request.model =
        is_second(text, "--lens-model", "pinhole", "fisheye") ? LensModel::fisheye : LensModel::pinhole;
  });
  add_layout_option(options, request.source);
  options.add({"output", 'o', "FILE", "Calibration to write: .yaml, .json or .xml (rig.yaml)"},
              request.output);
  options.add({"check-picture", 0, "FILE", "Rectified pair to write (the output's name with -check.png)"},
              request.check_picture);
  options.add({"every", 0, "N", "Examine every Nth frame of a video (150 frames, evenly spread)"},
              request.source.every, 1, 1000000);
  options.add({"max-views", 0, "N", "Fit at most N views, the most varied (30)"}, request.max_views,
              kLeastViews, 200);
  options.add({"force", 'f', nullptr, "Replace files that exist"}, request.force);
  options.add({"quiet", 'q', nullptr, "Show no progress"}, request.quiet);

  request.source.paths = options.parse(arguments);
  if (request.source.paths.empty() || request.source.paths.size() > 2) {
    throw UsageError("Give one folder or video that holds both cameras, or one for each.");
  }
  if (request.board.square == 0) throw UsageError("Give the side of one square, as in --square=25mm.");
  if (request.check_picture.empty()) request.check_picture = without_ending(request.output) + "-check.png";
  if (!can_write_picture(request.check_picture))
    throw UsageError("--check-picture must end in .png or .jpg.");
  if (request.check_picture == request.output)
    throw UsageError("--check-picture and --output name one file.");
  return request;
}

void report_drop(const std::string& name, const std::string& reason) {
  std::printf("Dropped %s: %s\n", name.c_str(), reason.c_str());
}

std::vector<View> find_views(const Request& request, const Source& source) {
  constexpr std::size_t kPlentyOfPairs = 60;
  const Search search = source.names.size() > kPlentyOfPairs ? Search::quick : Search::thorough;
  std::vector<View> views;
  std::vector<std::pair<std::string, std::string>> failures;
  {
    cli::Progress progress("Finding the board", source.names.size(), request.quiet);
    for (std::size_t i = 0; i < source.names.size(); ++i) {
      progress.step(source.names[i]);
      try {
        views.push_back(find_board(request.board, source.read(i), search));
        views.back().index = i;
        views.back().name = source.names[i];
      } catch (const std::runtime_error& error) {
        failures.emplace_back(source.names[i], error.what());
      }
    }
  }
  for (const auto& [name, reason] : failures) report_drop(name, reason);
  if (views.empty()) {
    const cv::Size corners = request.board.corners;
    throw std::runtime_error(format(
        "No pair shows a whole %dx%d board. --board counts inner corners, so a board of %dx%d squares is "
        "--board=%dx%d. For packed frames, check --layout.",
        corners.width, corners.height, corners.width, corners.height, corners.width - 1, corners.height - 1));
  }
  return views;
}

std::vector<View> of_commonest_size(const std::vector<View>& views) {
  std::map<std::pair<int, int>, int> counts;
  for (const View& view : views) ++counts[{view.size.width, view.size.height}];
  const auto [width, height] =
      std::max_element(counts.begin(), counts.end(), [](const auto& a, const auto& b) {
        return a.second < b.second;
      })->first;
  std::vector<View> kept;
  for (const View& view : views) {
    if (view.size == cv::Size(width, height)) {
      kept.push_back(view);
    } else {
      report_drop(view.name, format("it is %dx%d, and most are %dx%d", view.size.width, view.size.height,
                                    width, height));
    }
  }
  return kept;
}

void print_summary(const Solution& solution, std::size_t examined) {
  const calibration::Rig& rig = solution.rig;
  std::printf("Views used:          %zu of %zu, %dx%d\n", solution.views.size(), examined, rig.size.width,
              rig.size.height);
  std::printf("Reprojection error:  %.3f px (root mean square)\n", solution.reprojection_error);
  std::printf("Row error:           %.3f px (mean; worst corner %.2f px)\n", solution.row_error,
              solution.worst_row_error);
  std::printf("Baseline:            %.2f mm\n", 1000 * calibration::baseline(rig));
  std::printf("Focal length:        %.1f px left, %.1f px right, %.1f px rectified\n", rig.left.fx(),
              rig.right.fx(), solution.rectified.focal_x);
  std::printf("Picture covered:     %.0f%%\n", 100 * solution.coverage);
  std::fflush(stdout);
}

/// Throws for a result that would give wrong distances, and warns of a doubtful one.
void judge(const Solution& solution) {
  const std::string causes = "Check --lens-model, that the board is flat, and that it is still in each pair.";
  if (solution.tilt_spread < 5) {
    throw std::runtime_error(
        "The board faces the same way in every view, which leaves the focal length open, so "
        "nothing was written. Tilt it by up to 45 degrees in several directions.");
  }
  if (!(solution.row_error < 2)) {
    throw std::runtime_error("The rows are too far apart to match, so nothing was written. " + causes);
  }
  if (solution.row_error > 0.5 || solution.reprojection_error > 1) {
    cli::warn("The errors are high; a good calibration has a row error under 0.5 px. " + causes);
  }
  if (solution.views.size() < 10) cli::warn("Few views were used. Take 15 or more.");
  if (solution.tilt_spread < 20) cli::warn("The board was hardly tilted, so the focal length is uncertain.");
  if (solution.coverage < 0.4) {
    cli::warn(
        "The boards cover little of the picture, so its rim may be rectified badly. Add views near the "
        "corners.");
  }
  if (solution.rectified.exchanged) {
    cli::warn("The camera given as left stands on the right. resstacrectify exchanges the views.");
  }
  if (solution.rectified.quarter_turns != 0) {
    cli::warn("One camera stands above the other. resstacrectify turns the views a quarter turn.");
  }
}

int run(const cli::Arguments& arguments) {
  const Request request = parse(arguments);
  check_writable(request.output, request.force, "--output");
  check_writable(request.check_picture, request.force, "--check-picture");
  const Source source = open_source(request.source);
  std::vector<View> views = most_varied(of_commonest_size(find_views(request, source)), request.max_views);
  std::fflush(stdout);
  if (!request.quiet) std::fprintf(stderr, "Fitting %zu different views\n", views.size());
  const Solution solution = solve(request.board, request.model, std::move(views), report_drop);
  print_summary(solution, source.names.size());
  judge(solution);
  write_calibration(request.output, request.board, solution);
  write_check_picture(request.check_picture, solution.rectified, source.read(solution.views.front().index));
  std::printf("Wrote %s and %s\n", request.output.c_str(), request.check_picture.c_str());
  return 0;
}

}  // namespace
}  // namespace resstac::calibrate

namespace resstac::cli {

Command calibrate_command() { return {"calibrate", calibrate::kSummary, calibrate::run}; }

}  // namespace resstac::cli
