# The loops rely on the vectoriser, which GCC before 12 leaves off at -O2.
grey_lib = static_library('grey', 'grey.cpp',
  include_directories: project_includes,
  cpp_args: '-ftree-vectorize',
  pic: true)
grey_dep = declare_dependency(link_with: grey_lib, include_directories: project_includes)
