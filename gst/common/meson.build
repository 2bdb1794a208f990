gst_common = static_library('gst-common',
  'errors.cpp', 'mapped_frame.cpp', 'load_properties.cpp', 'recording.cpp', 'seen_region.cpp', 'stream_info.cpp',
  dependencies: gst_deps + [core_dep],
  pic: true)
gst_common_dep = declare_dependency(link_with: gst_common, dependencies: gst_deps + [core_dep])
plugin_deps += gst_common_dep
