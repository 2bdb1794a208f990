// As much of the zip format as NumPy's .npz files use: members that are stored or deflated.
// NumPy uses so little of the format that zlib is enough, and a zip library would be one more package to
// install.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace resstac::calibration {

struct ZipMember {
  std::string name;
  std::string_view packed;  // within the archive
  std::size_t size = 0;     // unpacked
  std::uint32_t checksum = 0;
  unsigned method = 0;
  bool encrypted = false;
};

bool is_zip(std::string_view bytes);

/// Unpacks nothing. Throws if the members together would unpack to more than a file may hold.
std::vector<ZipMember> list_zip(std::string_view bytes, const std::string& file);

/// The first `count` bytes, or all if there are fewer; only then is the checksum compared. The result lies
/// in the archive or in `room`.
std::string_view unpack(const ZipMember& member, std::size_t count, std::string& room,
                        const std::string& file);

}  // namespace resstac::calibration
