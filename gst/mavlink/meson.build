plugin_elements += 'mavlink_sink'
plugin_sources += files('sink.cpp')
plugin_deps += mavlink_dep
