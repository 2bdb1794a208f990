# The tests put this folder on the library path.
doubles_folder = meson.current_build_dir()
doubles_includes = include_directories('include')

surfaces_double = shared_library('nvbufsurface', 'surfaces.cpp',
  soversion: '1.0.0',
  include_directories: doubles_includes,
  dependencies: cuda_host_runtime_dep)
driver_double = shared_library('cuda', 'driver.cpp', 'driver_unused.cpp',
  soversion: '1',
  include_directories: doubles_includes,
  cpp_args: gpu_toolkit_args,
  link_with: surfaces_double,
  dependencies: cuda_host_runtime_dep)
doubles_dep = declare_dependency(link_with: [surfaces_double, driver_double],
  include_directories: doubles_includes,
  dependencies: cuda_host_runtime_dep)

header_facts = [executable('facts-of-double', 'header_facts.cpp', include_directories: doubles_includes)]
if have_nvmm
  header_facts += executable('facts-of-nvidia', 'header_facts.cpp', cpp_args: nvmm_args)
endif
test('the stand-in for nvbufsurface.h', find_program('compare-headers'), args: header_facts, suite: 'cuda')

subdir('plugins')
