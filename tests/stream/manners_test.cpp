// How the elements behave towards the application: refused properties, exceptions, messages and logs.
#include <dlfcn.h>

#include <atomic>
#include <cstdlib>

#include "tests/stream/support.hpp"
#include "tests/support/skip.hpp"
#include "tests/support/temp_folder.hpp"

namespace {
std::atomic<int> exceptions_thrown{0};
}

// Every throw in the process comes through here on its way to the C++ runtime.
extern "C" [[gnu::visibility("default")]] void count_throw(void*, void*,
                                                           void (*)(void*)) __asm__("__cxa_throw");
extern "C" void count_throw(void* exception, void* type, void (*destroy)(void*)) {
  ++exceptions_thrown;
  reinterpret_cast<decltype(&count_throw)>(dlsym(RTLD_NEXT, "__cxa_throw"))(exception, type, destroy);
  std::abort();
}

namespace resstac::test {
namespace {

double number_of(const Pipeline& pipeline, const char* property) {
  double value = 0;
  g_object_get(pipeline.element("e"), property, &value, nullptr);
  return value;
}

using Bytes = std::vector<std::uint8_t>;

Bytes colours(const Chain& chain, const std::string& fields = kDisparity + kRig) {
  return chain.convert(fields, {100, 200, 400, 800}).pixels<std::uint8_t>();
}

TEST_CASE("the colour range moves in two steps, with or without a frame between them") {
  const Bytes before = colours(Chain("resstaccolormap min-distance=1 max-distance=5"));
  const Bytes after = colours(Chain("resstaccolormap min-distance=6 max-distance=10"));
  REQUIRE(before != after);
  for (const bool frame_between : {true, false}) {
    const Chain chain("resstaccolormap name=e min-distance=1 max-distance=5");
    CHECK(colours(chain) == before);
    chain.set("e", "min-distance", "6");
    if (frame_between) CHECK(colours(chain) == before);
    chain.set("e", "max-distance", "10");
    CHECK(colours(chain) == after);
    CHECK(number_of(chain, "min-distance") == 6);
    CHECK(chain.warnings().size() == (frame_between ? 1 : 0));
  }
}

TEST_CASE("a search range that moves away from the colour range does not end the stream") {
  const Chain chain("resstaccolormap min-disparity=40");
  const Bytes wide = colours(chain);
  CHECK(colours(chain, ",num-disparities=32") == colours(Chain("resstaccolormap"), ",num-disparities=32"));
  CHECK(colours(chain) == wide);
  REQUIRE(chain.warnings().size() == 1);
  CHECK_MENTIONS(chain.warnings()[0], "from 40 to 31 px, is empty");
}

TEST_CASE("resstacdepth outlives a mistyped calibration and the loss of its geometry") {
  const Chain chain("resstacdepth name=e focal-length=500 baseline=0.1");
  CHECK(chain.values(kDisparity, {160}) == Values{5000});
  chain.set("e", "calibration", "no-such-rig.yaml");
  CHECK(chain.values(kDisparity, {160}) == Values{5000});
  chain.set("e", "baseline", "0");
  chain.set("e", "unit", "cm");
  CHECK(chain.values(kDisparity, {160}) == Values{500});
  CHECK(number_of(chain, "baseline") == 0.1);
  REQUIRE(chain.warnings().size() == 2);
  CHECK_MENTIONS(chain.warnings()[0], "no-such-rig.yaml");
  CHECK_MENTIONS(chain.warnings()[0], "stay in use: calibration=unset");
  CHECK_MENTIONS(chain.warnings()[1], "set both focal-length");
}

TEST_CASE("a valid stream throws nothing, not even to catch it") {
  if (!has_element("avenc_ffv1") || !has_element("matroskamux")) return skip("it needs libav and matroska");
  const TempFolder folder;
  const std::string location = " location=" + in_quotes(folder / "a.mkv");
  std::string rectify = "capssetter caps=video/x-raw,focal-x=100,baseline=0.1";
#ifdef HAVE_CALIBRATION
  rectify = "resstacrectify view=both calibration=" +
            in_quotes(folder.write("calib.txt",
                                   "cam0=[100 0 32; 0 100 24; 0 0 1]\ncam1=[100 0 32; 0 100 24; 0 0 1]\n"
                                   "doffs=0\nbaseline=100\nwidth=64\nheight=48\n"));
#endif
  const std::string replay = "filesrc" + location + " ! matroskademux ! avdec_ffv1 ! ";
  const std::string paint = "resstaccolormap max-distance=5 ! fakesink";
  const std::string descriptions[] = {
      "videotestsrc num-buffers=3 ! video/x-raw,width=128,height=48 ! " + rectify +
          " ! resstacsgm layout=side-by-side num-disparities=16 ! tee name=t ! queue ! avenc_ffv1 ! "
          "matroskamux ! filesink" +
          location + " t. ! queue ! resstacdepth ! " + paint,
      replay + "resstacdepth ! " + paint, replay + paint};
  const int before = exceptions_thrown;
  for (const std::string& description : descriptions) CHECK(Pipeline(description).run() == "");
  CHECK(exceptions_thrown == before);

  CHECK(error_of("resstacdepth", kDisparity) != "");
  CHECK(exceptions_thrown > before);
}

TEST_CASE("errors and warnings cite the line that raised them") {
  const Pipeline pipeline(
      "videotestsrc num-buffers=1 ! video/x-raw,format=GRAY16_LE ! resstaccolormap ! fakesink");
  CHECK(pipeline.run() == "");
  const Chain chain("resstacdepth");
  chain.set_caps("in", frame_caps(2, 1, kDisparity));
  chain.push("in", make_buffer(Values{1, 1}, 1));
  chain.run();

  gchar* debug = nullptr;
  gst_message_parse_warning(pipeline.messages(GST_MESSAGE_WARNING).at(0), nullptr, &debug);
  CHECK_MENTIONS(gst::take_string(debug), "gst/common/depth_input.cpp(");
  gst_message_parse_error(chain.messages(GST_MESSAGE_ERROR).at(0), nullptr, &debug);
  CHECK_MENTIONS(gst::take_string(debug), "gst/common/depth_geometry.cpp(");
}

TEST_CASE("each element has a debug category of its name") {
  const Pipeline loads_the_plugin("resstacdepth ! fakesink");
  std::string categories;
  GSList* all = gst_debug_get_all_categories();
  for (GSList* item = all; item != nullptr; item = item->next) {
    categories +=
        std::string(" ") + gst_debug_category_get_name(static_cast<GstDebugCategory*>(item->data)) + " ";
  }
  g_slist_free(all);
  GList* features = gst_registry_get_feature_list_by_plugin(gst_registry_get(), "resstac");
  CHECK(g_list_length(features) >= 3);
  for (GList* item = features; item != nullptr; item = item->next) {
    const std::string name = GST_OBJECT_NAME(item->data);
    CHECK_MESSAGE(contains(categories, " " + name + " "), name);
  }
  gst_plugin_feature_list_free(features);
}

}  // namespace
}  // namespace resstac::test
