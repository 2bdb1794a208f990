subdir('host')

# These use no CUDA header, so one compilation serves the host layer and the GPU.
cuda_portable_tests = static_library('cuda-tests', 'matcher_test.cpp', 'pixels_test.cpp', 'support.cpp',
  include_directories: project_includes)
cuda_test_deps = [matcher_cases_dep, grey_dep, resample_dep, colour_dep, depth_dep]

test('kernels on the host layer',
  executable('cuda-host-test', 'runtime_test.cpp',
    link_whole: cuda_portable_tests,
    dependencies: [cuda_host_dep, test_dep, cuda_test_deps]),
  suite: 'cuda', timeout: 1800)

if have_cuda
  test('kernels on the GPU',
    executable('cuda-device-test', 'device_main.cpp',
      link_whole: cuda_portable_tests,
      dependencies: [cuda_dep, cuda_test_deps]),
    suite: 'cuda', timeout: 1800)
  test('no register spills', find_program('check-spills'), args: cuda_reports, suite: 'cuda')
endif
