# Files written over the vector layer. 'all' compiles them for every instruction set, and 'base' only for
# NEON or AVX2, which is enough where loads and stores set the pace.
kernel_files = {
  'matcher': {'sources': files('matcher/kernels/table.cpp'), 'sets': 'all'},
  'grey': {'sources': files('grey/kernels.cpp'), 'sets': 'base'},
  'align': {'sources': files('align/kernels.cpp'), 'sets': 'base'},
  'colour': {'sources': files('colour/kernels.cpp'), 'sets': 'base'},
  'resample': {'sources': files('rectify/kernels.cpp'), 'sets': 'base'},
}

subdir('runtime')
subdir('simd')
subdir('grey')
subdir('colour')
subdir('depth')
subdir('align')
subdir('obstacles')
subdir('mavlink')
subdir('cloud')
subdir('matcher')
subdir('calibration')
subdir('rectify')
