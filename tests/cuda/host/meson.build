# The host layer needs no CUDA toolkit.
cuda_host_includes = [project_includes, include_directories('include')]

# One lock covers all of the layer, and ThreadSanitizer cannot follow its changes of stack.
cuda_host_args = cpp.get_supported_arguments('-fno-sanitize=thread', '-Wno-unknown-pragmas', '-mpopcnt',
  '-fno-strict-aliasing') + lighter_sanitizer_args

# Shared, so that a test, its plugin and the doubles of other libraries all see one machine.
cuda_host_runtime = shared_library('cuda-host',
  'fibre.cpp', 'grid.cpp', 'machine.cpp', 'memory.cpp', 'streams.cpp',
  include_directories: cuda_host_includes,
  cpp_args: cuda_host_args,
  dependencies: dependency('threads'))
cuda_host_runtime_dep = declare_dependency(link_with: cuda_host_runtime, include_directories: cuda_host_includes)

cuda_host_kernels = []
foreach name : cuda_kernel_names
  cuda_host_kernels += configure_file(input: 'kernels.cpp.in', output: name + '_kernels.cpp',
    configuration: {'NAME': name})
endforeach
cuda_host_lib = static_library('resstac-cuda-on-host', cuda_launch_sources, cuda_host_kernels,
  include_directories: cuda_host_includes,
  cpp_args: cuda_host_args,
  pic: true)

# Stands in for cuda_dep. Linked whole, it wins over the real library if a target gets both.
cuda_host_dep = declare_dependency(link_whole: cuda_host_lib,
  compile_args: '-DRESSTAC_HAVE_CUDA',
  dependencies: [cuda_host_runtime_dep, align_dep])
