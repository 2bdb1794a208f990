// What `resstac evaluate` prints.
#pragma once

#include <string>
#include <vector>

#include "tools/measure/datasets.hpp"
#include "tools/measure/properties.hpp"
#include "tools/measure/score.hpp"

namespace resstac::measure {

struct MatcherScores {
  std::string matcher;
  std::vector<Score> scores;  // one for each scene
};

struct Evaluation {
  Dataset dataset;
  std::vector<int> ranges;  // one for each scene
  std::vector<MatcherScores> matchers;
};

std::string evaluation_tables(const Properties& settings, const std::vector<Evaluation>& evaluations,
                              bool each_scene);
std::string evaluation_json(const Properties& settings, const std::vector<Evaluation>& evaluations);

}  // namespace resstac::measure
