plugin_elements += 'sgm'
plugin_deps += [grey_dep, dependency('threads')]
plugin_sources += files(
  'advice.cpp',
  'courier.cpp',
  'element.cpp',
  'events.cpp',
  'frame_allocator.cpp',
  'frame_matcher.cpp',
  'grey_format.cpp',
  'inlet.cpp',
  'input_format.cpp',
  'negotiation.cpp',
  'options.cpp',
  'outlet.cpp',
  'pacer.cpp',
  'pairing.cpp',
  'producer.cpp',
  'statistics.cpp',
  'stream.cpp',
  'watchdog.cpp')
