// A function with a stack of its own, which can pause.
#pragma once

#include <ucontext.h>

#include <cstddef>

namespace cuda_host {

class Fibre {
 public:
  /// `body` must never return.
  explicit Fibre(void (*body)());
  ~Fibre();
  Fibre(const Fibre&) = delete;
  Fibre& operator=(const Fibre&) = delete;

  /// Runs the body until it calls pause().
  void resume();
  void pause();

 private:
  struct Context {
#ifdef __x86_64__
    void* stack_pointer = nullptr;
#else
    ucontext_t registers{};
#endif
    const void* stack = nullptr;
    std::size_t stack_bytes = 0;
  };

  static void start();
  static void jump(Context& from, Context& to);

  void (*body_)();
  void* mapping_;
  Context own_;
  Context caller_;
};

}  // namespace cuda_host
