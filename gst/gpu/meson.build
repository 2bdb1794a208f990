# Sets have_nvmm and have_gst_cuda. Only headers are needed: the vendor libraries are opened at run time.
plugin_sources += files('caps.cpp', 'offload.cpp')

# The tests compile these again, for their doubles of the vendor libraries.
gpu_sources = files('availability.cpp', 'context.cpp', 'filter.cpp', 'pair.cpp', 'ports.cpp', 'resident.cpp',
                    'storage.cpp')
gpu_nvmm_sources = files('nvmm.cpp')
gpu_deps = [gst_common_dep, grey_dep, colour_dep, depth_dep, cpp.find_library('dl', required: false)]

foreach option : ['nvmm', 'gst_cuda']
  if get_option(option).enabled() and not have_cuda
    error('-D@0@=enabled needs the CUDA back end. Install the CUDA toolkit, and set -Dgpu=enabled.'.format(option))
  endif
endforeach

# The doubles need no nvcc, so the headers are looked for even in a build without the back end.
toolkit_headers = have_cuda ? cuda_include_dir : '/usr/local/cuda/include'
gpu_toolkit_args = toolkit_headers == '/usr/include' ? [] : ['-isystem' + toolkit_headers]
gpu_args = gpu_toolkit_args
have_egl_interop = run_command(header_probe, gpu_toolkit_args, '-DEGL_NO_X11', '--', 'cudaEGL.h',
                               check: false).returncode() == 0

# Its headers include OpenGL's.
gst_cuda = dependency('gstreamer-cuda-1.0', required: get_option('gst_cuda'), include_type: 'system')
gst_cuda_found = gst_cuda.found() and run_command(header_probe, '--', 'GL/gl.h', check: false).returncode() == 0
if get_option('gst_cuda').enabled() and not gst_cuda_found
  error('-Dgst_cuda=enabled needs GL/gl.h. Install libgl-dev.')
endif
gpu_header_deps = []
if gst_cuda_found
  gpu_sources += files('cuda_memory.cpp')
  gpu_header_deps += gst_cuda.partial_dependency(compile_args: true, includes: true)
  gpu_args += '-DRESSTAC_HAVE_GST_CUDA'
endif
have_gst_cuda = have_cuda and gst_cuda_found

have_nvmm = false
nvmm_args = []
if have_cuda and not get_option('nvmm').disabled()
  nvmm_folders = [get_option('nvmm_include_dir')]
  if nvmm_folders == ['']
    nvmm_folders = ['/usr/src/jetson_multimedia_api/include',
                    '/opt/nvidia/deepstream/deepstream/sources/includes']
  endif
  foreach folder : nvmm_folders
    if nvmm_args.length() == 0 and import('fs').is_file(folder / 'nvbufsurface.h')
      # The folder also has EGL and OpenGL headers, which must not replace the system's.
      nvmm_args = ['-idirafter' + folder, '-DRESSTAC_HAVE_NVMM']
    endif
  endforeach

  nvmm_obstacle = ''
  if cuda_release.version_compare('<11')
    # JetPack 4 has a header of that name too, but its elements exchange another structure.
    nvmm_obstacle = 'it needs JetPack 5 or later. On JetPack 4, put "nvvidconv ! video/x-raw" before the elements'
  elif nvmm_args.length() == 0
    nvmm_obstacle = ('nvbufsurface.h is not in @0@. Install nvidia-l4t-jetson-multimedia-api, or give its ' +
                     'folder as an absolute path in -Dnvmm_include_dir').format(' or '.join(nvmm_folders))
  elif not have_egl_interop
    nvmm_obstacle = 'EGL/egl.h or cudaEGL.h is missing. Install libegl-dev and the whole CUDA toolkit'
  endif
  have_nvmm = nvmm_obstacle == ''
  if not have_nvmm and (get_option('nvmm').enabled() or get_option('nvmm_include_dir') != '')
    error('No NVMM support: ' + nvmm_obstacle)
  elif not have_nvmm
    message('No NVMM support: ' + nvmm_obstacle)
  endif
endif

if have_cuda
  gpu_lib = static_library('gst-gpu', gpu_sources, have_nvmm ? gpu_nvmm_sources : [],
    cpp_args: gpu_args + (have_nvmm ? nvmm_args : []),
    dependencies: gpu_deps + gpu_header_deps,
    pic: true)
else
  gpu_lib = static_library('gst-gpu', 'absent.cpp', 'availability.cpp', dependencies: gpu_deps, pic: true)
endif
plugin_deps += declare_dependency(link_with: gpu_lib, dependencies: gpu_deps)
