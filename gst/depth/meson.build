plugin_elements += 'depth'
plugin_sources += files('depth.cpp')
plugin_deps += depth_dep
