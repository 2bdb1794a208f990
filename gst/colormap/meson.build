plugin_elements += 'colormap'
plugin_sources += files('colormap.cpp')
plugin_deps += colour_dep
