if not have_gstreamer
  subdir_done()
endif

tool_sources += files('../cli/plugin.cpp')
tool_deps += gst_deps
