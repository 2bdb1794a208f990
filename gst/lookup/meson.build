plugin_sources += files('lookup_element.cpp')
