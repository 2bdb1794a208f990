# The tests put this folder on the plugin path.
doubles_plugin_folder = meson.current_build_dir()

element_doubles = shared_library('gstjetsondoubles', 'elements.cpp', dependencies: [doubles_dep, gst_common_dep])

# The very objects of the real plugin, with its device code compiled for the doubles and its kernels for the
# host layer. Objects win over the static libraries that plugin_deps bring.
plugin_on_doubles = shared_library('gstresstac', gpu_sources, gpu_nvmm_sources,
  objects: plugin.extract_all_objects(recursive: false),
  cpp_args: gpu_args + ['-DRESSTAC_HAVE_NVMM'],
  include_directories: doubles_includes,
  dependencies: [cuda_host_dep] + plugin_deps + gpu_header_deps)
