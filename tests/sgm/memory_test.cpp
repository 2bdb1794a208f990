// Memory that runs out is an error in every element, and the application lives on.
#include <doctest/doctest.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <fstream>

#include "tests/sgm/scene.hpp"
#include "tests/support/skip.hpp"
#include "tests/support/temp_folder.hpp"

namespace resstac::test {
namespace {

constexpr const char* kNoLimit = "the address space cannot be limited here";

/// Leaves the process only so much more address space, for a scope.
class MemoryLimit {
 public:
  explicit MemoryLimit(rlim_t spare) : spare_(spare) {
    rlim_t pages = 0;
    std::ifstream("/proc/self/statm") >> pages;
    getrlimit(RLIMIT_AS, &before_);
    const rlimit limit{pages * getpagesize() + spare, before_.rlim_max};
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
    setrlimit(RLIMIT_AS, &limit);
#endif
    static_cast<void>(limit);
  }
  ~MemoryLimit() { setrlimit(RLIMIT_AS, &before_); }
  MemoryLimit(const MemoryLimit&) = delete;
  MemoryLimit& operator=(const MemoryLimit&) = delete;

  /// False under qemu, which ignores the limit, and with sanitizers, which would abort.
  bool holds() const {
    void* memory = mmap(nullptr, 2 * spare_, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory != MAP_FAILED) munmap(memory, 2 * spare_);
    return memory == MAP_FAILED;
  }

 private:
  rlim_t spare_;
  rlimit before_{};
};

/// From now on, the sink wants so many frames in the pool.
void ask_for_frames(const Pipeline& pipeline, guint frames) {
  const auto demand = [](GstPad*, GstPadProbeInfo* info, gpointer least) {
    GstQuery* query = GST_PAD_PROBE_INFO_QUERY(info);
    if (GST_QUERY_TYPE(query) != GST_QUERY_ALLOCATION) return GST_PAD_PROBE_OK;
    gst_query_add_allocation_pool(query, nullptr, 0, GPOINTER_TO_UINT(least), 0);
    return GST_PAD_PROBE_HANDLED;
  };
  const Owned<GstPad> sink(gst_element_get_static_pad(pipeline.element("out"), "sink"));
  gst_pad_add_probe(sink.get(), GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM, demand, GUINT_TO_POINTER(frames),
                    nullptr);
}

TEST_SUITE_BEGIN("memory");

TEST_CASE("working memory that cannot be allocated") {
  const TwoCameras cameras("backend=reference num-disparities=256");
  cameras.match(Scene(0));  // every thread has started
  const Owned<GstBuffer> frame = blank_buffer(1920 * 1080);
  const MemoryLimit limit(100 << 20);
  if (!limit.holds()) return skip(kNoLimit);
  cameras.set_both_caps(raw_caps(1920, 1080));
  for (const char* source : {"left", "right"}) cameras.push(source, frame);
  CHECK_SAYS(cameras.first_error(), "MiB of working memory, which could not be allocated");
}

TEST_CASE("output frames that cannot be allocated") {
  const TwoCameras cameras;
  cameras.match(Scene(0));
  ask_for_frames(cameras, 4000);
  const MemoryLimit limit(100 << 20);
  if (!limit.holds()) return skip(kNoLimit);
  cameras.set_both_caps(raw_caps(1024, 1024));
  for (const char* source : {"left", "right"}) cameras.push(source, blank_buffer(1024 * 1024));
  CHECK_SAYS(cameras.first_error(), "Cannot allocate 1024x1024 output frames of 2097152 bytes");
}

TEST_CASE("output frames that cannot be allocated, in each of the other elements") {
  const TempFolder folder;
  const std::string rig = folder.write("calib.txt",
                                       "cam0=[64 0 32; 0 64 32; 0 0 1]\ncam1=[64 0 32; 0 64 32; 0 0 "
                                       "1]\ndoffs=0\nbaseline=100\nwidth=64\nheight=64\n");
  // With the side of a frame. A rectifier's maps would run out before one large frame, so it is asked for
  // many.
  std::vector<std::pair<std::string, int>> elements = {{"resstaccolormap ! video/x-raw,format=RGBA", 12000},
                                                       {"resstacdepth ! queue", 12000}};
  if (has_element("resstacrectify"))
    elements.emplace_back("resstacrectify calibration=" + in_quotes(rig), 512);
  for (const auto& element : elements) {
    INFO(element.first);
    const int side = element.second;
    const MatcherPipeline pipeline("appsrc name=in format=time max-bytes=0 ! " + element.first +
                                   " ! appsink name=out sync=false");
    const auto push = [&](int size, const Owned<GstBuffer>& frame) {
      pipeline.set_caps("in", raw_caps(size, size, "30/1", "GRAY16_LE") +
                                  ",resstac-kind=disparity,focal-x=64,baseline=0.1");
      pipeline.push("in", frame);
    };
    pipeline.play();
    push(64, blank_buffer(2 * 64 * 64));
    pipeline.pull("out");  // every thread has started
    const Owned<GstBuffer> frame = blank_buffer(2 * side * side);
    if (side < 1000) ask_for_frames(pipeline, 4000);
    const MemoryLimit limit(100 << 20);
    if (!limit.holds()) return skip(kNoLimit);
    push(side, frame);
    CHECK_SAYS(pipeline.first_error(), "Cannot allocate " + std::to_string(side) + "x");
  }
}

TEST_SUITE_END();

}  // namespace
}  // namespace resstac::test
