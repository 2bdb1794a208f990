// Follows the row error of a stream. It adapts by frames alone, so the same frames give the same fields.
#pragma once

#include <optional>

#include "src/align/fit.hpp"
#include "src/align/prober.hpp"
#include "src/align/survey.hpp"

namespace resstac::align {

/// A round of probes takes this many frames.
constexpr int kFramesPerRound = 16;

class Tracker {
 public:
  /// The settings and the size have been checked.
  Tracker(const Settings& settings, int width, int height, bool may_correct);

  /// The most that a prober is asked for at once.
  Work most_work() const { return {tracking_, survey_}; }

  /// The first frame is measured in full, at once. Of each later one a part is measured, which counts from
  /// the next frame on, so that nothing waits for a GPU. Give every call the same prober.
  void observe(const Views& views, Prober& prober);

  /// Forgets everything: the next frame is a first one.
  void restart();

  /// What to apply to the frame last observed; nothing if its pixels are to be left alone.
  std::optional<Correction> correction() const;
  Alignment alignment() const;
  /// The last that the evidence bore out.
  const std::optional<Field>& field() const { return state_.field; }
  const Evidence& evidence() const { return tracked_; }

 private:
  Work next_work();
  void absorb(const Work& work, const Finding* findings);
  void follow(const Field& measured);
  bool is_lost() const;

  struct State {
    bool has_begun = false;
    std::optional<Work> pending;
    int frame_in_round = 0;
    std::optional<Field> field;
    bool is_significant = false;
    bool is_confirmed = false;  // by the latest fit
    int surveyed = 0;           // probes of the survey under way
    int frames_until_survey = 0;
    int surveys = 0;  // since the views last matched
    Alignment diagnosis;
  };

  int min_disparity_;
  int num_disparities_;
  bool may_correct_;
  Batch tracking_;
  Batch survey_;
  Evidence tracked_{tracking_.count};
  Evidence surveyed_{survey_.count};
  Fitter fitter_{tracking_.count};
  State state_;
};

}  // namespace resstac::align
