# Optimising doctest's assertions doubles their time to compile. What they test is optimised as usual.
doctest_args = ['-Og'] + (cpp.get_id() == 'gcc' ? ['-Wno-maybe-uninitialized'] : [])
test_main = static_library('test-main', 'support/main.cpp', cpp_args: doctest_args)
test_dep = declare_dependency(link_with: test_main, compile_args: doctest_args, include_directories: project_includes)

# For files that only render a test's input, which would take most of its time under a sanitizer.
renderer_args = is_sanitized ? ['-fno-sanitize=all', '-O2'] : []

# Pipelines see this build's plugin and keep their own registry.
test_env = environment()
test_env.set('GST_PLUGIN_PATH', meson.build_root() / 'gst')
test_env.set('GST_REGISTRY', meson.build_root() / 'test-registry.bin')
test_env.set('G_DEBUG', 'fatal-criticals')

skip = find_program('support/skip')

subdir('sanitizers')
subdir('matcher')
subdir('calibration')
subdir('cuda')
subdir('align')
if have_gstreamer
  subdir('sgm')
  subdir('stream')
  subdir('obstacles')
  subdir('mavlink')
  subdir('pointcloud')
  subdir('rectify')
  subdir('gpu')
  subdir('doctor')
  subdir('tools')
  subdir('pipelines')
endif
