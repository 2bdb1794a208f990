obstacles_test = executable('obstacles-test', 'element_test.cpp', 'scanner_test.cpp',
  dependencies: [test_dep, gst_common_dep, obstacles_dep])
test('obstacles', obstacles_test, depends: plugin, env: test_env, suite: 'obstacles', timeout: 600)

benchmark('obstacles and point clouds',
  executable('bench-obstacles', 'benchmark.cpp', dependencies: [obstacles_dep, cloud_dep]), suite: 'obstacles')
