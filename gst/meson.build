# Each folder adds its own files, libraries and flags. A folder that adds 'name' to plugin_elements
# defines `bool resstac::gst::register_name(GstPlugin*)`, which plugin.cpp calls.
plugin_sources = []
plugin_elements = []
plugin_deps = gst_deps + [core_dep]
plugin_args = []

subdir('common')
subdir('gpu')
subdir('sgm')
subdir('lookup')
subdir('colormap')
subdir('depth')
subdir('obstacles')
subdir('mavlink')
subdir('pointcloud')
subdir('rectify')

element_list = ''
foreach name : plugin_elements
  element_list += ' RESSTAC_ELEMENT(@0@)'.format(name)
endforeach
plugin_config = configuration_data()
plugin_config.set('RESSTAC_ELEMENTS', element_list)
plugin_config.set_quoted('PACKAGE', meson.project_name())
plugin_config.set_quoted('PACKAGE_VERSION', meson.project_version())
configure_file(output: 'plugin_config.hpp', configuration: plugin_config)

plugin = shared_library('gstresstac', 'plugin.cpp', plugin_sources,
  cpp_pch: '../pch/gstreamer.hpp',
  cpp_args: plugin_args + glue_args,
  dependencies: plugin_deps + [unwinder_dep],
  install: true,
  install_rpath: library_rpath,
  install_dir: get_option('libdir') / 'gstreamer-1.0')
