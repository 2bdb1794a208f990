have_examples = false
if have_gstreamer
  gst_app_dep = dependency('gstreamer-app-1.0', required: get_option('examples'), include_type: 'system')
  have_examples = gst_app_dep.found()
endif

if have_examples
  centre_distance = executable('centre-distance', 'centre_distance.cpp', dependencies: gst_deps + [gst_app_dep])
  install_data('centre_distance.cpp', 'centre_distance.py', 'ros2_node.py',
               install_dir: get_option('datadir') / 'resstac' / 'examples')
endif
