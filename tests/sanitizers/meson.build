# Sets test_env up for a build with -Db_sanitize.
sanitizers = get_option('b_sanitize')
sanitized = sanitizers.contains('address') or sanitizers.contains('thread')
if sanitized
  test_env.set('G_SLICE', 'always-malloc')
  test_env.set('UBSAN_OPTIONS', 'halt_on_error=1:print_stacktrace=1')
  # GLib has no frame pointers, so the fast unwinder never sees who called g_malloc.
  test_env.set('ASAN_OPTIONS', 'fast_unwind_on_malloc=0:malloc_context_size=8')
  test_env.set('LSAN_OPTIONS',
               'print_suppressions=0:suppressions=' + meson.current_source_dir() / 'leaks.txt')
endif
if not have_gstreamer or meson.is_cross_build()
  subdir_done()
endif

# Programs that load the plugin, by the names that the tests find on the PATH.
# gst-python3 is the distribution's Python, which has PyGObject.
hosts = {'gst-python3': '/usr/bin/python3'}
runtime = ''
if sanitized
  runtime = sanitizers.contains('thread') ? 'libtsan.so' : 'libasan.so'
  runtime = run_command(cpp.cmd_array(), '-print-file-name=' + runtime, check: true).stdout().strip()
  # AddressSanitizer looks for the C++ runtime only once, when it starts.
  runtime += ' libstdc++.so.6'
  scanner_dir = gst_deps[0].get_variable(pkgconfig: 'pluginscannerdir', default_value: '')
  hosts += {'gst-launch-1.0': find_program('gst-launch-1.0').path(),
            'gst-inspect-1.0': find_program('gst-inspect-1.0').path(),
            'gst-plugin-scanner': find_program(scanner_dir / 'gst-plugin-scanner').path()}
  test_env.set('GST_PLUGIN_SCANNER', meson.current_build_dir() / 'gst-plugin-scanner')
endif
foreach name, program : hosts
  # Python frees little at exit, and the scanner loads every plugin on the machine.
  leaks = name in ['gst-python3', 'gst-plugin-scanner'] ? 0 : 1
  configure_file(input: 'preload.sh.in', output: name,
                 configuration: {'RUNTIME': runtime, 'PROGRAM': program, 'LEAKS': leaks})
endforeach
test_env.prepend('PATH', meson.current_build_dir())

# Declared in every build, so that clang-tidy sees it.
glib_locks = shared_module('glib-locks', 'glib_locks.cpp',
  cpp_args: '-fno-sanitize=all',
  link_args: '-fno-sanitize=all',
  dependencies: [gst_deps[0].partial_dependency(compile_args: true), cpp.find_library('dl')],
  build_by_default: sanitizers.contains('thread'))
if sanitizers.contains('thread')
  # What GStreamer copies and frees inside itself cannot be judged without seeing its atomics.
  test_env.set('TSAN_OPTIONS', 'ignore_noninstrumented_modules=1')
  test_env.set('LD_PRELOAD', glib_locks.full_path())
endif
