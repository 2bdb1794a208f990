test('resampler', executable('test-resampler', 'resampler.cpp', dependencies: [test_dep, resample_dep]),
  suite: 'rectify', timeout: 600)

if not have_calibration
  subdir_done()
endif

benchmark('resampler',
  executable('bench-resampler', 'benchmark.cpp', dependencies: [rectify_dep, opencv['imgproc']]),
  suite: 'rectify', timeout: 600)
