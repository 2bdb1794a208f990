# The scripts rectify, and start programs of this machine.
if not have_calibration or meson.is_cross_build()
  subdir_done()
endif

test('camera, file and network scripts', find_program('scripts_test.py'),
  depends: plugin, env: test_env, suite: 'pipelines', timeout: 900)
test('recording scripts', find_program('recording_test.py'),
  depends: plugin, env: test_env, suite: 'pipelines', timeout: 900)
if have_examples
  test('example applications', find_program('examples_test.py'),
    args: [centre_distance], depends: plugin, env: test_env, suite: 'pipelines', timeout: 900)
endif
if have_tools
  test('inspecting calibrations and recordings', find_program('inspect_test.py'),
    args: [resstac_tool], depends: plugin, env: test_env, suite: 'pipelines', timeout: 900)
endif

unwinder_client = shared_module('unwinder-client', 'unwinder_client.cpp',
  include_directories: project_includes, link_with: core_shared)
test('errors in a Python application', find_program('unwinder_test.py'),
  args: [unwinder_client], depends: plugin, env: test_env, suite: 'pipelines', timeout: 900)

test('an autopilot played by pymavlink', find_program('autopilot_test.py'),
  depends: plugin, env: test_env, suite: 'autopilot', timeout: 900)
test('obstacle and cloud scripts', find_program('mapping_test.py'),
  depends: plugin, env: test_env, suite: 'pipelines', timeout: 900)
test('clouds in Open3D', find_program('mapping_test.py'),
  args: 'Open3dTest', depends: plugin, env: test_env, suite: 'pipelines', timeout: 900)
test('ROS 2 node', find_program('ros2_test.py'), depends: plugin, env: test_env, suite: 'pipelines', timeout: 900)
