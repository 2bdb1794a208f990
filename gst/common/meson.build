gst_common = static_library('gst-common',
  'depth_input.cpp', 'element.cpp', 'errors.cpp', 'grey_format.cpp', 'mapped_frame.cpp', 'packing.cpp', 'pool.cpp',
  'property_store.cpp', 'recording.cpp', 'seen_region.cpp', 'stream_info.cpp', 'upstream.cpp',
  cpp_pch: '../../pch/gstreamer.hpp',
  cpp_args: glue_args,
  dependencies: gst_deps + [core_dep],
  pic: true)
gst_common_dep = declare_dependency(link_with: gst_common, dependencies: gst_deps + [core_dep])
plugin_deps += gst_common_dep

# These are apart, so that the library above does not need OpenCV.
plugin_sources += files('depth_geometry.cpp', 'metric_input.cpp',
  have_calibration ? 'calibrated.cpp' : 'uncalibrated.cpp')
if have_calibration
  plugin_deps += rectify_dep
endif
