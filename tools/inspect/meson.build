if have_calibration
  tool_commands += 'inspect'
  tool_sources += files('inspect.cpp')
  tool_deps += [calibration_dep, rectify_dep]
endif
