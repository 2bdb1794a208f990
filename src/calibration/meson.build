calibration_libraries = [
  dependency('yaml-cpp', required: get_option('calibration'), include_type: 'system'),
  dependency('glib-2.0', required: get_option('calibration'), include_type: 'system'),
  dependency('zlib', required: get_option('calibration'), include_type: 'system'),
]

# The readers do without OpenCV, but a rig is of no use without the rectification that needs it.
have_calibration = have_opencv
foreach library : calibration_libraries
  have_calibration = have_calibration and library.found()
endforeach

if have_calibration
  calibration_sources = files(
    'folder_search.cpp',
    'load.cpp',
    'rig.cpp',
    'formats/basalt.cpp',
    'formats/camera_choice.cpp',
    'formats/dsec.cpp',
    'formats/euroc.cpp',
    'formats/finish.cpp',
    'formats/formats.cpp',
    'formats/kalibr.cpp',
    'formats/key_names.cpp',
    'formats/key_table.cpp',
    'formats/kitti.cpp',
    'formats/matlab.cpp',
    'formats/middlebury.cpp',
    'formats/named_cameras.cpp',
    'formats/named_pose.cpp',
    'formats/named_rig.cpp',
    'formats/oak.cpp',
    'formats/opencv.cpp',
    'formats/orbslam.cpp',
    'formats/remap.cpp',
    'formats/ros.cpp',
    'formats/stella.cpp',
    'formats/values.cpp',
    'formats/vins.cpp',
    'formats/zed.cpp',
    'syntax/array.cpp',
    'syntax/base64.cpp',
    'syntax/document.cpp',
    'syntax/foreign.cpp',
    'syntax/lines.cpp',
    'syntax/numbers.cpp',
    'syntax/numpy.cpp',
    'syntax/text_file.cpp',
    'syntax/tree.cpp',
    'syntax/xml.cpp',
    'syntax/yaml.cpp',
    'syntax/yaml_dialect.cpp',
    'syntax/zip.cpp',
  )
  calibration_lib = static_library('resstac-calibration', calibration_sources,
                                   cpp_pch: '../../pch/standard.hpp',
                                   cpp_args: glue_args,
                                   include_directories: project_includes,
                                   dependencies: calibration_libraries,
                                   pic: true)
  calibration_dep = declare_dependency(link_with: calibration_lib, include_directories: project_includes)
endif
