// CUDA contexts. Whatever lives on the GPU is made, used and destroyed while its context is current.
#pragma once

#include <memory>
#include <new>
#include <optional>
#include <utility>

#include "cuda/device.hpp"

struct CUctx_st;

namespace resstac::gpu {

struct Driver;

class Context {
 public:
  /// The primary context of the first GPU, which is the one that NVIDIA's Jetson elements use.
  static std::shared_ptr<const Context> primary();

  /// `owner` keeps `handle` valid.
  Context(CUctx_st* handle, std::shared_ptr<void> owner);
  ~Context();
  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;

  CUctx_st* handle() const { return handle_; }
  void* owner() const { return owner_.get(); }
  /// For the copies that a CPU mapping needs, which no element's work should delay.
  const cuda::Stream& transfer_stream() const { return *transfer_stream_; }

  /// Sleeps until the work now queued on the default stream, and on every stream that is ordered against it,
  /// is done. GStreamer's streams are; ours are not. The context is current. Throws Error.
  void await_default_stream() const;

 private:
  friend class Current;

  const Driver& driver_;  // loaded here, so that destructors need not try
  CUctx_st* handle_;
  std::shared_ptr<void> owner_;
  std::optional<cuda::Stream> transfer_stream_;
  std::optional<cuda::Event> default_stream_mark_;
};

using SharedContext = std::shared_ptr<const Context>;

/// Makes a context current on this thread for a scope.
class Current {
 public:
  /// Throws Error if the driver refuses.
  explicit Current(const Context& context);
  /// For destructors, which have nobody to tell.
  Current(const Context& context, std::nothrow_t) noexcept;
  ~Current();
  Current(const Current&) = delete;
  Current& operator=(const Current&) = delete;

 private:
  const Driver& driver_;
  bool pushed_ = true;
};

/// Owns a T that is constructed and destroyed with its context current.
template <typename T>
class InContext {
 public:
  template <typename... Arguments>
  explicit InContext(SharedContext context, Arguments&&... arguments) : context_(std::move(context)) {
    const Current current(*context_);
    value_ = std::make_unique<T>(std::forward<Arguments>(arguments)...);
  }
  ~InContext() {
    const Current current(*context_, std::nothrow);
    value_.reset();
  }
  InContext(const InContext&) = delete;
  InContext& operator=(const InContext&) = delete;

  const SharedContext& context() const { return context_; }
  T& operator*() const { return *value_; }
  T* operator->() const { return value_.get(); }

 private:
  SharedContext context_;
  std::unique_ptr<T> value_;
};

}  // namespace resstac::gpu
