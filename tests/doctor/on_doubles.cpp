// `resstac doctor` on the imagined Jetson. The first argument is "working", "no-kernels" or "failing".
#include <string>

#include "tests/gpu/doubles/board.hpp"
#include "tools/cli/command.hpp"

namespace resstac::cli {
Command doctor_command();
}

int main(int argc, char** argv) {
  const std::string gpu = argv[1];
  if (gpu == "no-kernels") cuda_host::set_machine(cuda_host::Machine::no_kernel_image);
  // Each check inherits this count. It is past the calls that ask whether there is a GPU.
  if (gpu == "failing") cuda_host::fail_call(30);
  return resstac::cli::doctor_command().run({argv + 2, argv + argc});
}
