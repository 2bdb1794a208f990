# It shares calibrate's sources of pictures and inspect's options, which the same condition builds.
if have_calibration
  tool_commands += 'check'
  tool_sources += files('command.cpp', 'mistakes.cpp', 'survey.cpp')
endif
