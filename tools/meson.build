tool_glib_dep = dependency('glib-2.0', version: '>=2.56', required: get_option('tools'), include_type: 'system')
if get_option('tools').enabled() and not have_opencv
  error('The resstac command needs OpenCV 4.1 or later (libopencv-dev).')
endif
have_tools = tool_glib_dep.found() and have_opencv
if not have_tools
  subdir_done()
endif

cli_dep = declare_dependency(
  link_with: static_library('cli', 'cli/options.cpp', 'cli/output.cpp',
                            dependencies: tool_glib_dep, include_directories: project_includes),
  dependencies: tool_glib_dep,
  include_directories: project_includes)
if have_gstreamer
  plugin_loader_dep = declare_dependency(
    link_with: static_library('plugin-loader', 'cli/plugin.cpp', dependencies: gst_deps,
                              include_directories: project_includes),
    dependencies: gst_deps)
endif

# Each folder adds its own subcommands (see cli/command.hpp), files, libraries and flags.
tool_commands = []
tool_sources = []
tool_deps = [core_dep, cli_dep]
tool_args = []

subdir('calibrate')
subdir('check')
subdir('doctor')
subdir('inspect')
subdir('measure')

command_list = []
foreach name : tool_commands
  command_list += 'RESSTAC_COMMAND(@0@)'.format(name)
endforeach

# Relative where possible, so that a prefix can be moved or staged.
plugin_dir_from_bindir = get_option('libdir') / 'gstreamer-1.0'
foreach level : get_option('bindir').split('/')
  plugin_dir_from_bindir = '..' / plugin_dir_from_bindir
endforeach

tool_config = configuration_data()
tool_config.set('RESSTAC_COMMANDS', ' '.join(command_list))
tool_config.set_quoted('RESSTAC_VERSION', meson.project_version())
tool_config.set_quoted('RESSTAC_PLUGIN_DIR_FROM_BINDIR', plugin_dir_from_bindir)
configure_file(output: 'tool_config.h', configuration: tool_config)

resstac_tool = executable('resstac', 'main.cpp', tool_sources,
  cpp_pch: '../pch/opencv.hpp',
  cpp_args: tool_args + glue_args,
  dependencies: tool_deps,
  install: true)
