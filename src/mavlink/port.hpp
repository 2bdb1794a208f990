// An open UDP socket or serial port. Only opening one can block.
#pragma once

#include <cstddef>
#include <cstdint>

#include "src/mavlink/address.hpp"
#include "src/mavlink/packet.hpp"

namespace resstac::mavlink {

/// Closes a file descriptor.
class Descriptor {
 public:
  explicit Descriptor(int number) : number_(number) {}
  ~Descriptor();
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;

  int get() const { return number_; }

 private:
  int number_;
};

/// What throws Error here leaves the port of no more use. The message names the cause and the remedy.
class Port {
 public:
  explicit Port(const Address& address);
  ~Port() { discard_backlog(); }  // closing would wait for it

  int descriptor() const { return descriptor_.get(); }

  /// Returns 0 if nothing waits.
  std::size_t read(std::uint8_t* bytes, std::size_t room);

  /// What cannot go at once is dropped, since it would be stale later.
  void write(const Bytes& bytes);

  /// Whether a serial port has yet to send what it was given.
  bool has_backlog() const;
  void discard_backlog();

 private:
  void check(long result) const;

  Address address_;
  Descriptor descriptor_;
};

}  // namespace resstac::mavlink
