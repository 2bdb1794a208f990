stream_test = executable('stream-test',
  'colormap_test.cpp', 'depth_test.cpp', 'figures_test.cpp', 'recording_test.cpp',
  cpp_args: have_calibration ? ['-DHAVE_CALIBRATION'] : [],
  override_options: ['optimization=0'],
  dependencies: [test_dep, gst_common_dep, colour_dep])
test('colour, depth and recording', stream_test, depends: plugin, env: test_env, suite: 'stream', timeout: 600)

benchmark('colour and depth',
  executable('bench-lookup', 'benchmark.cpp', dependencies: [colour_dep, depth_dep]), suite: 'stream')
