#include "gst/sgm/courier.hpp"

#include <utility>

namespace resstac::gst::sgm {

void Courier::send(std::shared_ptr<Outlet> outlet, Owned<GstBuffer> buffer) {
  accept({std::move(outlet), std::move(buffer), nullptr});
}

void Courier::send(std::shared_ptr<Outlet> outlet, Owned<GstEvent> event) {
  accept({std::move(outlet), nullptr, std::move(event)});
}

GstFlowReturn Courier::wait() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [this] { return !busy_; });
  return flow_;
}

void Courier::stop() {
  std::unique_lock lock(mutex_);
  std::thread thread = std::move(thread_);
  if (!thread.joinable()) return;
  stopping_ = true;
  changed_.notify_all();
  lock.unlock();
  thread.join();
  lock.lock();
  stopping_ = false;
}

void Courier::accept(Parcel parcel) {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [this] { return !busy_; });
  if (!thread_.joinable()) thread_ = std::thread([this] { run(); });
  parcel_ = std::move(parcel);
  busy_ = true;
  changed_.notify_all();
}

void Courier::run() {
  std::unique_lock lock(mutex_);
  while (true) {
    changed_.wait(lock, [this] { return busy_ || stopping_; });
    if (!busy_) return;
    Parcel parcel = std::move(parcel_);
    GstFlowReturn flow = flow_;
    lock.unlock();
    if (parcel.buffer) flow = parcel.outlet->push(std::move(parcel.buffer));
    if (parcel.event) parcel.outlet->repeat(parcel.event.get());
    parcel = {};
    lock.lock();
    flow_ = flow;
    busy_ = false;
    changed_.notify_all();
  }
}

}  // namespace resstac::gst::sgm
