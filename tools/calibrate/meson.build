if have_calibration
  tool_commands += 'calibrate'
  tool_sources += files('board.cpp', 'command.cpp', 'fit.cpp', 'image_pairs.cpp', 'results.cpp', 'solve.cpp',
                        'sources.cpp', 'video.cpp')
  tool_deps += [rectify_dep, opencv['calib3d'], opencv['imgcodecs'], opencv['imgproc']]
  if have_gstreamer
    tool_deps += gst_deps
    tool_args += '-DRESSTAC_CALIBRATE_VIDEO'
  endif
endif
