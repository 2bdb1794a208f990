// What only the doubles can show of memory:NVMM: layouts, costs, bad surfaces and failures.
#include <doctest/doctest.h>

#include "tests/gpu/accounts.hpp"
#include "tests/gpu/doubles/nvmm_buffers.hpp"

namespace resstac::test {
namespace {

const std::string kNvmm = "(memory:NVMM)";

Source surfaces(const std::string& format, NvBufSurfaceLayout layout = NVBUF_LAYOUT_BLOCK_LINEAR,
                NvBufSurfaceMemType memory = NVBUF_MEM_SURFACE_ARRAY) {
  return [=](int index) {
    return board::to_nvmm(scene_frame(index, format).get(), scene_info(format), layout, memory);
  };
}

std::string from_camera(const std::string& middle) { return between_ends(scene_caps("NV12", kNvmm), middle); }

std::string every_element() {
  return rectify() + " alpha=1 ! " + sgm("cuda") + " ! resstacdepth ! resstaccolormap ! video/x-raw" + kNvmm +
         ",format=NV12";
}

Picture read_surface(GstBuffer* buffer, GstCaps* caps) {
  const Owned<GstBuffer> pixels = board::from_nvmm(buffer, gst::video_info_of(caps));
  return picture_of({Owned<GstSample>(gst_sample_new(pixels.get(), caps, nullptr, nullptr))});
}

Picture read_surface(const Frame& frame) { return read_surface(frame.buffer(), frame.caps()); }

std::string error_of(const std::string& middle, const Owned<GstBuffer>& buffer) {
  const Pipeline pipeline(from_camera(middle));
  pipeline.play();
  pipeline.push("in", buffer);
  pipeline.end("in");
  return pipeline.run();
}

TEST_CASE_FIXTURE(NothingLeft, "both layouts and every kind of surface that the GPU can reach are read") {
  for (const std::string format : {"NV12", "I420", "RGBA"}) {
    const std::string middle = rectify() + " ! video/x-raw";
    const Film expected = play_scene(format, middle);
    const auto check = [&](const Source& source) {
      check_same(play(Pipeline(between_ends(scene_caps(format, kNvmm), middle)), source), expected);
    };
    check(surfaces(format, NVBUF_LAYOUT_BLOCK_LINEAR));
    for (const auto memory :
         {NVBUF_MEM_SURFACE_ARRAY, NVBUF_MEM_CUDA_DEVICE, NVBUF_MEM_CUDA_UNIFIED, NVBUF_MEM_CUDA_PINNED}) {
      check(surfaces(format, NVBUF_LAYOUT_PITCH, memory));
    }
    // Layout is not in the caps, so it may change from one buffer to the next.
    check([&](int index) { return surfaces(format, static_cast<NvBufSurfaceLayout>(index % 2))(index); });
  }
}

TEST_CASE_FIXTURE(NothingLeft, "from the camera to the encoder no pixel passes through the CPU") {
  const FrameCost cost = steady_cost(Pipeline(from_camera(every_element())), surfaces("NV12"));
  CHECK(cost.bytes_to_device == 0);
  CHECK(cost.bytes_to_host == kStatisticsBytes);
  CHECK(cost.registrations == 4);  // the camera's, the rectified one to write and to read, the picture
}

TEST_CASE_FIXTURE(NothingLeft,
                  "nvvidconv is given NVMM by resstacrectify, and by resstaccolormap on request") {
  const auto fetched = [](const std::string& middle) {
    const Pipeline pipeline(from_camera(middle + " ! nvvidconv ! video/x-raw" + kNvmm + ",format=NV12"));
    return steady_cost(pipeline, surfaces("NV12")).bytes_to_host;
  };
  CHECK(fetched(rectify()) == 0);
  const std::string coloured = sgm("cuda") + " ! resstaccolormap";
  CHECK(fetched(coloured + " ! video/x-raw(memory:NVMM),format=RGBA") == kStatisticsBytes);
  CHECK(fetched(coloured) > kViewWidth * kViewHeight);
}

TEST_CASE_FIXTURE(NothingLeft, "a CPU back end fetches only the luma of an NVMM frame") {
  const Pipeline pipeline(from_camera(rectify() + " ! " + sgm("reference")));
  CHECK(steady_cost(pipeline, surfaces("NV12")).bytes_to_host == 2 * kViewWidth * kViewHeight);
}

TEST_CASE_FIXTURE(NothingLeft, "an EGL image that upstream made is used and left to it") {
  const Owned<GstBuffer> buffer = surfaces("NV12")(0);
  NvBufSurface* surface = board::surface_of(buffer.get());
  REQUIRE(NvBufSurfaceMapEglImage(surface, 0) == 0);
  CHECK(error_of(sgm("cuda"), buffer) == "");
  CHECK(NvBufSurfaceUnMapEglImage(surface, 0) == 0);
}

TEST_CASE_FIXTURE(NothingLeft,
                  "nv3dsink may make and destroy an EGL image of our surfaces, through nvvidconv too") {
  for (const std::string between : {"", "nvvidconv ! video/x-raw(memory:NVMM),format=NV12 ! "}) {
    const Pipeline pipeline("appsrc name=in format=time caps=" + in_quotes(scene_caps("NV12", kNvmm)) +
                            " ! " + every_element() + " ! " + between + "nv3dsink sync=false");
    pipeline.play();
    for (int i = 0; i < 4; ++i) pipeline.push("in", surfaces("NV12")(i));
    pipeline.end("in");
    CHECK(pipeline.run() == "");
  }
}

TEST_CASE_FIXTURE(NothingLeft, "nvvidconv hands on a surface that needs no conversion") {
  const Pipeline pipeline(from_camera("nvvidconv ! video/x-raw" + kNvmm + ",format=NV12"));
  const Owned<GstBuffer> input = surfaces("NV12")(0);
  pipeline.play();
  pipeline.push("in", input);
  CHECK(board::surface_of(pipeline.pull("out").buffer()) == board::surface_of(input.get()));
}

TEST_CASE_FIXTURE(NothingLeft, "a stream runs on the four surfaces of nvvidconv's pool") {
  const auto film_of = [](const std::string& middle) {
    const Pipeline pipeline(between_ends(scene_caps("NV12"), middle));
    pipeline.play();
    for (int i = 0; i < 7; ++i) pipeline.push("in", scene_frame(i, "NV12"));
    pipeline.end("in");
    Film film;
    for (const Frame& frame : pipeline.pull_all("out")) film.push_back(picture_of(frame));
    return film;
  };
  const Film expected = film_of(sgm("reference"));
  CHECK(expected.size() == 7);
  for (const char* backend : {"cuda", "reference"}) {
    check_same(film_of("nvvidconv ! video/x-raw" + kNvmm + ",format=NV12 ! " + sgm(backend)), expected);
  }
}

TEST_CASE_FIXTURE(NothingLeft, "output surfaces are pitch-linear, and state the caps' colorimetry") {
  const std::vector<std::pair<std::string, NvBufSurfaceColorFormat>> cases = {
      {"NV12,colorimetry=bt601", NVBUF_COLOR_FORMAT_NV12},
      {"NV12,colorimetry=bt709", NVBUF_COLOR_FORMAT_NV12_709},
      {"NV12,colorimetry=(string)1:4:0:0", NVBUF_COLOR_FORMAT_NV12_ER},
      {"I420,colorimetry=bt709", NVBUF_COLOR_FORMAT_YUV420_709},
      {"RGBA", NVBUF_COLOR_FORMAT_RGBA},
      {"BGRx", NVBUF_COLOR_FORMAT_BGRx}};
  for (const auto& each : cases) {
    CAPTURE(each.first);
    // An odd size, which the hardware does not have.
    const std::string middle =
        sgm("reference") + " ! videocrop right=1 bottom=1 ! resstaccolormap ! video/x-raw";
    const Pipeline pipeline(between_ends(scene_caps("GRAY8"), middle + kNvmm + ",format=" + each.first));
    pipeline.play();
    pipeline.push("in", scene_frame(0, "GRAY8"));
    const Frame frame = pipeline.pull("out");
    const NvBufSurface* surface = board::surface_of(frame.buffer());
    CHECK(surface->memType == NVBUF_MEM_SURFACE_ARRAY);
    CHECK(surface->surfaceList[0].layout == NVBUF_LAYOUT_PITCH);
    CHECK(surface->surfaceList[0].colorFormat == each.second);
    CHECK((read_surface(frame) == play_scene("GRAY8", middle + ",format=" + each.first)[0]));
  }
}

TEST_CASE_FIXTURE(NothingLeft, "an output and its deep copy outlive the pool's reuse and the pipeline") {
  Owned<GstBuffer> copy;
  Picture first;
  Picture last;
  Frame frame;
  {
    const Pipeline pipeline(from_camera(rectify()));
    pipeline.play();
    for (int i = 0; i < 5; ++i) {
      pipeline.push("in", surfaces("NV12")(i));
      frame = pipeline.pull("out");
      last = read_surface(frame);
      if (i > 0) continue;
      first = last;
      copy.reset(gst_buffer_copy_deep(frame.buffer()));
    }
  }
  CHECK((first != last));
  CHECK((read_surface(copy.get(), frame.caps()) == first));
  CHECK((read_surface(frame) == last));
}

TEST_CASE_FIXTURE(NothingLeft, "a stream may move between system memory and NVMM, and restart") {
  const auto middle = [](const char* backend) {
    return rectify() + " ! " + sgm(backend) + " ! resstacdepth";
  };
  const Film expected = play_scene("NV12", middle("reference"));
  Pipeline pipeline(from_camera(middle("cuda")));
  for (int run = 0; run < 2; ++run) {
    int index = 0;
    for (const bool on_gpu : {true, false, true}) {
      pipeline.set_caps("in", scene_caps("NV12", on_gpu ? kNvmm : ""));
      const Source source = [&](int i) {
        Owned<GstBuffer> buffer = on_gpu ? surfaces("NV12")(i) : scene_frame(i, "NV12");
        GST_BUFFER_PTS(buffer.get()) = index++ * GST_SECOND / 30;
        return buffer;
      };
      check_same(play(pipeline, source), expected);
    }
    pipeline.stop();
  }
}

TEST_CASE_FIXTURE(NothingLeft, "a buffer that is not the surface of its caps gets an error with a remedy") {
  for (const std::string& middle : {rectify(), sgm("cuda"), sgm("reference")}) {
    CAPTURE(middle);
    CHECK(contains(error_of(middle, scene_frame(0, "NV12")), "is not an NvBufSurface"));
    CHECK(contains(error_of(middle, make_buffer(Picture(1008), 1)), "JetPack 5 or later"));
    CHECK(contains(error_of(middle, surfaces("RGBA")(0)), "but its caps say 104x34 NV12"));
    CHECK(contains(error_of(middle, surfaces("NV12", NVBUF_LAYOUT_PITCH, NVBUF_MEM_SYSTEM)(0)),
                   "nvbuf-memory-type"));

    GstVideoInfo smaller;
    gst_video_info_set_format(&smaller, GST_VIDEO_FORMAT_NV12, kViewWidth, kViewHeight);
    CHECK(contains(error_of(middle, board::to_nvmm(scene_frame(0, "NV12").get(), smaller)), "is 52x34"));

    const Owned<GstBuffer> batch = surfaces("NV12")(0);
    board::surface_of(batch.get())->numFilled = 2;
    CHECK(contains(error_of(middle, batch), "before nvstreammux"));
  }
}

TEST_CASE("every failure of the GPU or of NvBufSurface reaches the bus") {
  fail_every_call(from_camera(every_element()), surfaces("NV12"),
                  [](const Frame& frame) { return read_surface(frame); });
}

}  // namespace
}  // namespace resstac::test
