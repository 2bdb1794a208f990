// memory:CUDAMemory, with GStreamer's real CUDA library on top of the double of the driver.
#include <doctest/doctest.h>

#include <set>

#include "gst/common/mapped_frame.hpp"
#include "gst/gpu/gst_cuda.hpp"
#include "tests/gpu/accounts.hpp"
#include "tests/support/skip.hpp"

namespace resstac::test {
namespace {

const std::string kCuda = "(memory:CUDAMemory)";

/// Does what cudaupload does, in a context of its own. From GStreamer 1.24 that is on a stream, and the frame
/// is passed on while its upload is still queued.
class Uploader {
 public:
  explicit Uploader(std::string format) : format_(std::move(format)) {
    start_gstreamer();
    REQUIRE(gst_cuda_load_library());
    gst_cuda_memory_init_once();
    context_ = gst_cuda_context_new(0);
    offer_ = gst_context_new_cuda_context(context_);
    pool_.reset(gst_cuda_buffer_pool_new(context_));
    GstStructure* config = gst_buffer_pool_get_config(pool_.get());
    gst_buffer_pool_config_set_params(config, parse_caps(caps()).get(), scene_info(format_).size, 0, 0);
#ifdef GST_TYPE_CUDA_STREAM
    GstCudaStream* stream = gst_cuda_stream_new(context_);
    gst_buffer_pool_config_set_cuda_stream(config, stream);
    gst_cuda_stream_unref(stream);
#endif
    REQUIRE(gst_buffer_pool_set_config(pool_.get(), config));
    REQUIRE(gst_buffer_pool_set_active(pool_.get(), TRUE));
  }
  ~Uploader() {
    gst_buffer_pool_set_active(pool_.get(), FALSE);
    gst_context_unref(offer_);
    gst_object_unref(context_);
  }
  Uploader(const Uploader&) = delete;
  Uploader& operator=(const Uploader&) = delete;

  std::string caps() const { return scene_caps(format_, kCuda); }
  GstCudaContext* context() const { return context_; }
  Source source() const {
    return [this](int index) { return upload(index); };
  }

  /// As an application shares its context.
  void share_with(const Pipeline& pipeline) const { gst_element_set_context(pipeline.get(), offer_); }

  /// As a neighbouring element does.
  void answer_queries_at(const Pipeline& pipeline, const char* element, const char* pad_name) const {
    const auto answer = [](GstPad*, GstPadProbeInfo* info, gpointer offer) {
      GstQuery* query = GST_PAD_PROBE_INFO_QUERY(info);
      if (GST_QUERY_TYPE(query) != GST_QUERY_CONTEXT) return GST_PAD_PROBE_OK;
      gst_query_set_context(query, static_cast<GstContext*>(offer));
      return GST_PAD_PROBE_HANDLED;
    };
    const Owned<GstPad> pad(gst_element_get_static_pad(pipeline.element(element), pad_name));
    gst_pad_add_probe(pad.get(), GST_PAD_PROBE_TYPE_QUERY_BOTH, answer, offer_, nullptr);
  }

 private:
  Owned<GstBuffer> upload(int index) const {
    const GstVideoInfo info = scene_info(format_);
    const Owned<GstBuffer> pixels = scene_frame(index, format_);
    GstBuffer* buffer = nullptr;
    REQUIRE(gst_buffer_pool_acquire_buffer(pool_.get(), &buffer, nullptr) == GST_FLOW_OK);
    GST_BUFFER_PTS(buffer) = GST_BUFFER_PTS(pixels.get());
    {
      const gst::MappedFrame from(pixels.get(), info, GST_MAP_READ), to(buffer, info, GST_MAP_WRITE);
      GstVideoFrame destination = to.frame();
      gst_video_frame_copy(&destination, &from.frame());
    }
    // Mapping the device copy performs the upload.
    const gst::MappedFrame device(buffer, info, static_cast<GstMapFlags>(GST_MAP_READ | GST_MAP_CUDA));
    return Owned<GstBuffer>(buffer);
  }

