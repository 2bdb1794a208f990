obstacles_lib = static_library('resstac-obstacles', 'picture.cpp', 'pose.cpp', 'reach.cpp', 'scanner.cpp',
  include_directories: project_includes, pic: true)
obstacles_dep = declare_dependency(link_with: obstacles_lib, include_directories: project_includes)
