if have_calibration
  rig_files_dep = declare_dependency(
    link_with: static_library('rig-files', 'numpy_files.cpp', 'rig_files.cpp', 'tool_files.cpp', cpp_args: glue_args,
                              dependencies: [calibration_dep, calibration_libraries, opencv['core'], opencv['calib3d']]),
    dependencies: calibration_dep)

  calibration_test = executable('calibration-test',
                                'support.cpp',
                                'formats_test.cpp',
                                'names_test.cpp',
                                'numpy_test.cpp',
                                'refusals_test.cpp',
                                'rigs_test.cpp',
                                'saving_test.cpp',
                                'tools_test.cpp',
                                cpp_pch: '../../pch/opencv.hpp',
                                dependencies: [test_dep, rig_files_dep, calibration_libraries, opencv['core']])
  test('calibration', calibration_test, suite: 'calibration', env: test_env, timeout: 600)

  executable('calibration-fuzz-seeds', 'fuzz_seeds.cpp', dependencies: rig_files_dep, build_by_default: false)
  if meson.get_compiler('cpp').get_id() == 'clang'
    fuzz_flags = ['-fsanitize=fuzzer,address,undefined', '-fno-sanitize-recover=all']
    executable('calibration-fuzz', 'fuzz.cpp', calibration_sources,
               include_directories: project_includes,
               dependencies: calibration_libraries,
               cpp_args: fuzz_flags + ['-D_GLIBCXX_ASSERTIONS'],
               link_args: fuzz_flags,
               build_by_default: false)
  else
    # Only Clang can link it, but this keeps it compiling.
    static_library('calibration-fuzz-entry', 'fuzz.cpp', dependencies: [calibration_dep, calibration_libraries])
  endif
endif
