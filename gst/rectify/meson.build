if have_calibration
  plugin_elements += 'rectify'
  plugin_sources += files('caps.cpp', 'element.cpp', 'formats.cpp', 'properties.cpp', 'setup.cpp')
endif
