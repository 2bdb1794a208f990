# Resampling needs no library, so it is built and tested for every target.
# Shrinking relies on the vectoriser, which GCC leaves off or timid at -O2.
resample_lib = static_library('resstac-resample',
  'interpolate.cpp', 'reference.cpp', 'resampler.cpp', 'shrink.cpp', 'windows.cpp',
  cpp_args: '-ftree-vectorize',
  objects: kernel_objects['resample'],
  dependencies: simd_dep,
  pic: true)
resample_dep = declare_dependency(link_with: resample_lib, dependencies: simd_dep)

if have_calibration
  rectify_libraries = [calibration_dep, grey_dep, resample_dep]
  rectify_lib = static_library('resstac-rectify',
    'frame_plan.cpp', 'frame_rectifier.cpp', 'framing.cpp', 'geometry.cpp', 'lens.cpp', 'seen_outline.cpp',
    'view_maps.cpp',
    dependencies: rectify_libraries + [opencv['calib3d'], opencv['imgproc']],
    pic: true)
  rectify_dep = declare_dependency(link_with: rectify_lib, dependencies: rectify_libraries)
endif
