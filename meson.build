project('resstac', 'cpp',
  version: '0.2.0',
  license: 'MIT',
  meson_version: '>=0.53',
  default_options: ['cpp_std=c++17', 'buildtype=release', 'warning_level=2'])

cpp = meson.get_compiler('cpp')
add_project_arguments('-fvisibility=hidden', '-Wshadow', language: 'cpp')
if cpp.get_id() == 'gcc' and cpp.version().version_compare('<8')
  error('GCC 8 or later is needed. On JetPack 4, use scripts/build, or install g++-8 and set CXX=g++-8.')
endif
is_gcc_8 = cpp.get_id() == 'gcc' and cpp.version().version_compare('<9')
if is_gcc_8
  add_project_link_arguments('-lstdc++fs', language: 'cpp')
  # Without this, GCC 8 overlooks that a default member initializer can throw, and the exception ends the process.
  add_project_arguments('-fnon-call-exceptions', language: 'cpp')
endif
# GCC 8 and 9 raise these wrongly around `if constexpr` and std::integral_constant.
if cpp.get_id() == 'gcc' and cpp.version().version_compare('<10')
  add_project_arguments('-Wno-unused-but-set-variable', '-Wno-unused-but-set-parameter', '-Wno-sign-compare',
                        language: 'cpp')
endif

# Meson 1.0 remembers a failed compiler check for ever, and so would miss a package that is installed later.
# Running the compiler by hand asks afresh whenever the build is configured.
header_probe = [find_program('scripts/probe-header'), cpp.cmd_array(), get_option('cpp_args')]

doctest_found = false
if not get_option('tests').disabled()
  doctest_version = run_command(header_probe, '--', 'doctest/doctest.h', 'DOCTEST_VERSION_STR',
                                check: false).stdout().strip()
  doctest_found = doctest_version != '' and doctest_version.version_compare('>=2.3.6')
  if not doctest_found and get_option('tests').enabled()
    error('The tests need doctest/doctest.h, 2.3.6 or later. Run: scripts/install-packages test')
  elif doctest_found and doctest_version.version_compare('<2.4.9')
    add_project_arguments('-I' + meson.current_source_dir() / 'tests/support/old_doctest', language: 'cpp')
  endif
endif

# For code without hot loops. Under a sanitizer, optimising it triples its time to compile.
is_sanitized = get_option('b_sanitize') != 'none'
glue_args = is_sanitized ? ['-Og'] : []
# For kernels. These checks of pointers keep every vector out of the registers, which makes kernels four times as slow
# to compile and to run. Bounds and arithmetic are still checked.
lighter_sanitizer_args = []
if get_option('b_sanitize').contains('address')
  lighter_sanitizer_args = ['-fno-sanitize-address-use-after-scope',
                            '-fno-sanitize=null,alignment,object-size,pointer-overflow,vptr']
endif

# Internal headers are named from the top of the tree, as in "src/matcher/engine.hpp".
project_includes = include_directories('.', 'src/include')

# Lets the plugin find libraries in a prefix that the loader does not search.
library_rpath = get_option('prefix') == '/usr' ? '' : get_option('prefix') / get_option('libdir')

# opencv4.pc links every module, so take only its headers and name the modules one by one:
# opencv['imgproc'] is that module with core.
opencv_all = dependency('opencv4', version: '>=4.1', required: false, include_type: 'system')
have_opencv = false
if opencv_all.found()
  # NVIDIA's opencv4.pc can name /usr/local though the files are in /usr.
  opencv_headers = opencv_all.partial_dependency(compile_args: true, includes: true)
  opencv_check = '#include <opencv2/core/version.hpp>\nstatic_assert(CV_VERSION_MAJOR == 4, "");'
  foreach candidate : [opencv_headers, declare_dependency(compile_args: '-isystem/usr/include/opencv4')]
    if not have_opencv and cpp.compiles(opencv_check, dependencies: candidate, name: 'OpenCV 4 headers')
      have_opencv = true
      opencv_headers = candidate
    endif
  endforeach
  if not have_opencv
    warning('opencv4.pc is installed, but the headers are neither where it says nor in /usr/include/opencv4.')
  endif
endif
opencv = {}
if have_opencv
  opencv_libdir = opencv_all.get_variable(pkgconfig: 'libdir', default_value: '')
  opencv_dirs = opencv_libdir == '' ? [] : [opencv_libdir]
  opencv_core = [opencv_headers]
  foreach module : ['core', 'imgproc', 'imgcodecs', 'calib3d', 'features2d']
    module_library = cpp.find_library('opencv_' + module, dirs: opencv_dirs, required: false)
    have_opencv = have_opencv and module_library.found()
    opencv += {module: declare_dependency(dependencies: opencv_core + [module_library])}
    if module == 'core'
      opencv_core += module_library
    endif
  endforeach
endif

subdir('cuda')
subdir('src')
install_headers('src/include/resstac/types.hpp', subdir: 'resstac')

gst_deps = []
foreach module : ['gstreamer-1.0', 'gstreamer-base-1.0', 'gstreamer-video-1.0']
  gst_deps += dependency(module, version: '>=1.14', required: get_option('gstreamer'), include_type: 'system')
endforeach
have_gstreamer = gst_deps[0].found() and gst_deps[1].found() and gst_deps[2].found()
if have_gstreamer
  subdir('gst')
endif

subdir('tools')
subdir('examples')
subdir('pipelines')

if doctest_found
  subdir('tests')
endif

summary({
  'GStreamer plugin': have_gstreamer,
  'Calibration and rectification': have_calibration,
  'resstac command': have_tools,
  'CUDA back end': have_cuda,
  'NVMM buffers': get_variable('have_nvmm', false),
  'CUDAMemory buffers': get_variable('have_gst_cuda', false),
  'Tests': doctest_found,
}, bool_yn: true)
