grey_lib = static_library('grey', 'grey.cpp', 'sensor_bits.cpp',
  objects: kernel_objects['grey'],
  dependencies: simd_dep,
  pic: true)
grey_dep = declare_dependency(link_with: grey_lib, dependencies: simd_dep)