  std::string format_;
  GstCudaContext* context_ = nullptr;
  GstContext* offer_ = nullptr;
  Owned<GstBufferPool> pool_;
};

std::string every_element(const char* backend, const std::string& memory) {
  return rectify() + " ! " + sgm(backend) + " ! resstacdepth ! resstaccolormap ! video/x-raw" + memory +
         ",format=NV12";
}

GstCudaContext* context_of(const Frame& frame) {
  GstMemory* memory = gst_buffer_peek_memory(frame.buffer(), 0);
  REQUIRE(gst_is_cuda_memory(memory));
  return GST_CUDA_MEMORY_CAST(memory)->context;
}

TEST_CASE_FIXTURE(NothingLeft, "every format of CUDAMemory is matched and rectified as on the CPU") {
  for (const std::string format : {"RGBA", "BGRx", "RGBx", "BGRA", "ARGB", "ABGR", "RGB", "BGR", "NV12",
                                   "NV21", "I420", "YV12", "Y42B", "Y444", "YUY2", "UYVY"}) {
    CAPTURE(format);
    const Uploader uploader(format);
    const auto film = [&](const std::string& middle) {
      const Pipeline pipeline(between_ends(uploader.caps(), middle));
      uploader.share_with(pipeline);
      return play(pipeline, uploader.source());
    };
    const Film disparity = play_scene(format, sgm("reference"));
    check_same(film(sgm("cuda")), disparity);
    check_same(film(sgm("reference")), disparity);
    if (GST_CHECK_VERSION(1, 24, 0) && !GST_CHECK_VERSION(1, 24, 4) &&
        (format == "I420" || format == "YV12")) {
      skip("before 1.24.4, GStreamer's CUDA library loses the last plane of " + format);
      continue;
    }
    check_same(film(rectify() + " ! video/x-raw" + kCuda), play_scene(format, rectify()));
  }
}

TEST_CASE_FIXTURE(NothingLeft,
                  "the context of the application or of a neighbour is shared, and nothing is copied") {
  const Uploader uploader("NV12");
  const Pipeline pipeline(between_ends(uploader.caps(), every_element("cuda", kCuda)));
  SUBCASE("application") { uploader.share_with(pipeline); }
  SUBCASE("upstream") { uploader.answer_queries_at(pipeline, "in", "src"); }
  SUBCASE("downstream") { uploader.answer_queries_at(pipeline, "out", "sink"); }

  const FrameCost cost = steady_cost(pipeline, uploader.source(), [&](const Frame& frame) {
    CHECK(context_of(frame) == uploader.context());
  });
  CHECK(cost.bytes_to_device == 0);
  CHECK(cost.bytes_to_host == kStatisticsBytes);
  CHECK(board::contexts_live() == 1);
}

// From GStreamer 1.24, cudaconvert queues its kernel on a stream of its own and lets go of its input at once.
TEST_CASE_FIXTURE(NothingLeft,
                  "an output is not written again while downstream's read of it is still queued") {
  const Uploader uploader("RGBA");
  const Pipeline pipeline(between_ends(uploader.caps(), rectify() + " ! video/x-raw" + kCuda));
  uploader.share_with(pipeline);
  REQUIRE(gst_cuda_context_push(uploader.context()));
  CUstream stream = nullptr;
  REQUIRE(cuStreamCreate(&stream, CU_STREAM_DEFAULT) == CUDA_SUCCESS);

  constexpr std::size_t kRowBytes = std::size_t{2} * kViewWidth * 4;
  Film film(4, Picture(kRowBytes * kViewHeight));
  std::set<const void*> outputs;
  pipeline.play();
  for (std::size_t i = 0; i < film.size(); ++i) {
    pipeline.push("in", uploader.source()(i));
    const Frame frame = pipeline.pull("out");
    const gst::MappedFrame mapped(frame.buffer(), frame.video_info(),
                                  static_cast<GstMapFlags>(GST_MAP_READ | GST_MAP_CUDA));
    const auto* rows = static_cast<const std::uint8_t*>(mapped.frame().data[0]);
    outputs.insert(rows);
    cuda_host::enqueue(stream, [rows, stride = mapped.frame().info.stride[0], picture = film[i].data()] {
      for (int y = 0; y < kViewHeight; ++y)
        std::memcpy(picture + y * kRowBytes, rows + y * stride, kRowBytes);
    });
  }
  CHECK(cuStreamSynchronize(stream) == CUDA_SUCCESS);
  cuStreamDestroy(stream);
  gst_cuda_context_pop(nullptr);

  CHECK(outputs.size() < film.size());  // else no buffer was used again
  const Pipeline on_cpu(between_ends(scene_caps("RGBA"), rectify()));
  on_cpu.play();
  for (std::size_t i = 0; i < film.size(); ++i) {
    on_cpu.push("in", scene_frame(i, "RGBA"));
    CHECK((film[i] == picture_of(on_cpu.pull("out"))));
  }
}

TEST_CASE_FIXTURE(NothingLeft, "CUDAMemory of a context that nobody offers still gives the right result") {
  const Uploader uploader("NV12");
  const Pipeline pipeline(between_ends(uploader.caps(), every_element("cuda", kCuda)));
  check_same(play(pipeline, uploader.source()), play_scene("NV12", every_element("reference", "")));
}

TEST_CASE_FIXTURE(NothingLeft, "a pipeline without a context is given the one that holds the frames") {
  const Pipeline pipeline(between_ends(scene_caps("GRAY8"), every_element("cuda", kCuda)));
  const FrameCost cost = steady_cost(pipeline, [](int index) { return scene_frame(index, "GRAY8"); });
  CHECK(cost.bytes_to_host == kStatisticsBytes);
  CHECK(pipeline.messages(GST_MESSAGE_HAVE_CONTEXT).size() == 1);
}

TEST_CASE_FIXTURE(NothingLeft, "grey, which CUDAMemory lacks, stays on the GPU under plain caps") {
  const Uploader uploader("RGBA");
  const std::string to_grey = rectify() + " ! video/x-raw,format=GRAY8 ! ";
  const Pipeline pipeline(between_ends(uploader.caps(), to_grey + sgm("cuda")));
  uploader.share_with(pipeline);
  const FrameCost cost = steady_cost(pipeline, uploader.source());
  CHECK(cost.bytes_to_device == 0);
  CHECK(cost.bytes_to_host == kStatisticsBytes);
  CHECK_THROWS(Pipeline(rectify() + " ! video/x-raw" + kCuda + ",format=GRAY8 ! fakesink"));
}

TEST_CASE_FIXTURE(NothingLeft, "NVMM and CUDAMemory meet in one pipeline, under its context") {
  const Uploader uploader("NV12");
  const Pipeline pipeline(
      between_ends(scene_caps("NV12"),
                   "nvvidconv ! video/x-raw(memory:NVMM),format=NV12 ! " + every_element("cuda", kCuda)));
  uploader.share_with(pipeline);
  check_same(play(pipeline, [](int index) { return scene_frame(index, "NV12"); }),
             play_scene("NV12", every_element("reference", "")));
}

TEST_CASE("every failure on the way to CUDAMemory reaches the bus") {
  fail_every_call(
      between_ends(scene_caps("NV12"), rectify() + " ! video/x-raw" + kCuda),
      [](int index) { return scene_frame(index, "NV12"); }, picture_of);
}

}  // namespace
}  // namespace resstac::test
