matcher_cases_dep = declare_dependency(
  link_with: static_library('matcher-cases', 'cases.cpp', dependencies: reference_dep),
  dependencies: reference_dep)

scene_dep = declare_dependency(
  link_with: static_library('matcher-scene', 'scene.cpp', cpp_args: renderer_args, dependencies: matcher_cases_dep),
  dependencies: [matcher_cases_dep, core_dep])

test_matcher = executable('test-matcher', 'interface_test.cpp', 'nodes_test.cpp', 'reference_test.cpp', 'released_test.cpp',
  'scenes_test.cpp', 'too_near_test.cpp',
  cpp_args: ['-DRESSTAC_SANITIZED=@0@'.format(is_sanitized), '-DRESSTAC_EMULATED=@0@'.format(meson.is_cross_build())],
  dependencies: [test_dep, scene_dep])
test('matcher', test_matcher, suite: 'matcher', timeout: 900)

aloe_folder = '/usr/share/doc/opencv-doc/examples/data'
if have_opencv and import('fs').exists(aloe_folder / 'aloeGT.png')
  test('a real pair',
    executable('test-real-pair', 'real_pair_test.cpp',
      cpp_args: '-DRESSTAC_ALOE_FOLDER="@0@"'.format(aloe_folder),
      dependencies: [test_dep, scene_dep, opencv['imgcodecs'], opencv['imgproc']]),
    env: test_env, suite: ['matcher', 'no-tsan'], timeout: 900)
else
  test('a real pair', skip, args: 'it needs OpenCV, and the pair in opencv-doc.', suite: 'matcher')
endif

# A model of the NEON back end traces this under qemu, at the addresses that objdump shows.
executable('match-frames', 'frames.cpp',
  link_args: meson.is_cross_build() ? ['-static'] : [],
  dependencies: scene_dep)

# A CPU from before AVX still runs, on the reference.
if 'avx2' in instruction_sets and not is_sanitized
  qemu = find_program('qemu-x86_64', required: false)
  if qemu.found()
    test('without AVX', qemu, args: ['-cpu', 'Nehalem', test_matcher, '--test-case=*back end*'], suite: 'matcher')
  else
    test('without AVX', skip, args: 'it needs qemu-x86_64, from qemu-user.', suite: 'matcher')
  endif
endif

if instruction_sets.keys().length() == 0
  subdir_done()
endif

portable_avx512 = []
tests_portably = 'avx2' in instruction_sets and not get_option('b_sanitize').contains('thread')
# Where the CPU runs the real kernels under the sanitizer, their imitation adds only time.
if tests_portably and is_sanitized and cpp.get_define('__AVX512BITALG__', args: '-march=native') != ''
  tests_portably = false
endif
if tests_portably and run_command(header_probe, '--', 'simde/x86/avx512.h', check: false).returncode() == 0
  portable_avx512 = declare_dependency(
    link_with: static_library('portable-avx512', 'portable_avx512.cpp', 'portable_avx512_bitalg.cpp',
      cpp_args: kernel_args + avx2_args + ['-fno-inline', '-Wno-psabi'],
      override_options: ['optimization=1'],
      include_directories: project_includes),
    compile_args: '-DRESSTAC_HAVE_SIMDE')
endif

test_backends = executable('test-backends', 'backends_test.cpp', 'slow_core.cpp', cpp_args: glue_args,
  dependencies: [matcher_cases_dep, core_dep, simd_dep, portable_avx512])
backend_seeds = is_sanitized or meson.is_cross_build() ? '400' : '1500'
foreach name : instruction_sets.keys()
  test(name, test_backends, args: [name, backend_seeds], suite: 'matcher', timeout: 900)
endforeach
if tests_portably
  foreach name : ['portable-avx512', 'portable-avx512-bitalg']
    test(name, test_backends, args: [name, '320'], suite: 'matcher', timeout: 900)
  endforeach
endif
