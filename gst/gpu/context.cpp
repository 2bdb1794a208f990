#include "gst/gpu/context.hpp"

#include "gst/gpu/driver.hpp"

namespace resstac::gpu {

SharedContext Context::primary() {
  CUdevice device = 0;
  CUcontext handle = nullptr;
  check(driver().init(0), "start");
  check(driver().get_device(&device, 0), "identify itself");
  check(driver().retain_primary_context(&handle, device), "create a context");
  std::shared_ptr<void> owner(handle, [device](void*) { driver().release_primary_context(device); });
  return std::make_shared<const Context>(handle, std::move(owner));
}

Context::Context(CUctx_st* handle, std::shared_ptr<void> owner)
    : driver_(driver()), handle_(handle), owner_(std::move(owner)) {
  const Current current(*this);
  // Locals, so that a failure of the second destroys the first while the context is still current.
  cuda::Stream stream;
  cuda::Event mark;
  transfer_stream_ = std::move(stream);
  default_stream_mark_ = std::move(mark);
}

Context::~Context() {
  const Current current(*this, std::nothrow);
  transfer_stream_.reset();
  default_stream_mark_.reset();
}

void Context::await_default_stream() const {
  check(driver_.record_event(static_cast<CUevent>(default_stream_mark_->native()), CU_STREAM_LEGACY),
        "mark its default stream");
  default_stream_mark_->synchronize();
}

Current::Current(const Context& context) : driver_(context.driver_) {
  check(driver_.push_context(context.handle()), "make its context current");
}

Current::Current(const Context& context, std::nothrow_t) noexcept
    : driver_(context.driver_), pushed_(driver_.push_context(context.handle()) == CUDA_SUCCESS) {}

Current::~Current() {
  CUcontext popped = nullptr;
  if (pushed_) driver_.pop_context(&popped);
}

}  // namespace resstac::gpu
