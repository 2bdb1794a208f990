#include "tests/cuda/host/fibre.hpp"

#include <sys/mman.h>

#include "tests/cuda/host/host.hpp"

// AddressSanitizer must be told of every change of stack. These are null in a process without it.
extern "C" {
// NOLINTBEGIN(bugprone-reserved-identifier)
[[gnu::weak, gnu::visibility("default")]] void __sanitizer_start_switch_fiber(void** fake_stack,
                                                                              const void* stack,
                                                                              std::size_t bytes);
[[gnu::weak, gnu::visibility("default")]] void __sanitizer_finish_switch_fiber(void* fake_stack,
                                                                               const void** old_stack,
                                                                               std::size_t* old_bytes);
[[gnu::weak, gnu::visibility("default")]] void __asan_unpoison_memory_region(const volatile void* memory,
                                                                             std::size_t bytes);
// NOLINTEND(bugprone-reserved-identifier)
}

#ifdef __x86_64__
// swapcontext() makes a system call, which would be most of the tests' time.
extern "C" void cuda_host_switch_stack(void** save, void* restore);
asm(R"(
  .pushsection .text
  .globl cuda_host_switch_stack
  .hidden cuda_host_switch_stack
cuda_host_switch_stack:
  .irp name, rbx, rbp, r12, r13, r14, r15
  push %\name
  .endr
  mov %rsp, (%rdi)
  mov %rsi, %rsp
  .irp name, r15, r14, r13, r12, rbp, rbx
  pop %\name
  .endr
  ret
  .popsection
)");
#endif

namespace cuda_host {
namespace {

constexpr std::size_t kGuardBytes = 64 << 10;  // a whole page on every machine
constexpr std::size_t kStackBytes = 192 << 10;

Fibre* resuming = nullptr;

}  // namespace

Fibre::Fibre(void (*body)())
    : body_(body),
      mapping_(mmap(nullptr, kGuardBytes + kStackBytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS,
                    -1, 0)) {
  if (mapping_ == MAP_FAILED || mprotect(mapping_, kGuardBytes, PROT_NONE) != 0)
    fault("no memory for a stack");
  char* stack = static_cast<char*>(mapping_) + kGuardBytes;
  // Stacks that all end on a page boundary would fight over the same few cache sets.
  static std::size_t made = 0;
  own_.stack = stack;
  own_.stack_bytes = kStackBytes - made++ % 64 * 576;
#ifdef __x86_64__
  // What the switch pops: six registers and where to go, under the null return address of start().
  void** top = reinterpret_cast<void**>(stack + own_.stack_bytes);
  top[-2] = reinterpret_cast<void*>(&start);
  own_.stack_pointer = top - 8;
#else
  getcontext(&own_.registers);
  own_.registers.uc_stack.ss_sp = stack;
  own_.registers.uc_stack.ss_size = own_.stack_bytes;
  makecontext(&own_.registers, start, 0);
#endif
}

Fibre::~Fibre() {
  // The body never returns, so its frames' red zones would poison whatever is mapped here next.
  if (__asan_unpoison_memory_region) __asan_unpoison_memory_region(own_.stack, own_.stack_bytes);
  munmap(mapping_, kGuardBytes + kStackBytes);
}

void Fibre::start() {
  Context& caller = resuming->caller_;
  if (__sanitizer_finish_switch_fiber)
    __sanitizer_finish_switch_fiber(nullptr, &caller.stack, &caller.stack_bytes);
  resuming->body_();
}

void Fibre::jump(Context& from, Context& to) {
  void* fake_stack = nullptr;
  if (__sanitizer_start_switch_fiber) __sanitizer_start_switch_fiber(&fake_stack, to.stack, to.stack_bytes);
#ifdef __x86_64__
  cuda_host_switch_stack(&from.stack_pointer, to.stack_pointer);
#else
  swapcontext(&from.registers, &to.registers);
#endif
  if (__sanitizer_finish_switch_fiber)
    __sanitizer_finish_switch_fiber(fake_stack, &to.stack, &to.stack_bytes);
}

void Fibre::resume() {
  resuming = this;
  jump(caller_, own_);
}

void Fibre::pause() { jump(own_, caller_); }

}  // namespace cuda_host
