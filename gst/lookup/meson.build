plugin_sources += files('input_figures.cpp', 'lookup_element.cpp')
