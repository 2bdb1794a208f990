# One test names the exact field of a rendered scene, so every CPU must render it alike.
align_scene_dep = declare_dependency(
  link_with: static_library('align-scene', 'scene.cpp', cpp_args: ['-ffp-contract=off', renderer_args],
                            dependencies: align_dep),
  dependencies: [align_dep, matcher_cases_dep])

# Rendering is slow under emulation, where only the kernels and the arithmetic can differ.
align_test_args = meson.is_cross_build() ? ['--test-case=*kernels*,*kind of CPU*,*any size*,each pixel*,exactly*'] : []
test('aligning rows',
  executable('test-align', 'kernels_test.cpp', 'measure_test.cpp', 'stream_test.cpp',
    dependencies: [test_dep, align_scene_dep]),
  args: align_test_args, suite: ['align', 'no-tsan'], timeout: 900)

align_cuda_tests = static_library('align-cuda-tests', 'cuda_test.cpp',
  cpp_args: doctest_args, include_directories: project_includes)
test('row-aligning kernels on the CPU',
  executable('test-align-cuda-host', link_whole: align_cuda_tests,
    dependencies: [cuda_host_dep, test_dep, align_scene_dep]),
  args: meson.is_cross_build() ? ['--test-case=a stream*'] : [], env: cuda_host_env, suite: ['cuda', 'no-tsan'], timeout: 900)
if have_cuda
  test('row-aligning kernels on the GPU',
    executable('test-align-cuda-device', '../cuda/device_main.cpp',
      cpp_args: doctest_args, link_whole: align_cuda_tests, dependencies: [cuda_dep, align_scene_dep]),
    suite: 'cuda', timeout: 900)
endif

test('aligning rows in a matcher',
  executable('test-align-matcher', 'matcher_test.cpp', dependencies: [test_dep, core_dep, align_scene_dep]),
  suite: 'align', timeout: 900)

benchmark('aligning rows', executable('bench-align', 'benchmark.cpp', dependencies: [core_dep, align_scene_dep]),
  suite: 'align', timeout: 900)
