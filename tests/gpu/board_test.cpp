// NVMM through nvvidconv alone, so these tests run on a Jetson as well as on its doubles.
#include <doctest/doctest.h>

#include "tests/gpu/scene.hpp"

namespace resstac::test {
namespace {

const std::vector<std::string> kFormats = {"NV12", "I420", "GRAY8", "RGBA", "BGRx", "YUY2", "UYVY"};

std::string nvmm(const std::string& format) { return "video/x-raw(memory:NVMM),format=" + format; }
std::string up(const std::string& format) { return "nvvidconv ! " + nvmm(format) + " ! "; }
std::string down(const std::string& format) { return "nvvidconv ! video/x-raw,format=" + format; }

/// The CPU's pipelines make the same journeys, in case the hardware alters pixels on the way.
std::string up_and_down(const std::string& format) { return up(format) + down(format); }

TEST_CASE("resstacsgm reads every NVMM format, on the GPU and for a CPU back end") {
  for (const std::string& format : kFormats) {
    CAPTURE(format);
    const Film expected = play_scene(format, up_and_down(format) + " ! " + sgm("reference"));
    check_same(play_scene(format, up(format) + sgm("cuda")), expected);
    check_same(play_scene(format, up(format) + sgm("reference")), expected);
  }
}

TEST_CASE("resstacrectify takes and gives every NVMM format") {
  for (const std::string& format : kFormats) {
    for (const std::string& output : {format, std::string("GRAY8")}) {
      CAPTURE(format);
      CAPTURE(output);
      const std::string element = rectify() + " alpha=1 border=black ! ";
      const std::string plain = "video/x-raw,format=" + output;
      const std::string to_plain = element + plain;
      const std::string on_cpu = up_and_down(format) + " ! " + to_plain;
      check_same(play_scene(format, up(format) + to_plain), play_scene(format, on_cpu));
      const Film expected = play_scene(format, on_cpu + " ! " + up_and_down(output));
      const std::string to_nvmm = element + nvmm(output) + " ! " + down(output);
      check_same(play_scene(format, up(format) + to_nvmm), expected);
      check_same(play_scene(format, up_and_down(format) + " ! " + to_nvmm), expected);
    }
  }
}

TEST_CASE("from NVMM through every element to NVMM") {
  for (const std::string format : {"NV12", "I420", "RGBA", "BGRx"}) {
    CAPTURE(format);
    const auto elements = [](const char* backend) {
      return rectify() + " ! " + sgm(backend) + " ! resstacdepth ! resstaccolormap ! ";
    };
    check_same(play_scene("NV12", up("NV12") + elements("cuda") + nvmm(format) + " ! " + down(format)),
               play_scene("NV12", up_and_down("NV12") + " ! " + elements("reference") +
                                      "video/x-raw,format=" + format + " ! " + up_and_down(format)));
  }
}

TEST_CASE("two branches of a tee read one surface, and the views may be in different memory") {
  const auto branches = [](const char* backend, const std::string& right_memory) {
    return "tee name=t  t. ! queue ! " + rectify("left") + " ! s.sink_left  t. ! queue ! " +
           rectify("right") + " ! " + right_memory + " ! s.sink_right  " + sgm(backend) + " layout=separate";
  };
  const Film expected =
      play_scene("NV12", up_and_down("NV12") + " ! " + branches("reference", "video/x-raw"));
  for (const char* backend : {"cuda", "reference"}) {
    check_same(play_scene("NV12", up("NV12") + branches(backend, nvmm("NV12"))), expected);
    check_same(play_scene("NV12", up("NV12") + branches(backend, "video/x-raw")), expected);
  }
}

}  // namespace
}  // namespace resstac::test
