point_cloud_test = executable('point-cloud-test', 'cloud_test.cpp', dependencies: [test_dep, gst_common_dep])
test('point clouds', point_cloud_test, depends: plugin, env: test_env, suite: 'pointcloud', timeout: 600)
