if not have_tools
  subdir_done()
endif

test('parts of resstac doctor', executable('doctor-test', 'doctor_test.cpp', dependencies: [test_dep, doctor_dep]),
  suite: 'tools', timeout: 600)

doctor_test = find_program('doctor_test.py')
test('resstac doctor', doctor_test, args: resstac_tool, depends: plugin, env: test_env, suite: 'tools', timeout: 900)

if have_cuda and is_variable('plugin_on_doubles')
  # Linked whole, the CUDA back end that runs on the CPU wins over the real one.
  doctor_on_doubles = executable('doctor-on-doubles', 'on_doubles.cpp',
    dependencies: [cuda_host_dep, doubles_dep, doctor_dep])
  test('resstac doctor on stand-ins', doctor_test, args: [doctor_on_doubles, on_doubles],
    depends: [plugin_on_doubles, element_doubles], env: test_env, suite: 'tools', timeout: 900)
else
  test('resstac doctor on stand-ins', skip, args: 'this build has no CUDA back end.', suite: 'tools')
endif
