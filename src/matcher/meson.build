threads_dep = dependency('threads')

# The result's definition and the checks of settings, which tests of a single back end link by themselves.
reference_lib = static_library('resstac-reference',
  'lookout.cpp',
  'parameters.cpp',
  'reference/aggregation.cpp',
  'reference/cost.cpp',
  'reference/engine.cpp',
  'reference/filters.cpp',
  'reference/lookout.cpp',
  'reference/nodes.cpp',
  'reference/winner.cpp',
  include_directories: project_includes,
  pic: true)
reference_dep = declare_dependency(link_with: reference_lib, include_directories: project_includes)

matcher_sources = ['matcher.cpp']
matcher_args = simd_args
if kernel_objects['matcher'].length() > 0
  matcher_sources += [
    'cpu/bands.cpp',
    'cpu/delivery.cpp',
    'cpu/engine.cpp',
    'cpu/filtering.cpp',
    'cpu/first_pass.cpp',
    'cpu/instruction_sets.cpp',
    'cpu/layout.cpp',
    'cpu/memory.cpp',
    'cpu/node_filtering.cpp',
    'cpu/preparation.cpp',
    'cpu/second_pass.cpp',
    'cpu/speckles.cpp',
    'cpu/stages.cpp',
    'cpu/thread_pool.cpp',
  ]
  matcher_args += '-DRESSTAC_HAVE_VECTORS'
endif

matcher_lib = static_library('resstac-matcher', matcher_sources,
  objects: kernel_objects['matcher'],
  cpp_pch: '../../pch/standard.hpp',
  cpp_args: matcher_args,
  include_directories: project_includes,
  dependencies: [cuda_dep, threads_dep],
  pic: true)

# The plugin and the command link the core statically, so each is one self-contained file.
core_dep = declare_dependency(
  link_with: [matcher_lib, reference_lib, align_lib, simd_lib],
  include_directories: project_includes,
  dependencies: [cuda_dep, threads_dep])

core_shared = shared_library('resstac',
  link_whole: [matcher_lib, reference_lib, align_lib, simd_lib],
  dependencies: [cuda_dep, threads_dep, unwinder_dep],
  # The soname's number rises whenever a public struct's layout changes.
  version: '1.0.0',
  install: true)
install_headers('../include/resstac/alignment.hpp', '../include/resstac/resstac.hpp', subdir: 'resstac')
import('pkgconfig').generate(
  name: 'resstac',
  description: 'Real-time semi-global stereo matching',
  version: meson.project_version(),
  libraries: ['-L${libdir}', '-lresstac'])
