# Plain classes that the tests also drive without GStreamer.
sgm_timing_sources = files('pacer.cpp', 'pairing.cpp')

plugin_elements += 'sgm'
plugin_deps += [grey_dep, dependency('threads')]
plugin_sources += sgm_timing_sources + files(
  'advice.cpp',
  'element.cpp',
  'events.cpp',
  'frame_matcher.cpp',
  'grey_format.cpp',
  'inlet.cpp',
  'input_format.cpp',
  'negotiation.cpp',
  'options.cpp',
  'outlet.cpp',
  'producer.cpp',
  'statistics.cpp',
  'stream.cpp',
  'watchdog.cpp')
