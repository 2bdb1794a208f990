// cv::FileStorage::BASE64: a header that names the element type, then little-endian values.
#include <glib.h>

#include <cstdint>

#include "src/calibration/limits.hpp"
#include "src/calibration/syntax/parsers.hpp"
#include "src/calibration/syntax/strings.hpp"

namespace resstac::calibration {
namespace {

constexpr std::size_t kHeaderBytes = 24;
constexpr std::string_view kJsonMark = "$base64$";
constexpr std::string_view kThreeSpaces = "ICAg";  // the header is padded with them

template <typename Value>
void write_values(std::string_view bytes, Field& field) {
  if (bytes.size() % sizeof(Value) != 0)
    refuse(field, "holds base64 data that is cut short", "Copy the file again");
  std::string text = "[";
  for (; !bytes.empty(); bytes.remove_prefix(sizeof(Value))) {
    Value value;
    bytes.copy(reinterpret_cast<char*>(&value), sizeof value);
    char digits[G_ASCII_DTOSTR_BUF_SIZE];
    text.append(g_ascii_formatd(digits, sizeof digits, sizeof value == 8 ? "%.17g" : "%.10g", value)) += ' ';
    if (text.size() > kMaxFileBytes)
      refuse(field, "unpacks to more than the limit of " + std::to_string(kMaxFileBytes / kMebibyte) + " MiB",
             "In place of remap maps, save the cameras' parameters");
  }
  field.text = text + "]";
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
  const std::string_view values = std::string_view(bytes).substr(kHeaderBytes);
  switch (bytes[is_digit(bytes[0]) ? 1 : 0]) {  // after the number of channels
    case 'd':
      return write_values<double>(values, field);
    case 'f':
      return write_values<float>(values, field);
    case 'i':
      return write_values<std::int32_t>(values, field);
    case 's':
      return write_values<std::int16_t>(values, field);
    case 'w':
      return write_values<std::uint16_t>(values, field);
    default:
      return;  // no part of a calibration has another type
  }
}

}  // namespace resstac::calibration
