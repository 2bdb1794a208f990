plugin_elements += 'obstacles'
plugin_sources += files('element.cpp', 'exchange.cpp', 'options.cpp', 'picture_pad.cpp')
plugin_deps += obstacles_dep
