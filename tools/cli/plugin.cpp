#include "tools/cli/plugin.hpp"

#include <gst/gst.h>

#include <filesystem>
#include <stdexcept>
#include <string>

#include "tools/tool_config.h"

namespace resstac::cli {
namespace {

/// The plugin's file in this program's build tree or prefix, or nothing.
std::string plugin_beside_program() {
  g_autofree gchar* program = g_file_read_link("/proc/self/exe", nullptr);
  if (!program) return {};
  g_autofree gchar* program_folder = g_path_get_dirname(program);
  for (const char* folder : {"../gst", RESSTAC_PLUGIN_DIR_FROM_BINDIR}) {
    const auto path =
        (std::filesystem::path(program_folder) / folder / "libgstresstac.so").lexically_normal();
    if (g_file_test(path.c_str(), G_FILE_TEST_IS_REGULAR)) return path;
  }
  return {};
}

}  // namespace

void load_plugin() {
  g_autoptr(GError) error = nullptr;
  if (!gst_init_check(nullptr, nullptr, &error)) {
    throw std::runtime_error(std::string("GStreamer did not start: ") + error->message);
  }
  const std::string path = plugin_beside_program();
  GstPlugin* plugin =
      path.empty() ? gst_plugin_load_by_name("resstac") : gst_plugin_load_file(path.c_str(), &error);
  if (!plugin) {
    throw std::runtime_error(error ? "cannot load " + path + ": " + error->message
                                   : "the resstac plugin is missing; set GST_PLUGIN_PATH to the folder that "
                                     "holds libgstresstac.so");
  }
  gst_object_unref(plugin);
}

}  // namespace resstac::cli
