cloud_lib = static_library('resstac-cloud', 'cloud.cpp', include_directories: project_includes, pic: true)
cloud_dep = declare_dependency(link_with: cloud_lib, include_directories: project_includes)
