// cv::FileStorage::BASE64: a header that names the element type, then little-endian values.
#include <glib.h>

#include <optional>
#include <utility>

#include "src/calibration/syntax/array.hpp"
#include "src/calibration/syntax/parsers.hpp"
#include "src/calibration/syntax/strings.hpp"

namespace resstac::calibration {
namespace {

constexpr std::size_t kHeaderBytes = 24;
constexpr std::string_view kJsonMark = "$base64$";
constexpr std::string_view kThreeSpaces = "ICAg";  // the header is padded with them

/// No part of a calibration has another type.
std::optional<ElementType> type_named(char letter) {
  using Kind = ElementType::Kind;
  if (letter == 'd' || letter == 'f') return ElementType{Kind::floating, letter == 'd' ? 8U : 4U};
  if (letter == 'i' || letter == 's') return ElementType{Kind::signed_integer, letter == 'i' ? 4U : 2U};
  if (letter == 'w') return ElementType{Kind::unsigned_integer, 2};
  return std::nullopt;
}

}  // namespace

void decode_base64(Field& field) {
  std::string_view text = trimmed(field.text);
  if (starts_with(text, kJsonMark)) text.remove_prefix(kJsonMark.size());
  if (text.size() < kHeaderBytes / 3 * 4 || text.substr(8, kThreeSpaces.size()) != kThreeSpaces) return;
  std::string bytes(text.size() / 4 * 3 + 3, '\0');
  gint state = 0;
  guint saved = 0;
  bytes.resize(g_base64_decode_step(text.data(), text.size(), reinterpret_cast<guchar*>(bytes.data()), &state,
                                    &saved));
  if (bytes.size() < kHeaderBytes) return;
  const std::optional<ElementType> type =
      type_named(bytes[is_digit(bytes[0]) ? 1 : 0]);  // after the channels
  if (!type) return;
  const std::size_t size = bytes.size() - kHeaderBytes;
  if (size % type->bytes != 0) refuse(field, "holds base64 data that is cut short", "Copy the file again");
  set_array(field, {*type, {size / type->bytes}, false, [bytes = std::move(bytes)](std::string&) {
                      return std::string_view(bytes).substr(kHeaderBytes);
                    }});
}

}  // namespace resstac::calibration
