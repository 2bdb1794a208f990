plugin_elements += 'sgm'
plugin_deps += [grey_dep, dependency('threads')]
plugin_sources += files('collect.cpp', 'diagnostics.cpp', 'element.cpp', 'events.cpp', 'formats.cpp',
                        'frame_matcher.cpp', 'mismatch.cpp', 'options.cpp', 'pairing.cpp', 'process.cpp',
                        'qos.cpp', 'sink_pad.cpp', 'src_pad.cpp', 'watchdog.cpp')
