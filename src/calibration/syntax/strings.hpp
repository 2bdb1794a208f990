// ASCII string helpers that no locale affects.
#pragma once

#include <algorithm>
#include <initializer_list>
#include <string>
#include <string_view>

namespace resstac::calibration {

constexpr std::string_view kDigits = "0123456789";
constexpr std::string_view kBlanks = " \t\n";

/// For loops over the millions of characters in a map.
class CharacterSet {
 public:
  constexpr explicit CharacterSet(std::string_view members) {
    for (const char c : members) has_[static_cast<unsigned char>(c)] = true;
  }

  constexpr bool has(char c) const { return has_[static_cast<unsigned char>(c)]; }

  /// How many of the text's first characters are members.
  std::size_t span(std::string_view text) const {
    return std::find_if(text.begin(), text.end(), [this](char c) { return !has(c); }) - text.begin();
  }

 private:
  bool has_[256] = {};
};

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline bool is_letter(char c) { return (c | 0x20) >= 'a' && (c | 0x20) <= 'z'; }
inline bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\n'; }

inline bool starts_with(std::string_view text, std::string_view start) {
  return text.substr(0, start.size()) == start;
}

inline bool ends_with(std::string_view text, std::string_view end) {
  return text.size() >= end.size() && text.substr(text.size() - end.size()) == end;
}

inline bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

inline bool contains(std::string_view text, char c) { return text.find(c) != std::string_view::npos; }

/// Counts in bytes, a block at a time, which compilers make many times as fast as std::count.
inline std::size_t count_of(std::string_view text, char wanted) {
  constexpr std::size_t kBlock = 240;
  std::size_t count = 0;
  for (std::size_t at = 0; at < text.size(); at += kBlock) {
    unsigned char in_block = 0;
    for (const char c : text.substr(at, kBlock)) in_block += c == wanted;
    count += in_block;
  }
  return count;
}

inline bool is_one_of(std::string_view text, std::initializer_list<std::string_view> choices) {
  return std::find(choices.begin(), choices.end(), text) != choices.end();
}

inline std::string_view trimmed(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

/// Removes the first line from `text` and returns it without its line end.
inline std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(text.size(), line.size() + 1));
  return line;
}

/// Letters in lower case and digits only, so that Camera_Matrix and cameraMatrix are one key.
inline std::string folded(std::string_view text) {
  std::string result;
  for (const char c : text)
    if (is_letter(c) || is_digit(c)) result += static_cast<char>(c | 0x20);
  return result;
}

/// `text` without any of `words`, which are removed in their order.
inline std::string without(std::string text, std::initializer_list<std::string_view> words) {
  for (const std::string_view word : words) {
    std::size_t kept = text.find(word);
    if (kept == std::string::npos) continue;
    for (std::size_t at = kept; at < text.size();) {
      if (text.compare(at, word.size(), word) == 0) {
        at += word.size();
      } else {
        text[kept++] = text[at++];
      }
    }
    text.resize(kept);
  }
  return text;
}

/// A file's own text for a message: short, on one line, and ASCII.
inline std::string excerpt(std::string_view text) {
  constexpr std::size_t kLongest = 80;
  std::string result(text.substr(0, kLongest));
  for (char& c : result) c = is_blank(c) ? ' ' : (c < ' ' || c > '~') ? '?' : c;
  return "'" + result + (text.size() > kLongest ? "...'" : "'");
}

}  // namespace resstac::calibration
