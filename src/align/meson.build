# The field decides the pixels, so no CPU may fuse a multiplication with an addition while computing it.
# Refinement relies on the vectoriser, which GCC before 12 leaves off at -O2.
align_lib = static_library('resstac-align',
  'aligner.cpp', 'correct.cpp', 'field.cpp', 'fit.cpp', 'match.cpp', 'prober.cpp', 'reference.cpp', 'survey.cpp',
  'tracker.cpp',
  objects: kernel_objects['align'],
  cpp_args: ['-ffp-contract=off', '-ftree-vectorize'],
  dependencies: simd_dep,
  pic: true)
align_dep = declare_dependency(link_with: align_lib, dependencies: simd_dep)
