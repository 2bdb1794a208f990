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

bool is_control(char c) { return static_cast<unsigned char>(c) < ' ' && (c < '\t' || c > '\r'); }

[[noreturn]] void refuse_binary(std::string_view bytes, const std::string& file) {
  if (starts_with(bytes, "PK\3\4") || starts_with(bytes, "\x93NUMPY") || starts_with(bytes, "\x80")) {
    refuse(file, "this is an archive, or a NumPy or pickle file, not text",
           "Unpack it, or save K1, D1, K2, D2, R and T as JSON, each array with .tolist()");
  }
  if (starts_with(bytes, "MATLAB "))
    refuse(file, "this is a MAT file, not text",
           "In MATLAB, save jsonencode(toStruct(stereoParams)) to a file");
  if (bytes.size() > 262 && bytes.substr(257, 5) == "ustar")
    refuse(file, "this is a tar archive", "Unpack it and give the folder");
  const std::size_t first = std::find_if(bytes.begin(), bytes.end(), is_control) - bytes.begin();
  const std::string_view start = bytes.substr(0, first + 512);
  if (std::count_if(start.begin(), start.end(), is_control) <= 2 && first >= 16) {
    refuse(file + ":" + std::to_string(1 + std::count(bytes.begin(), bytes.begin() + first, '\n')),
           "this line holds a control character (code " + std::to_string(bytes[first]) + ")",
           "Remove it, or copy the file again");
  }
  refuse(file, "this is binary data, not text",
         "Give the YAML, XML, JSON or text file that the calibration tool wrote");
}

[[noreturn]] void refuse_size(const std::string& file) {
  refuse(file, "the file is larger than the limit of " + std::to_string(kMaxFileBytes / kMebibyte) + " MiB",
         "Give the calibration file itself; in place of remap maps, save the cameras' parameters");
}

/// Replaces in place, which works because no replacement is longer than what it replaces.
void simplify_characters(std::string& text) {
  constexpr std::pair<std::string_view, std::string_view> kReplacements[] = {
      {"\r\r\n", "\n"}, {"\r\n", "\n"},  {"\r", "\n"},    {"\f", "\n"},    {"\v", " "},
      {"\uFEFF", ""},   {"\u200B", ""},  {"\u00A0", " "}, {"\u2212", "-"}, {"\u201C", "\""},
      {"\u201D", "\""}, {"\u2018", "'"}, {"\u2019", "'"}};
  std::size_t kept = 0;
  for (std::size_t at = 0; at < text.size();) {
    const auto byte = static_cast<unsigned char>(text[at]);
    if ((byte > '\n' && byte < ' ') || byte >= 0xC2) {
      const std::string_view rest = std::string_view(text).substr(at);
      const auto* match = std::find_if(std::begin(kReplacements), std::end(kReplacements),
                                       [&](const auto& entry) { return starts_with(rest, entry.first); });
      if (match != std::end(kReplacements)) {
        for (const char c : match->second) text[kept++] = c;
        at += match->first.size();
        continue;
      }
    }
    text[kept++] = text[at++];
  }
  text.resize(kept);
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
  if (static_cast<std::uint64_t>(status.st_size) > kMaxFileBytes) refuse_size(path);

  const std::unique_ptr<gzFile_s, decltype(&gzclose)> file(gzopen(path.c_str(), "rbe"), gzclose);
  if (!file) refuse_unreadable(g_strerror(errno));
  std::string bytes, chunk(65536, '\0');
  int count = 0;
  while ((count = gzread(file.get(), chunk.data(), chunk.size())) > 0) {
    if (bytes.size() + count > kMaxFileBytes) refuse_size(path);
    const bool first_of_many = bytes.empty() && static_cast<std::size_t>(count) == chunk.size();
    if (first_of_many && !wide_encoding(chunk) && std::any_of(chunk.begin(), chunk.begin() + 512, is_control))
      refuse_binary(chunk, path);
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
  if (contains(bytes, '\x1B')) remove_colour_codes(bytes);
  if (std::any_of(bytes.begin(), bytes.end(), is_control)) refuse_binary(bytes, file);
  if (!g_utf8_validate(bytes.data(), bytes.size(), nullptr)) {
    // Keys and numbers are ASCII in every code page, so the rest need not be understood.
    std::replace_if(
        bytes.begin(), bytes.end(), [](char c) { return static_cast<unsigned char>(c) > 127; }, '?');
  }
  simplify_characters(bytes);
  blank_fences(bytes);
  return bytes;
}

}  // namespace resstac::calibration
