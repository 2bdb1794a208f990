test_main = static_library('test-main', 'support/main.cpp')
test_dep = declare_dependency(link_with: test_main, include_directories: project_includes)

# Pipelines see this build's plugin and keep their own registry.
test_env = environment()
test_env.set('GST_PLUGIN_PATH', meson.build_root() / 'gst')
test_env.set('GST_REGISTRY', meson.build_root() / 'test-registry.bin')
test_env.set('G_DEBUG', 'fatal-criticals')

subdir('sanitizers')
subdir('matcher')
subdir('calibration')
subdir('cuda')
if have_gstreamer
  subdir('sgm')
  subdir('stream')
  subdir('rectify')
  subdir('gpu')
  subdir('tools')
  subdir('pipelines')
endif
