if have_calibration
  tool_commands += 'inspect'
  tool_sources += files('inspect.cpp', 'load_options.cpp')
  tool_deps += [calibration_dep, rectify_dep]
  if have_gstreamer
    tool_sources += files('recording.cpp')
    tool_deps += gst_common_dep
    tool_args += '-DRESSTAC_INSPECTS_RECORDINGS'
  endif
endif
