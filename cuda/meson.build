# Sets have_cuda, cuda_dep and cuda_include_dir. The tests compile the same sources for their host layer.
cuda_launch_sources = files('aggregation.cpp', 'align.cpp', 'device.cpp', 'engine.cpp', 'matcher.cpp', 'pixels.cpp',
  'stages.cpp')
cuda_kernel_names = ['align', 'costs', 'estimates', 'filters', 'islands', 'paths', 'pixels', 'winners']

have_cuda = false
cuda_description = 'none'
cuda_dep = declare_dependency()

cuda_option = get_option('gpu')
if meson.is_cross_build()
  if cuda_option.enabled()
    error('The CUDA back end cannot be cross-compiled. Build on the board, or set -Dgpu=disabled.')
  endif
  subdir_done()
endif

# JetPack does not put nvcc on the PATH.
nvcc = find_program('nvcc', '/usr/local/cuda/bin/nvcc', required: cuda_option)
if not nvcc.found()
  subdir_done()
endif

cuda_root = run_command('sh', '-c', 'dirname "$(dirname "$(readlink -f "$1")")"', 'sh', nvcc.path(),
  check: true).stdout().strip()
cuda_include_dir = cuda_root / 'include'
cuda_release = run_command(nvcc, '--version', check: true).stdout().split('release ')[1].split(',')[0]

# The static runtime looks for the driver only when it is called, so the result loads on any machine.
cuda_runtime = cpp.find_library('cudart_static', dirs: cuda_root / 'lib64', required: false)
if not cuda_runtime.found()
  cuda_runtime = cpp.find_library('cudart_static', required: false)
endif

cuda_architectures = get_option('gpu_architectures')
cuda_obstacle = ''
if cuda_release.version_compare('<10.2')
  cuda_obstacle = 'nvcc is version @0@, and 10.2 or later is needed'.format(cuda_release)
elif not cuda_runtime.found()
  cuda_obstacle = 'libcudart_static.a is not in ' + cuda_root / 'lib64'
elif run_command(nvcc, '-std=c++14', '-E', '-x', 'cu', '/dev/null', check: false).returncode() != 0
  cuda_obstacle = 'nvcc refuses the default C++ compiler; name another in NVCC_PREPEND_FLAGS="-ccbin g++-N"'
else
  chosen = run_command(find_program('choose-gpus'), nvcc, host_machine.cpu_family(), cuda_architectures,
                       check: false)
  if chosen.returncode() != 0
    error(chosen.stderr().strip())
  endif
  cuda_architectures = chosen.stdout().split()
endif
if cuda_obstacle != ''
  if cuda_option.enabled()
    error('No CUDA back end: ' + cuda_obstacle)
  endif
  message('No CUDA back end: ' + cuda_obstacle)
  subdir_done()
endif

nvcc_command = [nvcc]
ccache = find_program('ccache', required: false)
if ccache.found()
  nvcc_command = [ccache, nvcc]
endif
nvcc_command += ['-std=c++14', '-O2', '--expt-relaxed-constexpr', '--resource-usage', '-Wno-deprecated-gpu-targets',
                 '-Xcompiler', '-fPIC,-fvisibility=hidden',
                 '-I@CURRENT_SOURCE_DIR@/..', '-I@CURRENT_SOURCE_DIR@/../src/include']
foreach architecture : cuda_architectures
  nvcc_command += '--generate-code=arch=compute_@0@,code=sm_@0@'.format(architecture)
endforeach
# The driver compiles PTX for any later GPU, from the newest that fits. The oldest lacks the fast instructions.
cuda_ptx = [cuda_architectures[0]]
if cuda_architectures.length() > 1
  cuda_ptx += cuda_architectures[-1]
endif
foreach architecture : cuda_ptx
  nvcc_command += '--generate-code=arch=compute_@0@,code=compute_@0@'.format(architecture)
endforeach
if get_option('werror')
  nvcc_command += '--Werror=all-warnings'
endif

run_nvcc = find_program('run-nvcc')
cuda_objects = []
cuda_reports = []
foreach name : cuda_kernel_names
  # The report is no declared output, because Ninja 1.8 allows only one beside a depfile.
  report = meson.current_build_dir() / name + '.report'
  cuda_objects += custom_target(name + '-kernels',
    input: 'kernels' / name + '.cu',
    output: name + '.cu.o',
    depfile: name + '.cu.d',
    command: [run_nvcc, report, nvcc_command,
              '-MD', '-MT', '@OUTPUT@', '-MF', '@DEPFILE@', '-c', '@INPUT@', '-o', '@OUTPUT@'])
  cuda_reports += report
endforeach

cuda_system_deps = [cuda_runtime, dependency('threads'), cpp.find_library('dl', required: false),
                    cpp.find_library('rt', required: false)]
cuda_lib = static_library('resstac-cuda', cuda_launch_sources, cuda_objects,
  include_directories: project_includes,
  cpp_args: cuda_include_dir == '/usr/include' ? [] : ['-isystem', cuda_include_dir],
  pic: true)

have_cuda = true
cuda_description = '@0@, for sm_@1@'.format(cuda_release, ', sm_'.join(cuda_architectures))
cuda_dep = declare_dependency(link_with: cuda_lib,
  include_directories: project_includes,
  compile_args: '-DRESSTAC_HAVE_CUDA',
  dependencies: cuda_system_deps)
