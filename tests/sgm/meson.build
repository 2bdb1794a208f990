sgm_test_deps = gst_deps + [core_dep, gst_common_dep, dependency('threads')]
sgm_scene = static_library('sgm-scene', 'scene.cpp',
  include_directories: project_includes,
  dependencies: sgm_test_deps)

# Each is a file NAME_test.cpp that holds the doctest suite NAME.
sgm_suites = ['control', 'errors', 'formats', 'framing', 'grey', 'memory', 'near', 'packed', 'pairing', 'properties',
              'refusals', 'stalls']
gst_check_dep = dependency('gstreamer-check-1.0', required: false, include_type: 'system')
if gst_check_dep.found()
  sgm_suites += 'live'
else
  test('sgm-live', skip, args: 'it needs gstreamer-check-1.0.', suite: 'sgm')
endif

sgm_test_sources = []
foreach name : sgm_suites
  sgm_test_sources += name + '_test.cpp'
endforeach
sgm_tests = executable('sgm-tests', sgm_test_sources,
  cpp_pch: '../../pch/gstreamer.hpp',
  link_with: sgm_scene,
  dependencies: sgm_test_deps + [test_dep, grey_dep, gst_check_dep])
foreach name : sgm_suites
  test('sgm-' + name, sgm_tests,
    args: '--test-suite=' + name, env: test_env, depends: plugin, suite: 'sgm', timeout: 900)
endforeach

sgm_soak = executable('sgm-soak', 'soak.cpp', link_with: sgm_scene,
  include_directories: project_includes,
  dependencies: sgm_test_deps)
benchmark('soak', sgm_soak, env: test_env, depends: plugin, suite: 'sgm', timeout: 3600)

test('sgm-align',
  executable('sgm-align-tests', '../align/element_test.cpp', link_with: sgm_scene,
    dependencies: sgm_test_deps + [test_dep, align_scene_dep]),
  env: test_env, depends: plugin, suite: 'sgm', timeout: 900)
