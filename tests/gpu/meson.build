if not (have_egl_interop and have_calibration)
  test('GPU buffers on stand-ins', skip, args: 'it needs the headers of CUDA and EGL, and resstacrectify.', suite: 'cuda')
  subdir_done()
endif

subdir('doubles')

board_tests_dep = declare_dependency(
  link_whole: static_library('board-tests', 'board_test.cpp', 'scene.cpp', cpp_args: doctest_args, dependencies: gst_common_dep),
  dependencies: [test_dep, gst_common_dep])

gpu_test_sources = ['accounts.cpp', 'nvmm_test.cpp', 'scripts_test.cpp', 'system_memory_test.cpp']
gpu_test_deps = [board_tests_dep, doubles_dep, align_scene_dep]
if gst_cuda_found
  gpu_test_sources += 'cuda_memory_test.cpp'
  gpu_test_deps += gst_cuda
endif
gpu_test = executable('gpu-test', gpu_test_sources,
  cpp_args: gpu_toolkit_args + ['-DPIPELINES_FOLDER="@0@"'.format(meson.source_root() / 'pipelines')],
  dependencies: gpu_test_deps)

# The plugin path comes before the system's, so the doubles also win on a real Jetson.
on_doubles = ['GST_PLUGIN_PATH=' + doubles_plugin_folder,
              'GST_REGISTRY=' + meson.current_build_dir() / 'registry.bin',
              'LD_LIBRARY_PATH=' + doubles_folder]
gpu_test_filters = {'GPU buffers on stand-ins': '--test-suite-exclude=without a GPU'}
if have_cuda  # else the library's only reason is that it was built without CUDA
  gpu_test_filters += {'GPU buffers without a GPU': '--test-suite=without a GPU'}
endif
foreach name, filter : gpu_test_filters
  test(name, find_program('env'), args: [on_doubles, gpu_test, filter],
    depends: [plugin_on_doubles, element_doubles], env: test_env, suite: 'cuda', timeout: 1800)
endforeach

test('NVMM buffers on this board', find_program('on-a-jetson'),
  args: [have_nvmm.to_string(), executable('board-test', dependencies: board_tests_dep)],
  depends: plugin, env: test_env, suite: 'cuda', timeout: 600)
