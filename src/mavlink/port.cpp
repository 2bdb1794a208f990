#include "src/mavlink/port.hpp"

#include <fcntl.h>
#include <netdb.h>
#include <netinet/in.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cerrno>
#include <memory>
#include <system_error>

#include "resstac/resstac.hpp"

namespace resstac::mavlink {
namespace {

[[noreturn]] void fail(const std::string& what, int number, const std::string& remedy) {
  throw Error(Error::Kind::device, what + ": " + std::generic_category().message(number) + ". " + remedy);
}

std::string name_of(const UdpAddress& address) {
  return address.host + " port " + std::to_string(address.port);
}

bool bind_to(int socket, int family, int port) {
  sockaddr_in any4{};
  any4.sin_family = AF_INET;
  sockaddr_in6 any6{};
  any6.sin6_family = AF_INET6;
  any4.sin_port = any6.sin6_port = htons(static_cast<std::uint16_t>(port));
  return (family == AF_INET ? bind(socket, reinterpret_cast<sockaddr*>(&any4), sizeof any4)
                            : bind(socket, reinterpret_cast<sockaddr*>(&any6), sizeof any6)) == 0;
}

/// The socket is connected, so that it hears nobody but the address that it sends to.
int open_port(const UdpAddress& address) {
  addrinfo wanted{};
  wanted.ai_socktype = SOCK_DGRAM;
  addrinfo* found = nullptr;
  const int status = getaddrinfo(address.host.c_str(), std::to_string(address.port).c_str(), &wanted, &found);
  if (status != 0) {
    throw Error(Error::Kind::device, "Cannot find the host " + address.host + ": " + gai_strerror(status) +
                                         ". Check its name, or give its address.");
  }
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> owner(found, freeaddrinfo);
  // Autopilots speak IPv4, though a name such as localhost gives IPv6 first.
  const addrinfo* chosen = found;
  while (chosen != nullptr && chosen->ai_family != AF_INET) chosen = chosen->ai_next;
  if (chosen == nullptr) chosen = found;

  const int number = socket(chosen->ai_family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  if (number < 0) fail("Cannot make a socket for " + name_of(address), errno, "Check the network.");
  const bool bound = address.bind_port == 0 || bind_to(number, chosen->ai_family, address.bind_port);
  if (bound && connect(number, chosen->ai_addr, chosen->ai_addrlen) == 0) return number;
  const int cause = errno;
  close(number);
  if (bound)
    fail("Cannot reach " + name_of(address), cause, "Check the network, and give one host's address.");
  fail("Cannot listen on port " + std::to_string(address.bind_port), cause, "Choose another bind-port.");
}

int open_port(const SerialAddress& address) {
  const int number = open(address.device.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
  if (number < 0) {
    const int cause = errno;
    fail("Cannot open " + address.device, cause,
         cause == EACCES  ? "Add this user to the device's group, which is usually dialout."
         : cause == EBUSY ? "Stop the program that has it open."
                          : "Check the device's name and its cable.");
  }
  termios line{};
  if (tcgetattr(number, &line) == 0) {
    cfmakeraw(&line);
    line.c_cflag = (line.c_cflag | CLOCAL | CREAD) & ~(CSTOPB | CRTSCTS);
    line.c_iflag &= ~(IXOFF | IXANY);
    cfsetspeed(&line, address.speed);
    // Attitudes that waited for the port to be opened are of unknown age.
    if (tcsetattr(number, TCSANOW, &line) == 0 && tcflush(number, TCIFLUSH) == 0) return number;
  }
  const int cause = errno;
  close(number);
  fail("Cannot use " + address.device + " as a serial port", cause,
       "Check the device's name and the baud rate.");
}

}  // namespace

Descriptor::~Descriptor() {
  if (number_ >= 0) close(number_);
}

Port::Port(const Address& address)
    : address_(address),
      descriptor_(std::visit([](const auto& place) { return open_port(place); }, address)) {}

std::size_t Port::read(std::uint8_t* bytes, std::size_t room) {
  const ssize_t count = ::read(descriptor(), bytes, room);
  if (count == 0 && std::holds_alternative<SerialAddress>(address_)) {
    errno = ENODEV;  // it has hung up
    check(-1);
  }
  check(count);
  return count > 0 ? count : 0;
}

void Port::write(const Bytes& bytes) {
  ssize_t count = ::write(descriptor(), bytes.data(), bytes.size());
  // That refusal was of an earlier datagram, and this one has not been tried.
  if (count < 0 && errno == ECONNREFUSED) count = ::write(descriptor(), bytes.data(), bytes.size());
  check(count);
}

void Port::check(long result) const {
  const int cause = errno;
  // A refusal means that nothing listens yet. The socket is kept, since the autopilot may have learnt its
  // port.
  if (result >= 0 || cause == EAGAIN || cause == EINTR || cause == ENOBUFS || cause == ECONNREFUSED) return;
  if (const auto* serial = std::get_if<SerialAddress>(&address_)) {
    fail("Lost " + serial->device, cause, "Check its cable.");
  }
  fail("Lost " + name_of(std::get<UdpAddress>(address_)), cause, "Check the network.");
}

bool Port::has_backlog() const {
  int bytes = 0;
  return std::holds_alternative<SerialAddress>(address_) && ioctl(descriptor(), TIOCOUTQ, &bytes) == 0 &&
         bytes > 0;
}

void Port::discard_backlog() {
  if (has_backlog()) tcflush(descriptor(), TCOFLUSH);
}

}  // namespace resstac::mavlink
