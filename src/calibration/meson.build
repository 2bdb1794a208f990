calibration_libraries = [
  dependency('yaml-cpp', required: get_option('calibration'), include_type: 'system'),
  dependency('glib-2.0', required: get_option('calibration'), include_type: 'system'),
  dependency('zlib', required: get_option('calibration'), include_type: 'system'),
]

# The readers do without OpenCV, but a rig is of no use without the rectification that needs it.
have_calibration = dependency('opencv4', version: '>=4.2', required: get_option('calibration')).found()
foreach library : calibration_libraries
  have_calibration = have_calibration and library.found()
endforeach

if have_calibration
  calibration_sources = files(
    'rig.cpp',
  )
  calibration_lib = static_library('resstac-calibration', calibration_sources,
                                   include_directories: project_includes,
                                   dependencies: calibration_libraries,
                                   pic: true)
  calibration_dep = declare_dependency(link_with: calibration_lib, include_directories: project_includes)
endif
