colour_lib = static_library('resstac-colour', 'paint.cpp', 'palette.cpp', 'scale.cpp', 'table.cpp',
  include_directories: project_includes, pic: true)
colour_dep = declare_dependency(link_with: colour_lib, include_directories: project_includes)
