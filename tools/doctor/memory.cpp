#include "tools/doctor/memory.hpp"

#include <dlfcn.h>
#include <gst/gst.h>

#include <chrono>
#include <filesystem>
#include <stdexcept>
#include <string>
#include <vector>

#include "gst/common/mapped_frame.hpp"
#include "gst/common/owned.hpp"
#include "gst/common/value_text.hpp"
#include "gst/gpu/caps.hpp"
#include "tools/cli/output.hpp"
#include "tools/cli/plugin.hpp"

namespace resstac::doctor {
namespace {

using cli::format;
using gst::Owned;
using Picture = std::vector<std::uint8_t>;

constexpr int kFrames = 6;  // more than nvvidconv's pool holds, so that surfaces are used again

/// Of the copy that GStreamer knows; empty if it knows none.
std::string plugin_file() {
  GstPlugin* plugin = gst_registry_find_plugin(gst_registry_get(), "resstac");
  if (plugin == nullptr) return {};
  std::string file = gst_plugin_get_filename(plugin);
  gst_object_unref(plugin);
  return file;
}

const char* why_unusable(const char* feature) {
  void* plugin = dlopen(plugin_file().c_str(), RTLD_LAZY | RTLD_NOLOAD);
  void* function = plugin != nullptr ? dlsym(plugin, "resstac_why_memory_is_unusable") : nullptr;
  if (function == nullptr)
    throw std::runtime_error("the plugin is older than this command; install both anew");
  return reinterpret_cast<decltype(&resstac_why_memory_is_unusable)>(function)(feature);
}

/// Takes NV12 frames with both views and gives RGBA pictures. The elements' errors are thrown.
class Pipeline {
 public:
  Pipeline(const std::string& middle, const Workload& workload) : workload_(workload) {
    const std::string description = format(
        "appsrc name=in format=time caps=video/x-raw,format=NV12,width=%d,height=%d,framerate=30/1 ! %s ! "
        "appsink name=out sync=false async=false",
        2 * workload.width, workload.height, middle.c_str());
    g_autoptr(GError) error = nullptr;
    GstElement* parsed =
        gst_parse_launch_full(description.c_str(), nullptr, GST_PARSE_FLAG_FATAL_ERRORS, &error);
    if (parsed == nullptr) throw std::runtime_error(error->message);
    pipeline_.reset(GST_ELEMENT(gst_object_ref_sink(parsed)));
    gst_element_set_state(parsed, GST_STATE_PLAYING);
  }
  ~Pipeline() { gst_element_set_state(pipeline_.get(), GST_STATE_NULL); }
  Pipeline(const Pipeline&) = delete;
  Pipeline& operator=(const Pipeline&) = delete;

  Picture process(const Pair& pair) {
    GstFlowReturn flow = GST_FLOW_OK;
    g_signal_emit_by_name(element("in").get(), "push-buffer", frame_of(pair).get(), &flow);
    GstSample* pulled = nullptr;
    while (pulled == nullptr) {
      throw_any_error();
      g_signal_emit_by_name(element("out").get(), "try-pull-sample", 100 * GST_MSECOND, &pulled);
    }
    const Owned<GstSample> sample(pulled);
    const gst::MappedFrame mapped(gst_sample_get_buffer(pulled),
                                  gst::video_info_of(gst_sample_get_caps(pulled)), GST_MAP_READ);
    const auto rows = gst::first_plane_of<const std::uint8_t>(mapped.frame());
    Picture picture;
    for (int y = 0; y < rows.height; ++y)
      picture.insert(picture.end(), rows.row(y), rows.row(y) + 4 * rows.width);
    return picture;
  }

  std::string active_backend() const {
    return gst::property_text(element("matcher").get(), "active-backend");
  }

 private:
  Owned<GstElement> element(const char* name) const {
    return Owned<GstElement>(gst_bin_get_by_name(GST_BIN(pipeline_.get()), name));
  }

  Owned<GstBuffer> frame_of(const Pair& pair) {
    GstVideoInfo info;
    gst_video_info_set_format(&info, GST_VIDEO_FORMAT_NV12, 2 * workload_.width, workload_.height);
    Owned<GstBuffer> buffer(gst_buffer_new_allocate(nullptr, info.size, nullptr));
    gst_buffer_memset(buffer.get(), 0, 128, info.size);
    for (int y = 0; y < info.height; ++y) {
      gst_buffer_fill(buffer.get(), y * info.stride[0], pair.views().left.row(y), info.width);
    }
    GST_BUFFER_PTS(buffer.get()) = frames_++ * GST_SECOND / 30;
    return buffer;
  }

