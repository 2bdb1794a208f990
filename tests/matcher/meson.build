matcher_cases_dep = declare_dependency(
  link_with: static_library('matcher-cases', 'cases.cpp', dependencies: reference_dep),
  dependencies: reference_dep)

if instruction_sets.keys().length() == 0
  subdir_done()
endif

portable_avx512 = []
if 'avx512' in instruction_sets and cpp.has_header('simde/x86/avx512.h')
  portable_avx512 = declare_dependency(
    link_with: static_library('portable-avx512', 'portable_avx512.cpp',
      cpp_args: kernel_args + avx2_args + ['-fno-inline', '-Wno-psabi'],
      override_options: ['optimization=1'],
      include_directories: project_includes),
    compile_args: '-DRESSTAC_HAVE_SIMDE')
endif

test_backends = executable('test-backends', 'backends_test.cpp',
  dependencies: [matcher_cases_dep, core_dep, portable_avx512])
backend_seeds = get_option('b_sanitize') == 'none' ? '1500' : '400'
foreach name : instruction_sets.keys()
  test(name, test_backends, args: [name, backend_seeds], suite: 'matcher', timeout: 900)
endforeach
if 'avx512' in instruction_sets
  test('portable-avx512', test_backends, args: ['portable-avx512', '320'], suite: 'matcher', timeout: 900)
endif
