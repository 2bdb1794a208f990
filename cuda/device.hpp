// Streams, events and memory on the GPU, without CUDA's types.
//
// Everything here lives in the CUDA context that is current on the calling thread (the primary context if
// none is), and must be used and destroyed under that same context. Every failure throws Error.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <type_traits>

#include "resstac/resstac.hpp"
#include "src/matcher/cuda_engine.hpp"

namespace resstac::cuda {

/// Owns one of CUDA's handles or allocations.
using Handle = std::unique_ptr<void, void (*)(void*)>;

class Event;

/// A queue of GPU work that does not synchronise with the default stream.
class Stream {
 public:
  Stream();

  /// Blocks until the queue is empty, and throws if any of its work failed.
  void synchronize() const;
  /// The same for destructors and error paths, where a second failure has nobody to tell.
  void drain() const noexcept;
  /// Later work waits for what preceded the event's last record(). The caller does not block.
  void wait(const Event& event) const;
  void* native() const { return handle_.get(); }

 private:
  Handle handle_;
};

class Event {
 public:
  Event();
  void record(const Stream& stream) const;
  /// Sleeps until what preceded the last record() is done. Returns at once if there was none.
  void synchronize() const;
  void* native() const { return handle_.get(); }

 private:
  Handle handle_;
};

/// Uninitialised rows, each starting at a multiple of kRowAlignment bytes.
class Buffer {
 public:
  static constexpr std::size_t kRowAlignment = 128;

  Buffer() = default;
  static Buffer on_device(std::size_t row_bytes, int rows = 1);
  /// Host memory that the GPU copies from and to while the caller goes on.
  static Buffer pinned(std::size_t row_bytes, int rows = 1);
  /// Host memory for results that the CPU will read. It is pinned, except where that would leave it uncached.
  static Buffer for_cpu(std::size_t row_bytes, int rows = 1);

  static constexpr std::size_t stride_for(std::size_t row_bytes) {
    return (row_bytes + kRowAlignment - 1) / kRowAlignment * kRowAlignment;
  }

  void* data() const { return memory_.get(); }
  std::ptrdiff_t stride() const { return static_cast<std::ptrdiff_t>(stride_for(row_bytes_)); }
  std::size_t bytes() const { return stride_for(row_bytes_) * rows_; }

  template <typename Pixel>
  Plane<Pixel> plane() const {
    return {static_cast<Pixel*>(data()), static_cast<int>(row_bytes_ / sizeof(Pixel)), rows_, stride()};
  }

 private:
  Buffer(Handle memory, std::size_t row_bytes, int rows)
      : memory_(std::move(memory)), row_bytes_(row_bytes), rows_(rows) {}

  Handle memory_{nullptr, nullptr};
  std::size_t row_bytes_ = 0;
  int rows_ = 0;
};

enum class Transfer { host_to_device, device_to_host };

/// Queues a copy of `rows` rows. Strides are at least `row_bytes`. Host memory that is not pinned works too,
/// but may make the caller wait.
void copy_rows(Transfer transfer, const void* source, std::ptrdiff_t source_stride, void* destination,
               std::ptrdiff_t destination_stride, std::size_t row_bytes, int rows, const Stream& stream);

/// Queues a copy of all of `source` to the top left of `destination`.
template <typename Pixel>
void copy(Transfer transfer, const Plane<Pixel>& source, const Plane<std::remove_const_t<Pixel>>& destination,
          const Stream& stream) {
  copy_rows(transfer, source.data, source.stride, destination.data, destination.stride,
            source.width * sizeof(Pixel), source.height, stream);
}

/// Queues setting every byte of a plane on the device.
void fill(const Plane<std::uint8_t>& plane, std::uint8_t value, const Stream& stream);

/// A device copy of a table, complete when this returns. For setting up, not for every frame.
Buffer upload(const void* source, std::size_t bytes, const Stream& stream);

/// Counts that a kernel adds to and the host reads.
class ResultCounts {
 public:
  static constexpr std::size_t bytes_needed(int size) {
    return 2 * Buffer::stride_for(size * sizeof(std::uint32_t));
  }

  explicit ResultCounts(int size)
      : on_device_(Buffer::on_device(size * sizeof(std::uint32_t))),
        on_host_(Buffer::pinned(size * sizeof(std::uint32_t))) {}

  /// Queues setting the counts to 0, and returns their address on the device.
  std::uint32_t* clear(const Stream& stream) const;
  void fetch(const Stream& stream) const;
  /// Valid once the stream has got past fetch().
  const std::uint32_t* values() const { return static_cast<const std::uint32_t*>(on_host_.data()); }

 private:
  Buffer on_device_;
  Buffer on_host_;
};

}  // namespace resstac::cuda
