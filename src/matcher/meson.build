threads_dep = dependency('threads')

# The result's definition and the checks of settings, which tests of a single back end link by themselves.
reference_lib = static_library('resstac-reference',
  'parameters.cpp',
  'reference/aggregation.cpp',
  'reference/cost.cpp',
  'reference/engine.cpp',
  'reference/filters.cpp',
  'reference/winner.cpp',
  include_directories: project_includes,
  pic: true)
reference_dep = declare_dependency(link_with: reference_lib, include_directories: project_includes)

matcher_lib = static_library('resstac-matcher', 'matcher.cpp',
  include_directories: project_includes,
  dependencies: [cuda_dep, threads_dep],
  pic: true)

# The plugin and the command link the core statically, so each is one self-contained file.
core_dep = declare_dependency(
  link_with: [matcher_lib, reference_lib],
  include_directories: project_includes,
  dependencies: [cuda_dep, threads_dep])

core_shared = shared_library('resstac',
  link_whole: [matcher_lib, reference_lib],
  dependencies: [cuda_dep, threads_dep],
  version: meson.project_version(),
  install: true)
install_headers('../include/resstac/resstac.hpp', subdir: 'resstac')
import('pkgconfig').generate(
  name: 'resstac',
  description: 'Real-time semi-global stereo matching',
  version: meson.project_version(),
  libraries: ['-L${libdir}', '-lresstac'])