  void throw_any_error() const {
    const Owned<GstBus> bus(gst_element_get_bus(pipeline_.get()));
    const Owned<GstMessage> message(gst_bus_pop_filtered(bus.get(), GST_MESSAGE_ERROR));
    if (!message) return;
    g_autoptr(GError) error = nullptr;
    g_autofree gchar* details = nullptr;
    gst_message_parse_error(message.get(), &error, &details);
    throw std::runtime_error(format("%s: %s\n%s", GST_MESSAGE_SRC_NAME(message.get()), error->message,
                                    details != nullptr ? details : ""));
  }

  Workload workload_;
  Owned<GstElement> pipeline_;
  GstClockTime frames_ = 0;
};

std::string caps_in(const MemoryKind& kind, const char* pixels) {
  return kind.feature != nullptr ? format("video/x-raw(%s),format=%s", kind.feature, pixels)
                                 : format("video/x-raw,format=%s", pixels);
}

std::string up(const MemoryKind& kind, const char* pixels) {
  return std::string(kind.upload) + " ! " + caps_in(kind, pixels);
}

std::string down(const MemoryKind& kind, const char* pixels) {
  return format("%s ! video/x-raw,format=%s", kind.download, pixels);
}

std::string elements(const char* backend, const Workload& workload) {
  return format(
      "resstacsgm name=matcher layout=side-by-side qos=false backend=%s num-disparities=%d ! resstaccolormap",
      backend, workload.range);
}

std::string in_memory(const MemoryKind& kind, const Workload& workload) {
  return up(kind, "NV12") + " ! " + elements("auto", workload) + " ! " + caps_in(kind, "RGBA") + " ! " +
         down(kind, "RGBA");
}

/// Its frames make the same journeys, in case the hardware alters pixels on the way.
std::string on_reference(const MemoryKind& kind) {
  return up(kind, "NV12") + " ! " + down(kind, "NV12") + " ! " + elements("reference", kSmall) +
         " ! video/x-raw,format=RGBA ! " + up(kind, "RGBA") + " ! " + down(kind, "RGBA");
}

std::string speed_of(const MemoryKind& kind, const Workload& workload) {
  Pipeline pipeline(in_memory(kind, workload), workload);
  const Pair pair(workload, 0);
  pipeline.process(pair);
  const auto start = std::chrono::steady_clock::now();
  for (int i = 0; i < kFrames; ++i) pipeline.process(pair);
  const std::chrono::duration<double, std::milli> time = std::chrono::steady_clock::now() - start;
  return format("%.1f ms a pair on %s", time.count() / kFrames, pipeline.active_backend().c_str());
}

}  // namespace

Finding check_plugin() {
  gst_init_check(nullptr, nullptr, nullptr);
  const std::string for_pipelines = plugin_file();
  cli::load_plugin();
  const std::string file = plugin_file();
  std::error_code missing;
  if (std::filesystem::equivalent(file, for_pipelines, missing)) return Finding::ok(file);
  return Finding::ok(file + "\nYour pipelines will " +
                     (for_pipelines.empty() ? "not find it" : "load " + for_pipelines) +
                     ". Set GST_PLUGIN_PATH to the folder above.");
}

Finding check_memory(const MemoryKind& kind, const Workload& timed) {
  cli::load_plugin();
  if (kind.feature != nullptr) {
    if (const char* reason = why_unusable(kind.feature)) return Finding::absent(reason);
  }
  for (const char* name : {kind.upload, kind.download}) {
    GstElementFactory* factory = gst_element_factory_find(name);
    if (factory == nullptr) {
      return Finding::absent(format("resstac offers it, but there is no %s element to try it with", name));
    }
    gst_object_unref(factory);
  }
  {
    Pipeline actual(in_memory(kind, kSmall), kSmall);
    Pipeline expected(on_reference(kind), kSmall);
    for (int i = 0; i < kFrames; ++i) {
      const Pair pair(kSmall, i);
      if (actual.process(pair) == expected.process(pair)) continue;
      return Finding::failed(
          format("picture %d differs from the reference's, in: %s", i + 1, in_memory(kind, kSmall).c_str()));
    }
  }
  return Finding::ok("equals the reference; " + speed_of(kind, timed));
}

}  // namespace resstac::doctor
