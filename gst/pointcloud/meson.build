plugin_elements += 'point_cloud'
plugin_sources += files('colour_pad.cpp', 'element.cpp')
plugin_deps += cloud_dep
