// Where the autopilot is.
#pragma once

#include <termios.h>

#include <string>
#include <variant>

namespace resstac::mavlink {

struct UdpAddress {
  std::string host;
  int port = 0;
  int bind_port = 0;  // this end's; 0 is any
};

struct SerialAddress {
  std::string device;
  speed_t speed = B0;
};

using Address = std::variant<UdpAddress, SerialAddress>;

/// Reads udp://HOST:PORT or serial://DEVICE:BAUD. No part has a default. Throws Error.
Address parse_address(const std::string& uri);

}  // namespace resstac::mavlink
