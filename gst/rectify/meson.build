if have_calibration
  plugin_elements += 'rectify'
  plugin_sources += files('allocation.cpp', 'caps.cpp', 'element.cpp', 'formats.cpp', 'frames.cpp',
                          'properties.cpp', 'setup.cpp')
  plugin_deps += rectify_dep
endif
