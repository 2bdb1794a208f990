if not have_gstreamer
  subdir_done()
endif

# Data sets and scoring, which the tests also link.
scoring_deps = [cli_dep, opencv['imgproc'], opencv['imgcodecs']]
scoring_dep = declare_dependency(
  link_with: static_library('scoring', 'datasets.cpp', 'images.cpp', 'report.cpp', 'score.cpp',
                            dependencies: scoring_deps),
  dependencies: scoring_deps)

tool_commands += ['evaluate', 'bench']
tool_sources += files(
  '../cli/plugin.cpp',
  'bench.cpp',
  'bench_frames.cpp',
  'bench_report.cpp',
  'drift.cpp',
  'driver.cpp',
  'evaluate.cpp',
  'evaluate_report.cpp',
  'neighbours.cpp',
  'peer.cpp',
  'properties.cpp',
  'sgm_element.cpp')
tool_deps += [scoring_dep, gst_common_dep, opencv['calib3d']]
