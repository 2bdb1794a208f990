test('resampler', executable('test-resampler', 'resampler.cpp', dependencies: [test_dep, resample_dep]),
  suite: 'rectify', timeout: 600)

if not have_calibration
  subdir_done()
endif

benchmark('resampler',
  executable('bench-resampler', 'benchmark.cpp', dependencies: [rectify_dep, opencv['imgproc']]),
  suite: 'rectify', timeout: 600)

rectify_scene = static_library('rectify-scene', 'scene.cpp',
  cpp_args: renderer_args, dependencies: [rig_files_dep, opencv['calib3d']])
rectify_test_sources = files('distances.cpp', 'element.cpp', 'geometry.cpp', 'unequal.cpp')
rectify_test_args = []
rectify_test_needs = [plugin]
rectify_test_parts = ['distances', 'element', 'geometry', 'unequal']
if have_tools
  rectify_test_sources += files('calibrate.cpp', 'check.cpp')
  rectify_test_args += '-DRESSTAC_TOOL="@0@"'.format(resstac_tool.full_path())
  rectify_test_needs += resstac_tool
  rectify_test_parts += ['calibrate', 'check']
endif

rectify_test = executable('test-rectify', rectify_test_sources,
  cpp_args: rectify_test_args,
  link_with: rectify_scene,
  dependencies: [test_dep, gst_common_dep, rectify_dep, rig_files_dep, opencv['calib3d'], opencv['imgcodecs']])
foreach part : rectify_test_parts
  test(part, rectify_test, args: '--source-file=*/@0@.cpp'.format(part),
    depends: rectify_test_needs, env: test_env, timeout: 3600,
    suite: part == 'distances' ? ['rectify', 'no-tsan'] : ['rectify'])
endforeach
