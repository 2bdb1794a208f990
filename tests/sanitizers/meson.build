# Sets test_env up for a build with -Db_sanitize.
sanitizers = get_option('b_sanitize')
if not (sanitizers.contains('address') or sanitizers.contains('thread'))
  subdir_done()
endif

test_env.set('G_SLICE', 'always-malloc')
test_env.set('UBSAN_OPTIONS', 'halt_on_error=1:print_stacktrace=1')
test_env.set('LSAN_OPTIONS', 'print_suppressions=0:suppressions=' + meson.current_source_dir() / 'leaks.txt')
if not have_gstreamer
  subdir_done()
endif

if sanitizers.contains('thread')
  # What GStreamer copies and frees inside itself cannot be judged without seeing its atomics.
  test_env.set('TSAN_OPTIONS', 'ignore_noninstrumented_modules=1')
  glib_locks = shared_module('glib-locks', 'glib_locks.cpp',
    cpp_args: '-fno-sanitize=all',
    link_args: '-fno-sanitize=all',
    dependencies: [gst_deps[0].partial_dependency(compile_args: true), cpp.find_library('dl')])
  test_env.set('LD_PRELOAD', glib_locks.full_path())
endif

runtime = sanitizers.contains('thread') ? 'libtsan.so' : 'libasan.so'
runtime = run_command(cpp.cmd_array(), '-print-file-name=' + runtime, check: true).stdout().strip()
# AddressSanitizer looks for the C++ runtime only once, when it starts.
runtime += ' libstdc++.so.6'
scanner_dir = gst_deps[0].get_variable(pkgconfig: 'pluginscannerdir', default_value: '')
foreach name, where : {'gst-launch-1.0': 'gst-launch-1.0',
                       'gst-inspect-1.0': 'gst-inspect-1.0',
                       'gst-plugin-scanner': scanner_dir / 'gst-plugin-scanner'}
  configure_file(input: 'preload.sh.in', output: name,
                 configuration: {'RUNTIME': runtime, 'PROGRAM': find_program(where).path()})
endforeach
test_env.prepend('PATH', meson.current_build_dir())
test_env.set('GST_PLUGIN_SCANNER', meson.current_build_dir() / 'gst-plugin-scanner')
