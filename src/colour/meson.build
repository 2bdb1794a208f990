colour_lib = static_library('resstac-colour', 'paint.cpp', 'palette.cpp', 'scale.cpp', 'table.cpp',
  objects: kernel_objects['colour'], dependencies: simd_dep, pic: true)
colour_dep = declare_dependency(link_with: colour_lib, dependencies: simd_dep)
