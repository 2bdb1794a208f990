subdir('host')

# These use no CUDA header, so one compilation serves the host layer and the GPU.
cuda_portable_tests = static_library('cuda-tests', 'matcher_test.cpp', 'pixels_test.cpp', 'support.cpp',
  cpp_args: doctest_args,
  include_directories: project_includes)
cuda_test_deps = [matcher_cases_dep, grey_dep, resample_dep, colour_dep, depth_dep]

cuda_host_env = ['UBSAN_OPTIONS=halt_on_error=1:print_stacktrace=1']
# Emulation and sanitizers slow the host layer many times over.
cuda_host_test_args = ['--test-suite-exclude=device']
if meson.is_cross_build()
  cuda_host_env += 'RESSTAC_CUDA_CASES=8'
  cuda_host_test_args += ['--test-case-exclude=wide ranges*,every cost*,planes on the device*,traffic*']
elif is_sanitized
  cuda_host_env += 'RESSTAC_CUDA_CASES=60'
endif

test('kernels on the CPU',
  executable('cuda-host-test', 'runtime_test.cpp',
    link_whole: cuda_portable_tests,
    dependencies: [cuda_host_dep, test_dep, cuda_test_deps]),
  args: cuda_host_test_args, env: cuda_host_env, suite: ['cuda', 'no-tsan'], timeout: 1800)

test('choice of the back end',
  executable('cuda-fallback-test', 'fallback_test.cpp', dependencies: [core_dep, matcher_cases_dep, test_dep]),
  env: test_env, suite: 'cuda')

if have_cuda
  test('kernels on the GPU',
    executable('cuda-device-test', 'device_main.cpp',
      cpp_args: doctest_args,
      link_whole: cuda_portable_tests,
      dependencies: [cuda_dep, cuda_test_deps]),
    suite: 'cuda', timeout: 1800)
  test('no register spills', find_program('check-spills'), args: cuda_reports, depends: cuda_lib, suite: 'cuda')
else
  test('kernels on the GPU', skip, args: 'this build has no CUDA back end.', suite: 'cuda')
endif
