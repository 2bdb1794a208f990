#include "gst/sgm/options.hpp"

#include <optional>
#include <type_traits>
#include <vector>

#include "gst/common/enum_type.hpp"

namespace resstac::gst::sgm {
namespace {

constexpr auto kFlags =
    static_cast<GParamFlags>(G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING);

GType cost_type() {
  return register_enum(
      "GstResstacCost",
      {enum_value(Cost::census_gradient, "census-gradient", "Census 5x5 plus the horizontal gradient"),
       enum_value(Cost::census_5x5, "census-5x5", "Census 5x5, the fastest"),
       enum_value(Cost::census_9x7, "census-9x7", "Census 9x7"),
       enum_value(Cost::ncc_5x5, "ncc-5x5", "Normalised cross-correlation 5x5"),
       enum_value(Cost::ncc_9x9, "ncc-9x9", "Normalised cross-correlation 9x9")});
}

GType lr_check_type() {
  return register_enum(
      "GstResstacLrCheck",
      {enum_value(LrCheck::off, "off", "No check: occluded pixels get false estimates"),
       enum_value(LrCheck::approximate, "approximate", "Take the right view's disparity from the same costs"),
       enum_value(LrCheck::exact, "exact", "Match again from the right view, in twice the time")});
}

enum class Smoothing { automatic, off, on };  // how the property spells an optional<bool>

Smoothing smoothing_of(std::optional<bool> setting) {
  if (!setting) return Smoothing::automatic;
  return *setting ? Smoothing::on : Smoothing::off;
}

GType smoothing_type() {
  return register_enum(
      "GstResstacSmoothing",
      {enum_value(Smoothing::automatic, "auto", "On with cost=census-gradient and subpixel=true, else off"),
       enum_value(Smoothing::off, "off", "Never"), enum_value(Smoothing::on, "on", "Always")});
}

GType layout_type() {
  return register_enum(
      "GstResstacSgmLayout",
      {enum_value(Layout::automatic, "auto",
                  "Separate if sink_right is linked, else the caps' multiview-mode"),
       enum_value(Layout::separate, "separate", "One view on each sink pad"),
       enum_value(Layout::side_by_side, "side-by-side", "Both on sink_left, the left view in the left half"),
       enum_value(Layout::top_bottom, "top-bottom", "Both on sink_left, the left view in the top half")});
}

void read_value(const GValue* value, bool& field) { field = g_value_get_boolean(value) != FALSE; }
void read_value(const GValue* value, int& field) { field = g_value_get_int(value); }
void read_value(const GValue* value, std::int64_t& field) { field = g_value_get_int64(value); }
void read_value(const GValue* value, std::optional<int>& field) {
  field = g_value_get_int(value);
  if (field < 0) field.reset();
}
void read_value(const GValue* value, std::optional<bool>& field) {
  const auto choice = static_cast<Smoothing>(g_value_get_enum(value));
  field = choice == Smoothing::automatic ? std::nullopt : std::optional(choice == Smoothing::on);
}
template <typename Enum>
void read_value(const GValue* value, Enum& field) {
  field = static_cast<Enum>(g_value_get_enum(value));
}

void write_value(GValue* value, bool field) { g_value_set_boolean(value, field); }
void write_value(GValue* value, int field) { g_value_set_int(value, field); }
void write_value(GValue* value, std::int64_t field) { g_value_set_int64(value, field); }
void write_value(GValue* value, std::optional<int> field) { g_value_set_int(value, field.value_or(-1)); }
void write_value(GValue* value, std::optional<bool> field) {
  g_value_set_enum(value, static_cast<gint>(smoothing_of(field)));
}
template <typename Enum>
void write_value(GValue* value, Enum field) {
  g_value_set_enum(value, static_cast<gint>(field));
}

template <typename Field>
Field& field_of(Options& options, Field Options::*member) {
  return options.*member;
}
template <typename Field>
Field& field_of(Options& options, Field Settings::*member) {
  return options.settings.*member;
}

struct Property {
  GParamSpec* spec;
  void (*set)(Options& options, const GValue* value);
  void (*get)(Options options, GValue* value);
};

/// Ties a property to a member of Options or Settings. `limits` is the enum type, the least and greatest
/// value, or nothing for a boolean. The default is the member's own.
template <auto kMember, typename... Limits>
Property property(const char* name, const char* title, const char* text, Limits... limits) {
  Options defaults;
  auto initial = field_of(defaults, kMember);
  using Field = decltype(initial);
  GParamSpec* spec = nullptr;
  if constexpr (std::is_same_v<Field, bool>) {
    spec = g_param_spec_boolean(name, title, text, initial, kFlags);
  } else if constexpr (std::is_enum_v<Field>) {
    spec = g_param_spec_enum(name, title, text, limits..., static_cast<gint>(initial), kFlags);
  } else if constexpr (std::is_same_v<Field, std::optional<bool>>) {
    spec = g_param_spec_enum(name, title, text, limits..., static_cast<gint>(smoothing_of(initial)), kFlags);
  } else if constexpr (std::is_same_v<Field, std::int64_t>) {
    spec = g_param_spec_int64(name, title, text, limits..., initial, kFlags);
  } else {
    spec = g_param_spec_int(name, title, text, limits..., std::optional<int>(initial).value_or(-1), kFlags);
  }
  const auto set = [](Options& options, const GValue* value) {
    Field& field = field_of(options, kMember);
    const Field before = field;
    read_value(value, field);
    if (std::is_same_v<decltype(kMember), Field Settings::*> && field != before) ++options.settings_revision;
  };
  const auto get = [](Options options, GValue* value) { write_value(value, field_of(options, kMember)); };
  return {spec, set, get};
}

const std::vector<Property>& properties() {
  static const std::vector<Property> table = {
      property<&Settings::backend>(
          "backend", "Back end",
          "What computes the result, which is the same on all. One that cannot run here is an error",
          backend_type()),
      property<&Settings::threads>("threads", "Threads",
                                   "Threads of a CPU back end; 0 is one for each core the process may use", 0,
                                   kMaxThreads),
      property<&Settings::min_disparity>(
          "min-disparity", "Minimum disparity",
          "Start of the search, in pixels; negative for cameras that converge. In the output, "
          "disparity = value / 16 + min(0, min-disparity), and value 0 is no estimate",
          -kMinDisparityLimit, kMinDisparityLimit),
      property<&Settings::num_disparities>(
          "num-disparities", "Number of disparities",
          "Length of the search, in pixels; time grows with it. The search must reach the nearest object, "
          "whose disparity is focal length in pixels * baseline / distance",
          1, kMaxDisparities),
      property<&Settings::cost>("cost", "Matching cost", "How two pixels are compared", cost_type()),
      property<&Settings::paths>(
          "paths", "Paths", "Directions of aggregation: 4, or 8 for fewer streaks in about twice the time", 4,
          8),
      property<&Settings::p1>(
          "p1", "Small-step penalty",
          "Penalty for a change of one pixel between neighbours; higher flattens slopes. -1 follows the cost",
          -1, kMaxPenalty),
      property<&Settings::p2>("p2", "Large-step penalty",
                              "Penalty for a larger change, at least p1; higher gives less noise and loses "
                              "thin objects. -1 follows the cost",
                              -1, kMaxPenalty),
      property<&Settings::adaptive_p2>("adaptive-p2", "Adaptive P2",
                                       "Lower p2 across intensity edges, which keeps outlines sharp"),
      property<&Settings::subpixel>("subpixel", "Subpixel",
                                    "Refine disparities to 1/16 pixel; otherwise they are whole pixels"),
      property<&Settings::lr_check>("lr-check", "Left-right check",
                                    "Remove estimates on which the two views disagree, such as occlusions",
                                    lr_check_type()),
      property<&Settings::lr_threshold>("lr-threshold", "Left-right threshold",
                                        "Largest disagreement that passes lr-check, in pixels", 0,
                                        kMaxDisparities),
      property<&Settings::median>(
          "median", "Median",
          "3x3 median over the valid pixels; drops those that too few neighbours agree with"),
      property<&Settings::uniqueness>("uniqueness", "Uniqueness",
                                      "Percent by which the best match must beat the runner-up; higher "
                                      "removes more on blank or repeating surfaces. 0 is off",
                                      0, 100),
      property<&Settings::speckle_size>(
          "speckle-size", "Speckle size",
          "Largest island of like disparities that is removed as noise, in pixels of area; 0 is off", 0,
          G_MAXINT),
      property<&Settings::smoothing>(
          "smoothing", "Smoothing",
          "Average each disparity with neighbours on the same surface, which lowers noise and keeps outlines",
          smoothing_type()),
      property<&Settings::min_confidence>(
          "min-confidence", "Minimum confidence",
          "Remove estimates whose confidence, as on the src_confidence pad, is below this; 0 is off", 0, 255),
      property<&Settings::fill_holes>("fill-holes", "Fill holes",
                                      "Give pixels without an estimate the background's disparity. "
                                      "These are guesses: leave it off for obstacle avoidance"),
      property<&Options::layout>("layout", "Layout", "How the two views arrive", layout_type()),
      property<&Options::swap_views>("swap-views", "Swap views",
                                     "Exchange the two halves of a packed frame, or the two sink pads. "
                                     "Separate streams from resstacrectify are put in order without it"),
      property<&Options::sensor_bits>("sensor-bits", "Sensor bits",
                                      "How many low bits of GRAY16 input hold the picture, such as 10 or 12; "
                                      "0 finds that from the brightest pixel of each pair",
                                      0, 16),
      property<&Options::sync_tolerance>(
          "sync-tolerance", "Sync tolerance",
          "Largest time between the two frames of a pair, in nanoseconds; frames without a partner are "
          "dropped. -1 is half the shorter frame period, or pairs in order if neither stream has a frame "
          "rate",
          -1, G_MAXINT64),
      property<&Options::qos>("qos", "Quality of service",
                              "Drop pairs to keep the delay bounded when matching is slower than a live "
                              "source. Other sources never lose a pair"),
      property<&Options::stall_timeout>(
          "stall-timeout", "Stall timeout",
          "Warn when one view has waited this many nanoseconds for the other. After three times as long, an "
          "unlinked sink pad is an error. 0 waits for ever in silence",
          0, G_MAXINT64),
      property<&Options::stats_interval>(
          "stats-interval", "Statistics interval",
          "Nanoseconds between element messages that carry the stats structure; 0 posts none", 0, G_MAXINT64),
  };
  return table;
}

}  // namespace

GType backend_type() {
  return register_enum(
      "GstResstacBackend",
      {enum_value(Backend::automatic, "auto", "The fastest that this machine can run"),
       enum_value(Backend::cuda, "cuda", "NVIDIA GPU"), enum_value(Backend::neon, "neon", "64-bit ARM CPU"),
       enum_value(Backend::avx512, "avx512", "x86 CPU with AVX-512"),
       enum_value(Backend::avx2, "avx2", "x86 CPU with AVX2"),
       enum_value(Backend::reference, "reference", "Plain code that defines the result; slow")});
}

void OptionStore::install(GObjectClass* object_class, guint first_id) {
  guint id = first_id;
  for (const Property& entry : properties()) g_object_class_install_property(object_class, id++, entry.spec);
}

bool OptionStore::set(guint index, const GValue* value) {
  if (index >= properties().size()) return false;
  const std::lock_guard lock(mutex_);
  properties()[index].set(staged_, value);
  return true;
}

bool OptionStore::get(guint index, GValue* value) const {
  if (index >= properties().size()) return false;
  const std::lock_guard lock(mutex_);
  properties()[index].get(staged_, value);
  return true;
}

void OptionStore::commit() {
  const std::lock_guard lock(mutex_);
  current_ = staged_;
}

Options OptionStore::current() const {
  const std::lock_guard lock(mutex_);
  return current_;
}

}  // namespace resstac::gst::sgm
