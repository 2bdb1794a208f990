project('resstac', 'cpp',
  version: '0.1.0',
  license: 'MIT',
  meson_version: '>=0.53',
  default_options: ['cpp_std=c++17', 'buildtype=release', 'warning_level=2'])

cpp = meson.get_compiler('cpp')
add_project_arguments('-fvisibility=hidden', '-Wshadow', language: 'cpp')

# Internal headers are named from the top of the tree, as in "src/matcher/engine.hpp".
project_includes = include_directories('.', 'src/include')

subdir('cuda')
subdir('neon')
subdir('src')

gst_deps = []
foreach module : ['gstreamer-1.0', 'gstreamer-base-1.0', 'gstreamer-video-1.0']
  gst_deps += dependency(module, version: '>=1.16', required: get_option('gstreamer'), include_type: 'system')
endforeach
have_gstreamer = gst_deps[0].found() and gst_deps[1].found() and gst_deps[2].found()
if have_gstreamer
  subdir('gst')
endif

subdir('tools')
subdir('examples')
subdir('pipelines')

doctest_found = not get_option('tests').disabled() and cpp.has_header('doctest/doctest.h',
                                                                      required: get_option('tests'))
if doctest_found
  subdir('tests')
endif
