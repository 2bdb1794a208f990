# Each folder adds its own files, libraries and flags.
tool_sources = []
tool_deps = [core_dep]
tool_args = []

subdir('measure')
subdir('inspect')
subdir('calibrate')
