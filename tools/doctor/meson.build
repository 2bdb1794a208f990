if not have_gstreamer
  subdir_done()
endif

doctor_config = configuration_data()
doctor_config.set_quoted('RESSTAC_BUILD', '@0@ @1@, optimization @2@'.format(cpp.get_id(), cpp.version(),
                                                                          get_option('optimization')))
doctor_config.set_quoted('RESSTAC_CUDA_BUILD', cuda_description)
configure_file(output: 'doctor_config.h', configuration: doctor_config)

# A library, so that the tests can also link it with their stand-ins for a GPU.
doctor_deps = [cli_dep, plugin_loader_dep, gst_common_dep, opencv['core'], cpp.find_library('dl', required: false)]
doctor_dep = declare_dependency(
  link_with: static_library('doctor', 'backends.cpp', 'command.cpp', 'finding.cpp', 'machine.cpp', 'memory.cpp',
                            'pair.cpp', cpp_args: glue_args, dependencies: doctor_deps),
  dependencies: doctor_deps)

tool_commands += 'doctor'
tool_deps += doctor_dep
