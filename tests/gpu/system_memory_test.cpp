// backend=cuda under plain caps, where frames stay on the GPU until something maps them.
#include <doctest/doctest.h>

#include <algorithm>

#include "tests/align/scene.hpp"
#include "tests/gpu/accounts.hpp"

namespace resstac::test {
namespace {

constexpr std::uint64_t kViewPixels = std::uint64_t{kViewWidth} * kViewHeight;

Owned<GstBuffer> grey_frame(int index) { return scene_frame(index, "GRAY8"); }
std::string from_grey(const std::string& middle) { return between_ends(scene_caps("GRAY8"), middle); }

/// `description` gives the middle of a pipeline for a back end.
void check_as_reference(const std::string& format,
                        const std::function<std::string(const char*)>& description) {
  CAPTURE(format);
  const std::uint64_t launches = cuda_host::counters().launches;
  const Film expected = play_scene(format, description("reference"));
  CHECK(cuda_host::counters().launches == launches);
  check_same(play_scene(format, description("cuda")), expected);
  CHECK(cuda_host::counters().launches > launches);
}

std::string active_backend(const Pipeline& pipeline) {
  GstStructure* stats = nullptr;
  g_object_get(pipeline.element("s"), "stats", &stats, nullptr);
  return gst_structure_get_string(Owned<GstStructure>(stats).get(), "backend");
}

TEST_CASE_FIXTURE(NothingLeft, "resstacsgm on the GPU equals the reference for each kind of pixel") {
  for (const char* format : {"GRAY8", "I420", "UYVY", "BGR", "xRGB", "GRAY16_LE", "GRAY16_BE"}) {
    check_as_reference(format, sgm);
  }
  check_as_reference("GRAY16_LE", [](const char* backend) { return sgm(backend) + " sensor-bits=15"; });
  check_as_reference("GRAY8",
                     [](const char* backend) { return sgm(backend) + " swap-views=true min-disparity=-12"; });
}

TEST_CASE_FIXTURE(NothingLeft, "the depth of a 10-bit sensor is found on the GPU") {
  const Source ten_bits = [](int index) {
    const Picture bytes = picture_of({Owned<GstSample>(
        gst_sample_new(grey_frame(index).get(), parse_caps(scene_caps("GRAY8")).get(), nullptr, nullptr))});
    std::vector<std::uint16_t> words(bytes.begin(), bytes.end());
    for (std::uint16_t& word : words) word *= 4;
    return make_buffer(words, kViewHeight, index * GST_SECOND / 30);
  };
  check_same(play(Pipeline(between_ends(scene_caps("GRAY16_LE"), sgm("cuda"))), ten_bits),
             play_scene("GRAY8", sgm("reference")));
}

TEST_CASE_FIXTURE(NothingLeft, "rows are aligned on the GPU as on the CPU, and the views stay there") {
  constexpr int kWidth = 192;
  constexpr int kHeight = 128;
  const Source drifted = [](int index) {
    Shot shot;
    shot.width = kWidth;
    shot.height = kHeight;
    shot.offset = constant(2.5);
    shot.frame = index;
    const Case job = shot.render();
    std::vector<std::uint8_t> packed;
    for (const GreyImage* view : {&job.left, &job.right}) {
      for (int y = 0; y < kHeight; ++y) std::copy_n(view->view().row(y), kWidth, std::back_inserter(packed));
    }
    return make_buffer(packed, 2 * kHeight, index * GST_SECOND / 30);
  };
  const auto chain = [](const std::string& properties) {
    return between_ends("video/x-raw,format=GRAY8,framerate=30/1,width=" + std::to_string(kWidth) +
                            ",height=" + std::to_string(2 * kHeight),
                        "resstacsgm name=s layout=top-bottom num-disparities=32 qos=false " + properties);
  };
  const Film aligned = play(Pipeline(chain("backend=cuda")), drifted);
  check_same(aligned, play(Pipeline(chain("backend=reference")), drifted));
  CHECK((aligned != play(Pipeline(chain("backend=reference align-rows=off")), drifted)));
  CHECK(steady_cost(Pipeline(chain("backend=cuda")), drifted).bytes_to_host < kWidth * kHeight / 2);
}

TEST_CASE_FIXTURE(NothingLeft, "masks, confidence, depth and every kind of colour equal the CPU's") {
  check_as_reference("GRAY8", [](const char* backend) { return rectify() + " alpha=1 ! " + sgm(backend); });
  for (const std::string tail :
       {" ! resstacdepth", " ! resstaccolormap ! video/x-raw,format=RGB",
        " ! resstaccolormap ! video/x-raw,format=xBGR", " ! resstaccolormap ! video/x-raw,format=I420",
        " ! fakesink async=false  s.src_confidence",
        " ! fakesink async=false  s.src_confidence ! resstaccolormap",
        " ! videoflip method=rotate-180 ! resstaccolormap"}) {
    CAPTURE(tail);
    check_as_reference("GRAY8", [&](const char* backend) { return rectify() + " ! " + sgm(backend) + tail; });
  }
}

TEST_CASE_FIXTURE(NothingLeft, "only a frame that is mapped comes back from the GPU, and only once") {
  const std::string chain = from_grey(sgm("cuda") + " ! resstaccolormap ! video/x-raw,format=RGBA");
  const FrameCost unread = steady_cost(Pipeline(chain), grey_frame);
  CHECK(unread.bytes_to_device == 2 * kViewPixels);
  CHECK(unread.bytes_to_host == kStatisticsBytes);

  const auto map_twice = [](const Frame& frame) { CHECK((picture_of(frame) == picture_of(frame))); };
  CHECK(steady_cost(Pipeline(chain), grey_frame, map_twice).bytes_to_host ==
        kStatisticsBytes + 4 * kViewPixels);
}

TEST_CASE_FIXTURE(NothingLeft, "what another element writes into a frame reaches the GPU") {
  const auto scribble = [](GstPad*, GstPadProbeInfo* info, gpointer) {
    info->data = gst_buffer_make_writable(GST_PAD_PROBE_INFO_BUFFER(info));
    gst_buffer_memset(GST_PAD_PROBE_INFO_BUFFER(info), 0, 0, kViewPixels);
    return GST_PAD_PROBE_OK;
  };
  const auto film = [&](const char* backend) {
    const Pipeline pipeline(from_grey(sgm(backend) + " ! resstaccolormap name=c"));
    const Owned<GstPad> pad(gst_element_get_static_pad(pipeline.element("c"), "sink"));
    gst_pad_add_probe(pad.get(), GST_PAD_PROBE_TYPE_BUFFER, scribble, nullptr, nullptr);
    return play(pipeline, grey_frame);
  };
  check_same(film("cuda"), film("reference"));
  CHECK((film("cuda") != play_scene("GRAY8", sgm("cuda") + " ! resstaccolormap")));
}

TEST_CASE_FIXTURE(NothingLeft, "a frame on the GPU can be copied and cut after its pipeline is gone") {
  Frame frame;
  {
    const Pipeline pipeline(from_grey(sgm("cuda")));
    pipeline.play();
    pipeline.push("in", grey_frame(0));
    frame = pipeline.pull("out");
  }
  const Picture expected = play_scene("GRAY8", sgm("reference"))[0];
  const gsize start = kViewPixels;
  const Owned<GstBuffer> part(gst_buffer_copy_region(frame.buffer(), GST_BUFFER_COPY_MEMORY, start, 200));
  CHECK(gst_buffer_memcmp(part.get(), 0, &expected[start], 200) == 0);
  const Owned<GstBuffer> copy(gst_buffer_copy_deep(frame.buffer()));
  CHECK(gst_buffer_memcmp(copy.get(), 0, expected.data(), expected.size()) == 0);
}

TEST_CASE_FIXTURE(NothingLeft, "the back end and the colours may change while the stream runs") {
  const auto film = [](const std::vector<const char*>& backends) {
    const Pipeline pipeline(from_grey(sgm("reference") + " ! resstaccolormap name=c"));
    pipeline.play();
    Film pictures;
    for (const char* backend : backends) {
      pipeline.set("s", "backend", backend);
      pipeline.set("c", "colormap", pictures.size() % 2 == 0 ? "jet" : "turbo");
      pipeline.push("in", grey_frame(static_cast<int>(pictures.size())));
      pictures.push_back(picture_of(pipeline.pull("out")));
      CHECK(active_backend(pipeline) == backend);
    }
    return pictures;
  };
  check_same(film({"cuda", "cuda", "reference", "cuda"}), film(std::vector<const char*>(4, "reference")));
}

TEST_CASE_FIXTURE(NothingLeft, "auto takes the GPU, and the statistics give its density") {
  const Pipeline pipeline(from_grey(sgm("auto")));
  pipeline.play();
  pipeline.push("in", grey_frame(0));
  const auto disparity = pipeline.pull("out").pixels<std::uint16_t>();
  CHECK(active_backend(pipeline) == "cuda");
  GstStructure* stats = nullptr;
  g_object_get(pipeline.element("s"), "stats", &stats, nullptr);
  double density = 0;
  gst_structure_get_double(Owned<GstStructure>(stats).get(), "density", &density);
  CHECK(density ==
        doctest::Approx(1 - 1.0 * std::count(disparity.begin(), disparity.end(), 0) / kViewPixels));
}

TEST_CASE_FIXTURE(NothingLeft, "auto carries on if the GPU fails while it is set up") {
  const Film expected = play_scene("GRAY8", sgm("reference"));
  const Pipeline pipeline(from_grey(sgm("auto")));
  constexpr std::uint64_t kFailingCall = 10;  // past the probing, among the matcher's streams and memory
  const std::uint64_t calls = cuda_host::counters().calls;
  cuda_host::fail_call(kFailingCall);
  check_same(play(pipeline, grey_frame), expected);
  CHECK(cuda_host::counters().calls >= calls + kFailingCall);
}

TEST_CASE_FIXTURE(NothingLeft,
                  "on a Nano or TX2, downstream is not given pinned memory, which is uncached there") {
  const Film expected = play_scene("GRAY8", sgm("reference"));
  for (const int architecture : {53, 62, 72}) {
    CAPTURE(architecture);
    cuda_host::set_architecture(architecture);
    const Pipeline pipeline(from_grey(sgm("cuda")));
    pipeline.play();
    pipeline.push("in", grey_frame(0));
    const Frame frame = pipeline.pull("out");
    const std::uint64_t before_mapping = cuda_host::counters().pageable_copies;
    CHECK((picture_of(frame) == expected[0]));
    CHECK(cuda_host::counters().pageable_copies - before_mapping == (architecture == 72 ? 0 : 1));
  }
}

TEST_CASE_FIXTURE(NothingLeft, "a short buffer gets an error on its way to the GPU") {
  const Pipeline pipeline(from_grey(sgm("cuda")));
  pipeline.play();
  pipeline.push("in", make_buffer(Picture(100), 1));
  CHECK(contains(pipeline.run(), "A buffer of 100 bytes cannot be read"));
}

TEST_CASE("every failure of the GPU under plain caps reaches the bus") {
  fail_every_call(
      between_ends(scene_caps("YUY2"), sgm("cuda") + " ! resstaccolormap"),
      [](int index) { return scene_frame(index, "YUY2"); }, picture_of);
}

/// What resstacsgm logs at level INFO during `work`.
std::string log_of(const std::function<void()>& work) {
  struct Log {
    std::mutex mutex;
    std::string text;
  } log;
  const GstLogFunction keep = [](GstDebugCategory*, GstDebugLevel, const gchar*, const gchar*, gint, GObject*,
                                 GstDebugMessage* message, gpointer data) {
    auto* kept = static_cast<Log*>(data);
    const std::lock_guard lock(kept->mutex);
    kept->text += gst_debug_message_get(message);
  };
  start_gstreamer();
  gst_debug_add_log_function(keep, &log, nullptr);
  gst_debug_set_threshold_for_name("resstacsgm", GST_LEVEL_INFO);
  const std::unique_ptr<Log, guint (*)(gpointer)> remover(&log, gst_debug_remove_log_function_by_data);
  work();
  gst_debug_unset_threshold_for_name("resstacsgm");
  return log.text;
}

// In a process of its own, because the plugin asks only once which kinds of memory it can offer.
TEST_SUITE("without a GPU") {
  TEST_CASE_FIXTURE(NothingLeft,
                    "auto falls back and logs why, backend=cuda fails, and GPU memory is refused") {
    using cuda_host::Machine;
    for (const auto& each :
         {std::pair(Machine::no_driver, "no NVIDIA driver"), std::pair(Machine::no_gpu, "finds no GPU"),
          std::pair(Machine::no_kernel_image, "-Dgpu_architectures=")}) {
      cuda_host::set_machine(each.first);
      const Pipeline automatic(from_grey(sgm("auto") + " ! resstaccolormap"));
      check_same(play(automatic, grey_frame), play_scene("GRAY8", sgm("reference") + " ! resstaccolormap"));
      CHECK(active_backend(automatic) != "cuda");
      CHECK(contains(log_of([] { play_scene("GRAY8", sgm("auto")); }), each.second));

      const Pipeline forced(from_grey(sgm("cuda")));
      forced.play();
      forced.push("in", grey_frame(0));
      CHECK(contains(forced.run(), each.second));
    }

    for (const char* name : {"resstacrectify", "resstacsgm", "resstaccolormap", "resstacdepth"}) {
      const Owned<GstElement> element(
          GST_ELEMENT(gst_object_ref_sink(gst_element_factory_make(name, nullptr))));
      for (const GList* pad = element->pads; pad != nullptr; pad = pad->next) {
        const Owned<GstCaps> caps(gst_pad_query_caps(GST_PAD(pad->data), nullptr));
        CHECK(!contains(gst::take_string(gst_caps_to_string(caps.get())), "memory:"));
      }
    }
    CHECK(!play_scene("NV12", "nvvidconv ! " + rectify() + " ! " + sgm("auto")).empty());

    const Pipeline refused(between_ends(scene_caps("NV12", "(memory:NVMM)"), sgm("auto")));
    refused.play();
    refused.push("in", scene_frame(0, "NV12"));
    CHECK(contains(refused.run(), "Put \"nvvidconv ! video/x-raw\" before"));
  }
}

}  // namespace
}  // namespace resstac::test
