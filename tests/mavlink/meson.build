mavlink_test = executable('mavlink-test', 'protocol_test.cpp', 'sink_test.cpp',
  dependencies: [test_dep, gst_common_dep, mavlink_dep])
test('MAVLink', mavlink_test, depends: plugin, env: test_env, suite: 'mavlink', timeout: 600)
