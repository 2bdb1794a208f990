// NumPy's .npy file, which is one array, and .npz, a zip archive of them. Nothing is ever unpickled.
#include <algorithm>
#include <memory>
#include <optional>
#include <utility>

#include "src/calibration/limits.hpp"
#include "src/calibration/syntax/array.hpp"
#include "src/calibration/syntax/foreign.hpp"
#include "src/calibration/syntax/parsers.hpp"
#include "src/calibration/syntax/strings.hpp"
#include "src/calibration/syntax/zip.hpp"
#include "src/calibration/wording.hpp"

namespace resstac::calibration {
namespace {

constexpr std::string_view kMagic = "\x93NUMPY";
constexpr std::string_view kExtension = ".npy";
constexpr std::size_t kHeadBytes = 16384;  // NumPy itself reads no header over 10,000 bytes
constexpr std::size_t kMostAxes = 64;
constexpr std::size_t kLongestWord = 256;

/// The first bytes of an .npy file, as many as are asked for, or all if it has fewer.
using Source = std::function<std::string_view(std::size_t count, std::string& room)>;

[[noreturn]] void refuse_damaged(const Field& field) {
  refuse(field, "is a NumPy array that is damaged or cut short",
         "Copy the file again in binary mode, or save it again");
}

/// The header is a Python literal: {'descr': '<f8', 'fortran_order': False, 'shape': (3, 3), }
std::string_view text_after(std::string_view header, const std::string& key, const Field& field) {
  const std::size_t at = std::min(header.rfind("'" + key + "'"), header.rfind('"' + key + '"'));
  const std::size_t colon = header.find(':', at);
  if (colon == std::string_view::npos) refuse_damaged(field);
  return trimmed(header.substr(colon + 1));
}

/// Removes the digits that `text` starts with. Anything past the size of a file counts as just past it.
std::size_t take_count(std::string_view& text) {
  std::uint64_t count = 0;
  for (; !text.empty() && is_digit(text[0]); text.remove_prefix(1))
    count = std::min<std::uint64_t>(count * 10 + (text[0] - '0'), kMaxFileBytes + 1);
  return count;
}

std::vector<std::size_t> read_shape(std::string_view text, const Field& field) {
  if (!starts_with(text, "(") || !contains(text, ')')) refuse_damaged(field);
  std::vector<std::size_t> shape;
  for (text = text.substr(1, text.find(')') - 1); !text.empty();) {
    if (is_digit(text[0]) && shape.size() < kMostAxes) {
      shape.push_back(take_count(text));
    } else if (contains(", L", text[0])) {  // Python 2 wrote 3L
      text.remove_prefix(1);
    } else {
      refuse_damaged(field);
    }
  }
  return shape;
}

std::optional<ElementType> number_type(char kind, std::size_t bytes, bool big_endian) {
  using Kind = ElementType::Kind;
  if (bytes != 1 && bytes != 2 && bytes != 4 && bytes != 8) return std::nullopt;
  if (kind == 'f' && bytes > 1) return ElementType{Kind::floating, bytes, big_endian};
  if (kind == 'i') return ElementType{Kind::signed_integer, bytes, big_endian};
  if (kind == 'u' || kind == 'b') return ElementType{Kind::unsigned_integer, bytes, big_endian};
  return std::nullopt;
}

/// Such as a lens model or a unit, which are ASCII.
std::string read_word(std::string_view bytes, std::size_t step, bool big_endian) {
  std::string word;
  for (; bytes.size() >= step && word.size() < kLongestWord; bytes.remove_prefix(step)) {
    const std::uint64_t code = unsigned_from(bytes.substr(0, step), big_endian);
    if (code == 0) break;
    word += code >= ' ' && code <= '~' ? static_cast<char>(code) : '?';
  }
  return word;
}

void read_array(Field& field, std::size_t size, const Source& source) {
  std::string room;
  const std::string_view head = source(kHeadBytes, room);
  if (!starts_with(head, kMagic) || head.size() < 12) refuse_damaged(field);
  if (head[6] < 1 || head[6] > 3) {
    refuse(field, "is in a version of NumPy's format other than 1 to 3",
           "Save the arrays as JSON, each with .tolist()");
  }
  const std::size_t header_start = head[6] == 1 ? 10 : 12;
  const std::uint64_t start = header_start + unsigned_from(head.substr(8, header_start - 8));
  if (start > size) refuse_damaged(field);
  const std::string_view header = head.substr(header_start, start - header_start);
  std::string_view type = text_after(header, "descr", field);
  if (starts_with(type, "[")) {
    field.unreadable = "an array of records";
    return;
  }
  if (type.size() < 4 || !contains("<>|=", type[1]) || start > head.size()) refuse_damaged(field);
  const bool big_endian = type[1] == '>';
  const char kind = type[2];
  type.remove_prefix(3);
  const std::size_t length = take_count(type);

  Array array;
  array.shape = read_shape(text_after(header, "shape", field), field);
  const std::string_view order = text_after(header, "fortran_order", field);
  array.first_index_fastest = starts_with(order, "True");
  if (!array.first_index_fastest && !starts_with(order, "False")) refuse_damaged(field);
  std::uint64_t count = 1;
  for (const std::size_t side : array.shape) count = std::min<std::uint64_t>(count * side, kMaxFileBytes + 1);

  if (const std::optional<ElementType> number = number_type(kind, length, big_endian)) {
    if (count * length > size - start) refuse_damaged(field);
    array.type = *number;
    array.bytes = [source, size, start](std::string& into) { return source(size, into).substr(start); };
    if (kind == 'f') field.element_type = "f";
    set_array(field, std::move(array));
  } else if (count == 1 && (kind == 'U' || kind == 'S')) {
    field.text = read_word(head.substr(start), kind == 'U' ? 4 : 1, big_endian);
  } else {
    field.unreadable = kind == 'O'   ? kObjectArray
                       : kind == 'c' ? "an array of complex numbers"
                       : kind == 'f' ? "an array of long doubles, whose layout depends on the machine"
                                     : "an array of something other than numbers";
  }
}

/// "K1" for "calib/K1.npy".
std::string array_name(std::string_view path) {
  path.remove_prefix(path.rfind('/') + 1);
  for (const std::string_view ending : {std::string_view(".gz"), kExtension, std::string_view(".NPY")})
    if (ends_with(path, ending)) path.remove_suffix(ending.size());
  return std::string(path);
}

void read_archive(const std::shared_ptr<const std::string>& archive, Document& document) {
  const std::vector<ZipMember> members = list_zip(*archive, document.file);
  for (const ZipMember& member : members) {
    const std::string name = array_name(member.name);
    // macOS adds a hidden twin of each file to an archive.
    if (!ends_with(member.name, kExtension) || starts_with(name, "._")) continue;
    const std::size_t slash = member.name.rfind('/');
    std::vector<std::string> keys = {name};
    if (slash != std::string::npos) keys.insert(keys.begin(), member.name.substr(0, slash));
    read_array(document.add(keys, 0, ""), member.size,
               [archive, member, file = document.file](std::size_t count, std::string& room) {
                 return unpack(member, count, room, file);
               });
  }
  if (!document.fields.empty()) return;
  if (std::any_of(members.begin(), members.end(),
                  [](const ZipMember& m) { return ends_with(m.name, ".pkl"); }))
    refuse_pickle(document.file);
  refuse(document.file, "this zip archive holds no NumPy arrays", "Unpack it and give the folder");
}

}  // namespace

bool is_numpy(std::string_view bytes) { return starts_with(bytes, kMagic) || is_zip(bytes); }

void parse_numpy(std::string bytes, Document& document) {
  const auto whole = std::make_shared<const std::string>(std::move(bytes));
  document.syntax = is_zip(*whole) ? kNpzSyntax : kNpySyntax;
  if (is_zip(*whole)) return read_archive(whole, document);
  read_array(document.add({array_name(document.file)}, 0, ""), whole->size(),
             [whole](std::size_t count, std::string&) { return std::string_view(*whole).substr(0, count); });
}

}  // namespace resstac::calibration
