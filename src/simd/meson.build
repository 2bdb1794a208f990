# Each instruction set's flags. Fusing a multiplication with an addition would change NCC's result. Kernels throw
# nothing, so they can do without GCC 8's flag for exceptions, which hinders the optimizer.
kernel_args = ['-ffp-contract=off'] + lighter_sanitizer_args
if is_gcc_8
  kernel_args += '-fno-non-call-exceptions'
endif
avx2_args = ['-mavx2', '-mfma', '-mbmi', '-mbmi2', '-mpopcnt']
avx512_args = avx2_args + ['-DRESSTAC_AVX512', '-mavx512f', '-mavx512bw', '-mavx512dq', '-mavx512vl']
instruction_sets = {}
simd_args = []
if host_machine.cpu_family() == 'x86_64'
  instruction_sets = {'avx2': avx2_args + ['-DRESSTAC_AVX2']}
  # A sanitizer build is slow to compile, and is only for the machine that makes it.
  if not is_sanitized or cpp.get_define('__AVX512BW__', args: '-march=native') != ''
    instruction_sets += {
      'avx512': avx512_args,
      'avx512-bitalg': avx512_args + ['-DRESSTAC_BITALG', '-mavx512bitalg'],
    }
    simd_args += '-DRESSTAC_HAVE_AVX512'
  endif
elif host_machine.cpu_family() == 'aarch64' and host_machine.endian() == 'little'
  instruction_sets = {'neon': ['-DRESSTAC_NEON']}
endif
base_instruction_sets = ['neon', 'avx2']

# Compiles the kernel_files of ../meson.build. A module puts kernel_objects[its name] into its library.
kernel_objects = {}
foreach module, kernels : kernel_files
  module_objects = []
  foreach name, flags : instruction_sets
    if kernels['sets'] == 'all' or name in base_instruction_sets
      module_objects += static_library('resstac-@0@-@1@'.format(module, name), kernels['sources'],
        cpp_args: kernel_args + flags + ['-DRESSTAC_ISA=' + name.underscorify()],
        include_directories: project_includes,
        pic: true).extract_all_objects(recursive: false)
    endif
  endforeach
  kernel_objects += {module: module_objects}
endforeach

simd_lib = static_library('resstac-simd', 'cpu.cpp',
  cpp_args: simd_args, include_directories: project_includes, pic: true)
simd_dep = declare_dependency(link_with: simd_lib, compile_args: simd_args, include_directories: project_includes)
