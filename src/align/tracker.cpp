#include "src/align/tracker.hpp"

#include <algorithm>
#include <utility>

namespace resstac::align {
namespace {

// In pixels of row error. Resampling blurs a little, so a smaller error is better left.
constexpr double kStartCorrecting = 0.12;
constexpr double kStopCorrecting = 0.08;
constexpr double kKnock = 0.4;  // a larger change is taken at once

constexpr double kFollowedShare = 0.125;  // of a smaller one, in each frame
constexpr int kFramesPerSurvey = 8;
constexpr int kEagerSurveys = 3;  // cameras start with a few dark frames
constexpr int kFramesBetweenSurveys = 120;

Batch part_of(Batch batch, int first, int end) {
  batch.first = first;
  batch.count = end - first;
  return batch;
}

}  // namespace

Tracker::Tracker(const Settings& settings, int width, int height, bool may_correct)
    : min_disparity_(settings.min_disparity),
      num_disparities_(settings.num_disparities),
      may_correct_(may_correct),
      tracking_(tracking_probes(width, height, min_disparity_, num_disparities_)),
      survey_(survey_probes(width, height)) {}

void Tracker::restart() { state_ = {}; }

void Tracker::observe(const Views& views, Prober& prober) {
  if (tracking_.count == 0) return;
  if (!state_.has_begun) {
    const auto run = [&](const Work& work) {
      prober.start(views, work);
      absorb(work, prober.findings());
    };
    std::fill(tracked_.matches.begin(), tracked_.matches.end(), std::nullopt);
    run({tracking_, Batch{}});
    if (is_lost()) run({Batch{}, survey_});
    state_.has_begun = true;
    return;
  }
  if (const std::optional<Work> work = std::exchange(state_.pending, std::nullopt))
    absorb(*work, prober.findings());
  const Work work = next_work();
  prober.start(views, work);
  state_.pending = work;
}

Work Tracker::next_work() {
  const int frame = state_.frame_in_round;
  state_.frame_in_round = (frame + 1) % kFramesPerRound;
  Work work{part_of(tracking_, tracking_.count * frame / kFramesPerRound,
                    tracking_.count * (frame + 1) / kFramesPerRound),
            Batch{}};
  if (!is_lost()) {
    state_.surveyed = state_.frames_until_survey = state_.surveys = 0;
  } else if (state_.frames_until_survey > 0) {
    --state_.frames_until_survey;
  } else {
    const int share = (survey_.count + kFramesPerSurvey - 1) / kFramesPerSurvey;
    work[1] = part_of(survey_, state_.surveyed, std::min(survey_.count, state_.surveyed + share));
  }
  return work;
}

void Tracker::absorb(const Work& work, const Finding* findings) {
  const auto& [tracking, survey] = work;
  const int replaced = tracked_.count_matches(tracking.first, tracking.count);
  const bool has_news = tracked_.record(tracking, findings);
  const int found = tracked_.count_matches(tracking.first, tracking.count);
  // A frame that is suddenly poor, as a blurred one is, does not move the field.
  if (has_news && found > 0 && 2 * found >= replaced) {
    const std::optional<Field> measured =
        fitter_.fit(tracked_.matches, state_.field.value_or(Field{tracking_.width, tracking_.height}));
    // Where nearly all the texture matches nothing, the few matches are a pattern's repeats.
    state_.is_confirmed = measured && 8 * tracked_.count_matches(0, tracking_.count) >=
                                          tracked_.count_textured(0, tracking_.count);
    if (measured && state_.is_confirmed) follow(*measured);
  } else if (tracked_.count_matches(0, tracking_.count) < tracking_.count / kFramesPerRound) {
    state_.is_confirmed = state_.is_confirmed && !has_news;
  }
  if (!is_lost()) state_.diagnosis = {};

  if (survey.count == 0) return;
  surveyed_.record(survey, findings + tracking.count);
  state_.surveyed = (survey.first + survey.count) % survey_.count;
  if (state_.surveyed > 0) return;
  state_.diagnosis = diagnose(survey_, surveyed_, min_disparity_, num_disparities_);
  if (state_.diagnosis.fault == Fault::blank) return;  // which costs little to survey again
  state_.surveys = std::min(state_.surveys + 1, kEagerSurveys);
  state_.frames_until_survey = state_.surveys < kEagerSurveys ? 0 : kFramesBetweenSurveys;
}

void Tracker::follow(const Field& measured) {
  if (!state_.field || (measured - *state_.field).typical() > kKnock) {
    state_.field = measured;
  } else {
    for (int i = 0; i < kTerms; ++i)
      state_.field->terms[i] += kFollowedShare * (measured.terms[i] - state_.field->terms[i]);
  }
  state_.is_significant =
      state_.field->typical() > (state_.is_significant ? kStopCorrecting : kStartCorrecting);
}

/// Whether a survey is called for.
bool Tracker::is_lost() const {
  const auto matches =
      std::count_if(tracked_.matches.begin(), tracked_.matches.end(),
                    [this](const auto& match) { return match && match->disparity > min_disparity_ - 0.5; });
  const int textured = tracked_.count_textured(0, tracking_.count);
  return (state_.is_confirmed ? 4 : 2) * matches <= textured;
}

std::optional<Correction> Tracker::correction() const {
  if (!may_correct_ || !state_.is_significant || !state_.field) return std::nullopt;
  return state_.field->in_fixed_point();
}

Alignment Tracker::alignment() const {
  Alignment result = state_.diagnosis;
  if (!result.row_error && state_.field) result.row_error = state_.field->typical();
  result.is_corrected = may_correct_ && state_.is_significant && result.fault != Fault::not_rectified;
  return result;
}

}  // namespace resstac::align
