stream_test = executable('stream-test',
  'colormap_test.cpp', 'damage_test.cpp', 'depth_test.cpp', 'fields_test.cpp', 'manners_test.cpp',
  'recording_test.cpp',
  export_dynamic: true,  # manners_test.cpp counts exceptions
  cpp_args: have_calibration ? ['-DHAVE_CALIBRATION'] : [],
  override_options: ['optimization=0'],
  dependencies: [test_dep, gst_common_dep, colour_dep, cpp.find_library('dl', required: false)])
test('colour, depth and recording', stream_test, depends: plugin, env: test_env, suite: 'stream', timeout: 600)

benchmark('colour and depth',
  executable('bench-lookup', 'benchmark.cpp', dependencies: [colour_dep, depth_dep]), suite: 'stream')
