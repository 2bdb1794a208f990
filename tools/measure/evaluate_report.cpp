#include "tools/measure/evaluate_report.hpp"

#include <algorithm>

#include "tools/cli/output.hpp"
#include "tools/measure/report.hpp"

namespace resstac::measure {
namespace {

Row header() {
  Row row{"", "estimated", "density", "filled", cli::format("%d%% kept", kKeptPercentOfTruth), "too near"};
  for (const double threshold : kThresholds) row.push_back(cli::format(">%g px", threshold));
  for (const int percent : kKeptPercents) row.push_back(cli::format("top %d%%", percent));
  row.emplace_back("row error");
  return row;
}

Row row_of(const std::string& label, const Score& score) {
  Row row{label,
          fixed(score.estimated, 2),
          fixed(score.density, 1),
          fixed(score.filled, 2),
          fixed(score.kept_of_truth, 2),
          fixed(score.too_near, 1)};
  for (const double share : score.beyond) row.push_back(fixed(share, 2));
  for (const double share : score.kept) row.push_back(fixed(share, 2));
  row.push_back(fixed(score.row_error, 2));
  return row;
}

std::string title_of(const Evaluation& evaluation) {
  const auto [least, most] = std::minmax_element(evaluation.ranges.begin(), evaluation.ranges.end());
  const std::string range = *least == *most ? std::to_string(*most) : cli::format("%d to %d", *least, *most);
  const std::size_t pairs = evaluation.ranges.size();
  return cli::format("%s, %zu pair%s, %s disparities: %s\n", name_of(evaluation.dataset.benchmark), pairs,
                     pairs == 1 ? "" : "s", range.c_str(), evaluation.dataset.folder.c_str());
}

/// The members of `score`, after those given.
json::Members with_score(json::Members members, const Score& score) {
  json::Members beyond;
  for (std::size_t i = 0; i < kThresholds.size(); ++i) {
    beyond.emplace_back(cli::format("%g", kThresholds[i]), json::number(score.beyond[i]));
  }
  json::Members kept;
  for (std::size_t i = 0; i < kKeptPercents.size(); ++i) {
    kept.emplace_back(std::to_string(kKeptPercents[i]), json::number(score.kept[i]));
  }
  members.insert(members.end(), {{"estimated", json::number(score.estimated)},
                                 {"density", json::number(score.density)},
                                 {"filled", json::number(score.filled)},
                                 {"at_70_percent_kept", json::number(score.kept_of_truth)},
                                 {"too_near", json::number(score.too_near)},
                                 {"beyond_pixels", json::object(beyond)},
                                 {"most_confident", json::object(kept)},
                                 {"row_error", json::number(score.row_error)}});
  return members;
}

std::string matcher_json(const Evaluation& evaluation, const MatcherScores& matcher) {
  std::vector<std::string> scenes;
  scenes.reserve(matcher.scores.size());
  for (std::size_t i = 0; i < matcher.scores.size(); ++i) {
    scenes.push_back(json::object(with_score({{"name", json::text(evaluation.dataset.scenes[i].name)},
                                              {"num_disparities", json::number(evaluation.ranges[i])}},
                                             matcher.scores[i])));
  }
  json::Members members = with_score({{"name", json::text(matcher.matcher)}}, average(matcher.scores));
  members.emplace_back("scenes", json::array(scenes));
  return json::object(members);
}

}  // namespace

std::string evaluation_tables(const Properties& settings, const std::vector<Evaluation>& evaluations,
                              bool each_scene) {
  std::string text = "resstacsgm " + to_text(settings) + "\n";
  for (const Evaluation& evaluation : evaluations) {
    std::vector<Row> rows{header()};
    for (const MatcherScores& matcher : evaluation.matchers) {
      rows.push_back(row_of(matcher.matcher, average(matcher.scores)));
      for (std::size_t i = 0; each_scene && i < matcher.scores.size(); ++i) {
        rows.push_back(row_of("  " + evaluation.dataset.scenes[i].name, matcher.scores[i]));
      }
    }
    text += "\n" + title_of(evaluation) + table(rows, 1);
  }
  return text + "\nAll but the row error in percent; 'resstac evaluate --help' explains the columns.\n";
}

std::string evaluation_json(const Properties& settings, const std::vector<Evaluation>& evaluations) {
  std::vector<std::string> datasets;
  for (const Evaluation& evaluation : evaluations) {
    std::vector<std::string> matchers;
    matchers.reserve(evaluation.matchers.size());
    for (const MatcherScores& matcher : evaluation.matchers)
      matchers.push_back(matcher_json(evaluation, matcher));
    datasets.push_back(json::object({{"benchmark", json::text(name_of(evaluation.dataset.benchmark))},
                                     {"folder", json::text(evaluation.dataset.folder)},
                                     {"matchers", json::array(matchers)}}));
  }
  return json::object({{"settings", json::object_of_texts(settings)}, {"datasets", json::array(datasets)}}) +
         "\n";
}

}  // namespace resstac::measure
