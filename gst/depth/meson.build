plugin_elements += 'depth'
plugin_sources += files('depth.cpp')
plugin_deps += depth_dep
if false  # until load_rig() has a body
  plugin_sources += files('calibrated.cpp')
  plugin_deps += rectify_dep
else
  plugin_sources += files('uncalibrated.cpp')
endif
