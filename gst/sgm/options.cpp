#include "gst/sgm/options.hpp"

#include "gst/sgm/element.hpp"
#include "src/grey/sensor_bits.hpp"

namespace resstac::gst::sgm {
namespace {

using Table = PropertyTable<Options>;

template <typename Enum>
Choice<Enum> named(Enum value, const char* description) {
  return {value, name_of(value), description};
}

/// Returns the enum type of back ends, whose numbers are those of Backend.
GType add_back_end(Table& table) {
  const GType type =
      table.add(&Options::backend,
                {"backend", "Back end",
                 "What computes the result, which is the same on all. One that cannot run here is an error"},
                "GstResstacBackend",
                {named(Backend::automatic, "The fastest that this machine can run"),
                 named(Backend::cuda, "NVIDIA GPU"), named(Backend::neon, "64-bit ARM CPU"),
                 named(Backend::avx512, "x86 CPU with AVX-512"), named(Backend::avx2, "x86 CPU with AVX2"),
                 named(Backend::reference, "Plain code that defines the result; slow")});
  table.add(&Options::threads,
            {"threads", "Threads", "Threads of a CPU back end; 0 is one for each core the process may use"},
            0, kMaxThreads);
  return type;
}

void add_search(Table& table) {
  table.add(&Options::min_disparity,
            {"min-disparity", "Minimum disparity",
             "Start of the search, in pixels; negative for cameras that converge. In the output, "
             "disparity = value / 16 + min(0, min-disparity), and value 0 is no estimate"},
            -kMinDisparityLimit, kMinDisparityLimit);
  table.add(&Options::num_disparities,
            {"num-disparities", "Number of disparities",
             "Length of the search, in pixels; time grows with it. The search must reach the nearest object, "
             "whose disparity is focal length in pixels * baseline / distance"},
            1, kMaxDisparities);
  table.add(
      &Options::extend_range,
      {"extend-range", "Extend range",
       "Give things that are too near for the search a coarse disparity, up to three times as far as it "
       "reaches. Otherwise they get no estimate"});
  table.add(&Options::align_rows,
            {"align-rows", "Align rows",
             "Move the right view up or down to remove the row error, which a rig gets as it warms up or "
             "takes a knock. It is measured in any case"},
            "GstResstacAlignRows",
            {{AlignRows::automatic, "auto", "On with cost=census-block, else off"},
             {AlignRows::on, "on", "Always"},
             {AlignRows::off, "off", "Never"}});
  table.add(&Options::cost, {"cost", "Matching cost", "How two pixels are compared"}, "GstResstacCost",
            {named(Cost::census_gradient, "Census 5x5 plus the difference in brightness gradients"),
             named(Cost::census_5x5, "Census 5x5"), named(Cost::census_9x7, "Census 9x7"),
             named(Cost::ncc_5x5, "Normalised cross-correlation 5x5"),
             named(Cost::ncc_9x9, "Normalised cross-correlation 9x9"),
             named(Cost::census_block, "Census and gradients on blocks of 2x2 pixels, the fastest")});
  table.add(
      &Options::paths,
      {"paths", "Paths", "Directions of aggregation: 4, or 8 for fewer streaks in about twice the time"}, 4,
      8);
  table.add(
      &Options::p1,
      {"p1", "Small-step penalty",
       "Penalty for a change of one pixel between neighbours; higher flattens slopes. -1 follows the cost"},
      kMaxPenalty);
  table.add(&Options::p2,
            {"p2", "Large-step penalty",
             "Penalty for a larger change, at least p1; higher gives less noise and loses thin objects. -1 "
             "follows the cost"},
            kMaxPenalty);
  table.add(&Options::adaptive_p2,
            {"adaptive-p2", "Adaptive P2", "Lower p2 across intensity edges, which keeps outlines sharp"});
  table.add(&Options::subpixel,
            {"subpixel", "Subpixel", "Refine disparities to 1/16 pixel; otherwise they are whole pixels"});
}

void add_filters(Table& table) {
  table.add(&Options::lr_check,
            {"lr-check", "Left-right check",
             "Remove estimates on which the two views disagree, such as occlusions"},
            "GstResstacLrCheck",
            {{LrCheck::off, "off", "No check: occluded pixels get false estimates"},
             {LrCheck::approximate, "approximate", "Take the right view's disparity from the same costs"},
             {LrCheck::exact, "exact", "Match again from the right view, in twice the time"}});
  table.add(&Options::lr_threshold,
            {"lr-threshold", "Left-right threshold", "Largest disagreement that passes lr-check, in pixels"},
            0, kMaxDisparities);
  table.add(&Options::median,
            {"median", "Median",
             "3x3 median over the valid pixels; drops those that too few neighbours agree with"});
  table.add(&Options::uniqueness,
            {"uniqueness", "Uniqueness",
             "Percent by which the best match must beat the runner-up; higher removes more on blank or "
             "repeating surfaces. 0 is off"},
            0, 100);
  table.add(&Options::speckle_size,
            {"speckle-size", "Speckle size",
             "Largest island of like disparities that is removed as noise, in pixels of area; 0 is off"},
            0, G_MAXINT);
  table.add(
      &Options::smoothing,
      {"smoothing", "Smoothing",
       "Average each disparity with neighbours on the same surface, which lowers noise and keeps outlines"},
      "GstResstacSmoothing",
      {{std::nullopt, "auto", "On with subpixel=true and cost=census-block or census-gradient, else off"},
       {false, "off", "Never"},
       {true, "on", "Always"}});
  table.add(&Options::min_confidence,
            {"min-confidence", "Minimum confidence",
             "Remove estimates whose confidence, as on the src_confidence pad, is below this; 0 is off"},
            0, 255);
  table.add(
      &Options::fill_holes,
      {"fill-holes", "Fill holes",
       "Give pixels without an estimate the background's disparity. These are guesses: leave it off for "
       "obstacle avoidance"});
}

void add_streams(Table& table) {
  table.add(&Options::layout, {"layout", "Layout", "How the two views arrive"}, "GstResstacSgmLayout",
            {{std::nullopt, "auto", "Separate if sink_right is linked, else the caps' multiview-mode"},
             {Packing::single, "separate", "One view on each sink pad"},
             {Packing::side_by_side, "side-by-side", "Both on sink_left, the left view in the left half"},
             {Packing::top_bottom, "top-bottom", "Both on sink_left, the left view in the top half"}});
  table.add(&Options::swap_views,
            {"swap-views", "Swap views",
             "Exchange the two halves of a packed frame, or the two sink pads. After resstacrectify, set its "
             "swap-cameras instead"});
  table.add(
      &Options::sensor_bits,
      {"sensor-bits", "Sensor bits",
       "How many low bits of GRAY16 input hold the picture, such as 10 or 12; 0 finds that from the pixels"},
      0, grey::kMaxSensorBits);
  table.add(
      &Options::sync_tolerance,
      {"sync-tolerance", "Sync tolerance",
       "Largest time between the two frames of a pair, in nanoseconds; frames without a partner are "
       "dropped. -1 is half the shorter frame period, or pairs in order if neither stream has a frame rate"},
      -1, G_MAXINT64);
  table.add(&Options::qos,
            {"qos", "Quality of service",
             "Drop pairs to keep the delay bounded when matching is slower than a live source. "
             "Other sources never lose a pair"});
  table.add(&Options::stall_timeout,
            {"stall-timeout", "Stall timeout",
             "Warn when a live source has been silent, or one view has waited for the other, for this many "
             "nanoseconds. After three times as long, an unlinked sink pad is an error. 0 waits for ever in "
             "silence"},
            0, G_MAXINT64);
  table.add(&Options::ignore_eos,
            {"ignore-eos", "Ignore end of stream",
             "Take the end of an input for a stall, so that depth resumes when the application restarts that "
             "camera. Clear it to let the stream end"});
  table.add(&Options::fill_gaps,
            {"fill-gaps", "Fill gaps",
             "While one camera delivers and the other does not, send frames without any estimate in place of "
             "gap events. Encoders hold gap events back, which would make a muxer wait"});
  table.add(&Options::stats_interval,
            {"stats-interval", "Statistics interval",
             "Nanoseconds between element messages that carry the stats structure; 0 posts none"},
            0, G_MAXINT64);
}

}  // namespace

Owned<GstStructure> Statistics::to_structure() const {
  // clang-format off
  return Owned<GstStructure>(gst_structure_new("resstacsgm-stats",
      "pairs", G_TYPE_UINT64, pairs,
      "dropped-left", G_TYPE_UINT64, dropped.left,
      "dropped-right", G_TYPE_UINT64, dropped.right,
      "dropped-late", G_TYPE_UINT64, dropped_late,
      "skew", G_TYPE_INT64, skew,
      "frame-time", G_TYPE_UINT64, frame_time,
      "density", G_TYPE_DOUBLE, last_pair.density,
      "too-near", G_TYPE_DOUBLE, last_pair.too_near.share,
      "row-error", G_TYPE_DOUBLE, last_pair.alignment.row_error.value_or(-1.0),
      "backend", G_TYPE_STRING, name_of(backend),
      "threads", G_TYPE_INT, threads,
      "working-bytes", G_TYPE_UINT64, working_bytes,
      nullptr));
  // clang-format on
}

void install_properties(gpointer element_class) {
  Table table(element_class, GST_PARAM_MUTABLE_PLAYING);
  const GType back_end = add_back_end(table);
  add_search(table);
  add_filters(table);
  add_streams(table);
  table.add_read_only(
      g_param_spec_enum("active-backend", "Active back end", "The back end in use; auto until the first pair",
                        back_end, static_cast<gint>(Backend::automatic), kReadOnly),
      [](GObject* element, GValue* value) {
        g_value_set_enum(value, static_cast<gint>(Element::of(element).statistics().backend));
      });
  table.add_read_only(
      g_param_spec_boxed(
          "stats", "Statistics",
          "Since the start: pairs matched, frames dropped without a partner (dropped-left, "
          "dropped-right) and pairs dropped to keep up (dropped-late). Of the last pair: skew "
          "(right time less left) and frame-time in nanoseconds, and the shares of pixels that "
          "have an estimate (density) or are nearer than the range (too-near). Also row-error, the "
          "typical vertical offset between the views in pixels or -1 if unknown, backend, threads and "
          "working-bytes",
          GST_TYPE_STRUCTURE, kReadOnly),
      [](GObject* element, GValue* value) {
        g_value_take_boxed(value, Element::of(element).statistics().to_structure().release());
      });
}

}  // namespace resstac::gst::sgm
