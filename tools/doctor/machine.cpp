#include "tools/doctor/machine.hpp"

#include <gst/gst.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <fstream>
#include <opencv2/core/utility.hpp>

#include "gst/gpu/library.hpp"
#include "tools/cli/output.hpp"
#include "tools/doctor/doctor_config.h"
#include "tools/tool_config.h"

namespace resstac::doctor {
namespace {

using cli::format;

/// The rest of the first line that starts with `key`, without punctuation around it. Empty if there is none.
std::string value_in(const std::string& path, const std::string& key = "") {
  const std::string punctuation("\t :=\"#\0", 7);
  std::string line;
  for (std::ifstream file(path); std::getline(file, line);) {
    const std::size_t first = line.find_first_not_of(punctuation, key.size());
    if (line.rfind(key, 0) != 0 || first == std::string::npos) continue;
    return line.substr(first, line.find_last_not_of(punctuation) + 1 - first);
  }
  return {};
}

std::string describe_cpu(const std::string& root) {
  std::string name = value_in(root + "/proc/cpuinfo", "model name");
  const std::string part = value_in(root + "/proc/cpuinfo", "CPU part");
  if (!part.empty()) name += (name.empty() ? "ARM part " : ", part ") + part;
  const double gibibytes = 1.0 * sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE) / (1 << 30);
  return format("%s; %ld of %ld cores online; %.1f GiB", name.c_str(), sysconf(_SC_NPROCESSORS_ONLN),
                sysconf(_SC_NPROCESSORS_CONF), gibibytes);
}

std::string describe_libraries() {
  guint major = 0;
  guint minor = 0;
  guint micro = 0;
  guint nano = 0;
  gst_version(&major, &minor, &micro, &nano);
  return format("GStreamer %u.%u.%u, GLib %u.%u.%u, OpenCV %s", major, minor, micro, glib_major_version,
                glib_minor_version, glib_micro_version, cv::getVersionString().c_str());
}

std::string describe_environment() {
  std::string text;
  for (const char* name : {"RESSTAC_CPU_DISABLE", "CUDA_VISIBLE_DEVICES"}) {
    if (const char* value = g_getenv(name)) text += format("%s=%s ", name, value);
  }
  // A display with a host's name is a forwarded one, with which NVIDIA's libraries cannot reach EGL.
  const char* display = g_getenv("DISPLAY");
  if (display != nullptr && display[0] != '\0' && display[0] != ':') text += "DISPLAY is forwarded";
  return text;
}

Finding ask_driver(const gpu::Library& driver) {
  // These are declared here because a build need not have cuda.h. Each returns 0 for success.
  const auto init = driver.find<int (*)(unsigned)>("cuInit");
  const auto get_version = driver.find<int (*)(int*)>("cuDriverGetVersion");
  const auto get_device = driver.find<int (*)(int*, int)>("cuDeviceGet");
  const auto get_name = driver.find<int (*)(char*, int, int)>("cuDeviceGetName");
  const auto get_attribute = driver.find<int (*)(int*, int, int)>("cuDeviceGetAttribute");
  enum Attribute { multiprocessors = 16, capability_major = 75, capability_minor = 76 };

  int version = 0;
  int device = 0;
  char name[256] = "";
  get_version(&version);
  const std::string about_driver = format("driver for CUDA %d.%d", version / 1000, version % 1000 / 10);
  int status = init(0);
  if (status == 0) status = get_device(&device, 0);
  if (status == 0) status = get_name(name, sizeof name, device);
  if (status != 0)
    return Finding::absent(format("none: the %s gives error %d", about_driver.c_str(), status));
  const auto attribute = [&](Attribute which) {
    int value = 0;
    get_attribute(&value, which, device);
    return value;
  };
  return Finding::ok(format("%s, sm_%d%d, %d multiprocessors, %s", name, attribute(capability_major),
                            attribute(capability_minor), attribute(multiprocessors), about_driver.c_str()));
}

}  // namespace

std::vector<std::pair<std::string, std::string>> describe_machine(const std::string& root) {
  utsname system{};
  uname(&system);
  const std::string release = value_in(root + "/etc/nv_tegra_release");
  const std::pair<std::string, std::string> all[] = {
      {"resstac", RESSTAC_VERSION ", built with " RESSTAC_BUILD},
      {"CUDA toolkit", RESSTAC_CUDA_BUILD},
      {"Libraries", describe_libraries()},
      {"System", format("%s, Linux %s, %s", value_in(root + "/etc/os-release", "PRETTY_NAME").c_str(),
                        system.release, system.machine)},
      {"Board", value_in(root + "/proc/device-tree/model")},
      {"Jetson Linux", release.substr(0, release.find(", GCID"))},
      {"Power mode", value_in(root + "/var/lib/nvpmodel/status")},
      {"CPU", describe_cpu(root)},
      {"Environment", describe_environment()},
  };
  std::vector<std::pair<std::string, std::string>> known;
  for (const auto& fact : all) {
    if (!fact.second.empty()) known.push_back(fact);
  }
  return known;
}

Finding describe_gpu() {
  try {
    return ask_driver(gpu::Library("libcuda.so.1"));
  } catch (const Error&) {
    return Finding::absent("no NVIDIA driver");
  }
}

}  // namespace resstac::doctor
