#include "src/mavlink/address.hpp"

#include <strings.h>

#include <utility>

#include "resstac/resstac.hpp"

namespace resstac::mavlink {
namespace {

constexpr std::pair<int, speed_t> kSpeeds[] = {
    {9600, B9600},       {19200, B19200},     {38400, B38400},    {57600, B57600},   {115200, B115200},
    {230400, B230400},   {460800, B460800},   {500000, B500000},  {921600, B921600}, {1000000, B1000000},
    {1500000, B1500000}, {2000000, B2000000}, {3000000, B3000000}};

[[noreturn]] void refuse(const std::string& uri, const std::string& fault) {
  throw Error(Error::Kind::settings,
              (uri.empty() ? "No uri is set" : "The uri \"" + uri + "\" " + fault) +
                  ". Give udp://HOST:PORT or serial://DEVICE:BAUD, as in serial:///dev/ttyTHS1:921600.");
}

/// 0 unless the text is a number of a sensible length.
int number_in(const std::string& text) {
  const bool is_number =
      !text.empty() && text.size() < 9 && text.find_first_not_of("0123456789") == text.npos;
  return is_number ? std::stoi(text) : 0;
}

UdpAddress udp_address(const std::string& uri, std::string host, int port) {
  if (host.size() >= 2 && host.front() == '[' && host.back() == ']') {
    host = host.substr(1, host.size() - 2);
  } else if (host.find_first_of(":[]") != host.npos) {
    refuse(uri, "needs square brackets around an IPv6 address");
  }
  if (port < 1 || port > 65535) refuse(uri, "does not end in a port from 1 to 65535");
  // Other MAVLink programs take these to mean "listen".
  if (host.empty() || host == "0.0.0.0" || host == "::") {
    refuse(uri, "names no host to send to (to listen on a fixed port as well, set bind-port)");
  }
  return {host, port, 0};
}

SerialAddress serial_address(const std::string& uri, const std::string& device, int baud) {
  if (device.empty()) refuse(uri, "names no device");
  if (device.rfind("dev/", 0) == 0) refuse(uri, "needs a third slash before dev");
  std::string known;
  for (const auto& [rate, speed] : kSpeeds) {
    if (rate == baud) return {device, speed};
    known += (known.empty() ? "" : ", ") + std::to_string(rate);
  }
  refuse(uri, "does not end in one of the baud rates " + known);
}

}  // namespace

Address parse_address(const std::string& uri) {
  const std::size_t scheme_end = uri.find("://");
  const std::string scheme = scheme_end == uri.npos ? "" : uri.substr(0, scheme_end);
  const bool is_udp = strcasecmp(scheme.c_str(), "udp") == 0;
  if (!is_udp && strcasecmp(scheme.c_str(), "serial") != 0)
    refuse(uri, "starts with neither udp:// nor serial://");

  // The last colon, since the names in /dev/serial/by-path hold others.
  const std::string rest = uri.substr(scheme_end + 3);
  const std::size_t colon = rest.rfind(':');
  const std::string place = rest.substr(0, colon);
  const int number = colon == rest.npos ? 0 : number_in(rest.substr(colon + 1));
  if (is_udp) return udp_address(uri, place, number);
  return serial_address(uri, place, number);
}

}  // namespace resstac::mavlink
