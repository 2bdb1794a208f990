#include "src/calibration/syntax/text_file.hpp"

#include <glib.h>
#include <sys/stat.h>
#include <zlib.h>

#include <algorithm>
#include <cerrno>
#include <memory>
#include <string_view>
#include <utility>

#include "src/calibration/limits.hpp"
#include "src/calibration/syntax/foreign.hpp"
#include "src/calibration/syntax/parsers.hpp"
#include "src/calibration/syntax/room.hpp"
#include "src/calibration/syntax/strings.hpp"
#include "src/calibration/wording.hpp"

namespace resstac::calibration {
namespace {

using namespace std::string_view_literals;
using GlibText = std::unique_ptr<gchar, decltype(&g_free)>;

/// Null for encodings that keep ASCII as it is.
const char* wide_encoding(std::string_view bytes) {
  if (starts_with(bytes, "\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (starts_with(bytes, "\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (starts_with(bytes, "\xFF\xFE"sv)) return "UTF-16LE";
  if (starts_with(bytes, "\xFE\xFF"sv)) return "UTF-16BE";
  if (bytes.size() < 4) return nullptr;
  if (bytes[0] && !bytes[1] && bytes[2] && !bytes[3]) return "UTF-16LE";
  if (!bytes[0] && bytes[1] && !bytes[2] && bytes[3]) return "UTF-16BE";
  return nullptr;
}

bool is_control(char c) {
  return (static_cast<unsigned char>(c) < ' ') & (static_cast<unsigned char>(c - '\t') > '\r' - '\t');
}

/// Without an early exit, so that the compiler tests many bytes at once.
template <typename Test>
bool any_byte(std::string_view bytes, Test test) {
  unsigned char found = 0;
  for (const char c : bytes) found |= static_cast<unsigned char>(test(c));
  return found != 0;
}

/// Tabs, line feeds and printable ASCII are all that nearly every file holds, and need no cleaning.
bool is_unusual(char c) {
  return (static_cast<unsigned char>(c - ' ') > '~' - ' ') & (c != '\t') & (c != '\n');
}

[[noreturn]] void refuse_binary(std::string_view bytes, const std::string& file) {
  if (const std::string message = explain_foreign_binary(bytes, file); !message.empty())
    throw Error(Error::Kind::input, message);
  const std::size_t first = std::find_if(bytes.begin(), bytes.end(), is_control) - bytes.begin();
  const std::string_view start = bytes.substr(0, first + 512);
  if (std::count_if(start.begin(), start.end(), is_control) <= 2 && first >= 16) {
    refuse(file + ":" + std::to_string(1 + std::count(bytes.begin(), bytes.begin() + first, '\n')),
           "this line holds a control character (code " + std::to_string(bytes[first]) + ")",
           "Remove it, or copy the file again");
  }
  refuse(file, "this is binary data, not text",
         "Give the YAML, XML, JSON, NumPy or text file that the calibration tool wrote");
}

/// Takes Windows' and old Macs' line ends, and Windows' when they were converted twice.
void simplify_line_ends(std::string& text) {
  char* kept = text.data();
  for (const char *at = kept, *end = at + text.size(); at < end; ++at) {
    char c = *at;
    if (c == '\r') {
      at += at[1] == '\n' ? 1 : at[1] == '\r' && at[2] == '\n' ? 2 : 0;
      c = '\n';
    }
    *kept++ = c;
  }
  text.resize(kept - text.data());
}

/// Replaces in place, which works because no replacement is longer than what it replaces.
void simplify_characters(std::string& text) {
  constexpr std::pair<std::string_view, std::string_view> kReplacements[] = {
      {"\uFEFF", ""},   {"\u200B", ""},   {"\u00A0", " "}, {"\u2212", "-"},
      {"\u201C", "\""}, {"\u201D", "\""}, {"\u2018", "'"}, {"\u2019", "'"}};
  char* kept = text.data();
  for (const char *at = kept, *end = at + text.size(); at < end;) {
    if (*at == '\xC2' || *at == '\xE2' || *at == '\xEF') {
      const std::string_view rest(at, end - at);
      const auto* match = std::find_if(std::begin(kReplacements), std::end(kReplacements),
                                       [&](const auto& entry) { return starts_with(rest, entry.first); });
      if (match != std::end(kReplacements)) {
        kept = std::copy(match->second.begin(), match->second.end(), kept);
        at += match->first.size();
        continue;
      }
    }
    *kept++ = *at++;
  }
  text.resize(kept - text.data());
}

/// A tool's output may have been saved with the terminal's colour codes in it.
void remove_colour_codes(std::string& text) {
  for (std::size_t at = text.find("\x1B["); at != std::string::npos; at = text.find("\x1B[", at + 1)) {
    const std::size_t end = text.find_first_not_of("0123456789;", at + 2);
    if (end != std::string::npos && text[end] == 'm') std::fill_n(&text[at], end + 1 - at, '\x7F');
  }
  text.erase(std::remove(text.begin(), text.end(), '\x7F'), text.end());
}

/// Text that was pasted from a web page may bring the lines of a Markdown fence along.
void blank_fences(std::string& text) {
  for (std::size_t at = text.find("```"); at != std::string::npos; at = text.find("```", at + 1)) {
    if (at > 0 && text[at - 1] != '\n') continue;
    for (std::size_t i = at; i < text.size() && (text[i] == '`' || is_letter(text[i])); ++i) text[i] = ' ';
  }
}

}  // namespace

std::string read_file(const std::string& path) {
  const auto refuse_unreadable = [&](const std::string& cause) {
    refuse(path, "cannot be read: " + cause, "Check the path and its permissions");
  };
  struct stat status {};
  if (stat(path.c_str(), &status) != 0) refuse_unreadable(g_strerror(errno));
  // A pipe or a device could block for ever, and the file is read again whenever the stream's size changes.
  if (!S_ISREG(status.st_mode)) refuse(path, "this is not a regular file", "Save the calibration to a file");
  if (static_cast<std::uint64_t>(status.st_size) > kMaxFileBytes) refuse_too_large(path);

  const std::unique_ptr<gzFile_s, decltype(&gzclose)> file(gzopen(path.c_str(), "rbe"), gzclose);
  if (!file) refuse_unreadable(g_strerror(errno));
  std::string bytes, chunk(65536, '\0');
  reserve_room(bytes, status.st_size);
  int count = 0;
  while ((count = gzread(file.get(), chunk.data(), chunk.size())) > 0) {
    if (bytes.size() + count > kMaxFileBytes) refuse_too_large(path);
    const bool first_of_many = bytes.empty() && static_cast<std::size_t>(count) == chunk.size();
    if (first_of_many && !wide_encoding(chunk) && !is_numpy(chunk) &&
        any_byte({chunk.data(), 512}, is_control))
      refuse_binary(chunk, path);
    // Few and large steps, as each copies all that has been unpacked.
    if (bytes.size() + count > bytes.capacity())
      reserve_room(bytes, std::min(16 * (bytes.size() + count), kMaxFileBytes));
    bytes.append(chunk, 0, count);
  }
  int error = Z_OK;
  gzerror(file.get(), &error);
  if (error == Z_ERRNO) refuse_unreadable(g_strerror(errno));
  if (error != Z_OK) refuse(path, "the gzip data is damaged or cut short", "Copy the file again");
  return bytes;
}

std::string decode_text(std::string bytes, const std::string& file) {
  if (const char* encoding = wide_encoding(bytes)) {
    gsize size = 0;
    const GlibText text(g_convert(bytes.data(), bytes.size(), "UTF-8", encoding, nullptr, &size, nullptr),
                        g_free);
    if (!text) refuse(file, std::string("the text is not valid ") + encoding, "Save it again as UTF-8");
    bytes.assign(text.get(), size);
  }
  // Old editors end a file with Ctrl-Z, and C programs with a zero.
  bytes.erase(bytes.find_last_not_of("\0\x1A"sv) + 1);
  if (any_byte(bytes, [](char c) { return is_unusual(c); })) {
    if (contains(bytes, '\x1B')) remove_colour_codes(bytes);
    if (any_byte(bytes, [](char c) { return is_control(c); })) refuse_binary(bytes, file);
    if (contains(bytes, '\r')) simplify_line_ends(bytes);
    if (contains(bytes, '\f')) std::replace(bytes.begin(), bytes.end(), '\f', '\n');
    if (contains(bytes, '\v')) std::replace(bytes.begin(), bytes.end(), '\v', ' ');
    const auto is_high = [](char c) { return static_cast<unsigned char>(c) > 127; };
    if (any_byte(bytes, is_high)) {
      // Keys and numbers are ASCII in every code page, so the rest need not be understood.
      if (g_utf8_validate(bytes.data(), bytes.size(), nullptr)) {
        simplify_characters(bytes);
      } else {
        for (char& c : bytes) c = is_high(c) ? '?' : c;
      }
    }
  }
  blank_fences(bytes);
  return bytes;
}

}  // namespace resstac::calibration
