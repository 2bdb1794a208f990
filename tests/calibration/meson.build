if have_calibration
  rig_files_dep = declare_dependency(
    link_with: static_library('rig-files', 'rig_files.cpp',
                              dependencies: [calibration_dep, opencv['core'], opencv['calib3d']]),
    dependencies: calibration_dep)

  calibration_test = executable('calibration-test',
                                'support.cpp',
                                'formats_test.cpp',
                                dependencies: [test_dep, rig_files_dep])
  test('calibration', calibration_test, suite: 'calibration', env: test_env, timeout: 600)
endif
