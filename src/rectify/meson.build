# Resampling needs no library, so the CUDA tests can compare with it in any build.
resample_lib = static_library('resstac-resample', 'reference.cpp',
  include_directories: project_includes, pic: true)
resample_dep = declare_dependency(link_with: resample_lib, include_directories: project_includes)
