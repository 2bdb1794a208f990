plugin_elements += 'depth'
plugin_sources += files('depth.cpp')
plugin_deps += depth_dep
if have_calibration
  plugin_sources += files('calibrated.cpp')
  plugin_deps += rectify_dep
else
  plugin_sources += files('uncalibrated.cpp')
endif
