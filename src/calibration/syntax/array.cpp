#include "src/calibration/syntax/array.hpp"

#include <glib.h>

#include <cmath>
#include <cstring>
#include <limits>
#include <memory>
#include <numeric>
#include <utility>

#include "src/calibration/syntax/room.hpp"

namespace resstac::calibration {
namespace {

constexpr std::size_t kMostListed = 32;

template <typename Float, typename Bits>
double float_from(Bits bits) {
  Float value = 0;
  std::memcpy(&value, &bits, sizeof value);
  return value;
}

double half_from(std::uint64_t bits) {
  const auto exponent = static_cast<int>(bits >> 10 & 31);
  const auto fraction = static_cast<double>(bits & 1023);
  if (exponent == 31 && fraction != 0) return NAN;
  const double size = exponent == 31  ? HUGE_VAL
                      : exponent == 0 ? std::ldexp(fraction, -24)
                                      : std::ldexp(fraction + 1024, exponent - 25);
  return (bits >> 15) != 0 ? -size : size;
}

inline double value_at(std::string_view bytes, std::size_t index, ElementType type) {
  // A width that the compiler knows makes a plain load of the copy.
  const auto bits_of = [&](std::size_t width) {
    return unsigned_from({&bytes[index * width], width}, type.big_endian);
  };
  const std::uint64_t bits = type.bytes == 4   ? bits_of(4)
                             : type.bytes == 2 ? bits_of(2)
                             : type.bytes == 8 ? bits_of(8)
                                               : bits_of(1);
  if (type.kind == ElementType::Kind::floating) {
    return type.bytes == 8   ? float_from<double>(bits)
           : type.bytes == 4 ? float_from<float>(static_cast<std::uint32_t>(bits))
                             : half_from(bits);
  }
  const std::uint64_t sign = std::uint64_t{1} << (8 * type.bytes - 1);
  if (type.kind == ElementType::Kind::unsigned_integer || (bits & sign) == 0)
    return static_cast<double>(bits);
  return -static_cast<double>(sign - (bits - sign));
}

template <typename Visit>
void for_each_value(const Array& array, Visit visit) {
  std::string room;
  const std::string_view bytes = array.bytes(room);
  const std::size_t count = array.count();
  if (!array.first_index_fastest) {
    for (std::size_t i = 0; i < count; ++i) visit(value_at(bytes, i, array.type));
    return;
  }
  const std::vector<std::size_t>& shape = array.shape;
  std::vector<std::size_t> index(shape.size()), strides(shape.size(), 1);
  for (std::size_t axis = 1; axis < shape.size(); ++axis) strides[axis] = strides[axis - 1] * shape[axis - 1];
  for (std::size_t i = 0, at = 0; i < count; ++i) {
    visit(value_at(bytes, at, array.type));
    for (std::size_t axis = shape.size(); axis-- > 0;) {
      at += strides[axis];
      if (++index[axis] < shape[axis]) break;
      at -= strides[axis] * std::exchange(index[axis], 0);
    }
  }
}

}  // namespace

std::size_t Array::count() const {
  return std::accumulate(shape.begin(), shape.end(), std::size_t{1}, std::multiplies<>());
}

bool Array::is_long() const { return count() > kMostListed; }

std::vector<float> Array::floats() const {
  std::vector<float> values;
  reserve_room(values, count());
  for_each_value(*this, [&](double value) {
    const bool fits = !(std::abs(value) > std::numeric_limits<float>::max());
    values.push_back(fits ? static_cast<float>(value) : HUGE_VALF);
  });
  return values;
}

void set_array(Field& field, Array array) {
  std::string items = array.is_long() ? "..., ..." : "";
  if (!array.is_long()) {
    for_each_value(array, [&](double value) {
      char digits[G_ASCII_DTOSTR_BUF_SIZE];
      items.append(items.empty() ? "" : ", ").append(g_ascii_dtostr(digits, sizeof digits, value));
    });
  }
  field.text = array.count() == 1 ? items : "[" + items + "]";
  field.array = std::make_shared<const Array>(std::move(array));
}

}  // namespace resstac::calibration
