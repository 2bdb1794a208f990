# For every shared object. Nothing calls into it, so the linker must be told to keep it.
unwinder_dep = declare_dependency(
  link_whole: static_library('resstac-unwinder', 'unwinder.cpp', pic: true),
  dependencies: cpp.find_library('dl', required: false))
