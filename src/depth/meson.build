depth_lib = static_library('resstac-depth', 'depth.cpp', include_directories: project_includes, pic: true)
depth_dep = declare_dependency(link_with: depth_lib, include_directories: project_includes)
