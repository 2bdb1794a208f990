# Each folder adds its own files, libraries and flags.
plugin_sources = []
plugin_deps = gst_deps + [core_dep]
plugin_args = []

subdir('common')
subdir('gpu')
subdir('sgm')
subdir('colormap')
subdir('depth')
subdir('rectify')
