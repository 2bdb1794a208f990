// Numbers that a file stores in binary: NumPy's arrays, and FileStorage's base64 matrices.
#pragma once

#include <glib.h>

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "src/calibration/syntax/document.hpp"

namespace resstac::calibration {

struct ElementType {
  enum class Kind { floating, signed_integer, unsigned_integer };

  Kind kind = Kind::floating;
  std::size_t bytes = 8;  // 1, 2, 4 or 8; not 1 for floats
  bool big_endian = false;
};

struct Array {
  ElementType type;
  std::vector<std::size_t> shape;
  bool first_index_fastest = false;  // Fortran's order
  /// At least count() elements. They are unpacked, into `room` if need be, only when they are asked for.
  std::function<std::string_view(std::string& room)> bytes;

  std::size_t count() const;
  /// Too long for anything but a map, so the field's text does not list its numbers.
  bool is_long() const;
  /// With the last index running fastest, whatever the order in the file. Floats suffice for a map.
  std::vector<float> floats() const;
};

/// Gives the field the array, and the text that a list of the same numbers would have.
void set_array(Field& field, Array array);

/// The unsigned integer that one to eight bytes hold.
inline std::uint64_t unsigned_from(std::string_view bytes, bool big_endian = false) {
  std::uint64_t value = 0;
  std::memcpy(&value, bytes.data(), bytes.size());
  return big_endian ? GUINT64_FROM_BE(value) >> (64 - 8 * bytes.size()) : GUINT64_FROM_LE(value);
}

}  // namespace resstac::calibration
