// The syntaxes that are read a line at a time.
#include <glib.h>

#include <cstdlib>
#include <memory>

#include "src/calibration/limits.hpp"
#include "src/calibration/syntax/numbers.hpp"
#include "src/calibration/syntax/parsers.hpp"
#include "src/calibration/syntax/strings.hpp"
#include "src/calibration/wording.hpp"

namespace resstac::calibration {
namespace {

using GlibStrings = std::unique_ptr<gchar*, decltype(&g_strfreev)>;

std::vector<std::string> keys_of(std::string_view section, std::string_view key) {
  if (section.empty()) return {std::string(key)};
  return {std::string(section), std::string(key)};
}

std::string ini_value(const char* value) {
  const std::string text = without(value, {"\"", "'"});
  // Within brackets a semicolon ends a matrix's row; elsewhere it starts a comment.
  const std::size_t bracket = text.rfind(']');
  const bool is_list = starts_with(trimmed(text), "[") && bracket != std::string_view::npos;
  return std::string(trimmed(text.substr(0, text.find(';', is_list ? bracket : 0))));
}

/// GKeyFile takes no keys before a section, no wrapped lists and few kinds of comment, and lets a repeated
/// key replace the first. So each key gets its line number in front, which also serves the messages.
std::string as_key_file(std::string_view text, const std::string& file) {
  std::string result = "[_]";
  std::size_t sections = 0;
  for (int number = 1; !text.empty(); ++number) {
    const std::string_view line = without_comment(take_line(text));
    const std::size_t equals = line.find('=');
    if (is_numeric(line) && result.back() != ']') {
      result += " " + std::string(line);
    } else if (starts_with(line, "[") && contains(line, ']')) {
      if (++sections > kMaxValues / 100) refuse_too_many_values(file);
      result += "\n[" + std::string(trimmed(line.substr(1, line.find(']') - 1))) + "]";
    } else if (equals != std::string_view::npos) {
      result += "\n" + std::to_string(number) + " " +
                without(std::string(line.substr(0, equals)), {"[", "]"}) + std::string(line.substr(equals));
    } else if (!line.empty()) {
      refuse(file + ":" + std::to_string(number), excerpt(line) + " is neither key=value nor a [section]",
             "Correct the line, or start it with # if it is a comment");
    }
  }
  return result + "\n";
}

}  // namespace

std::string_view without_comment(std::string_view line) {
  line = trimmed(line);
  if (starts_with(line, ";") || starts_with(line, "//") || starts_with(line, "%")) return {};
  return trimmed(line.substr(0, std::min(line.find('#'), line.find(" //"))));
}

std::size_t label_length(std::string_view line) {
  if (contains(line, ':')) return line.find(':');
  const std::size_t gap = line.find_first_of(kBlanks);
  return gap != std::string_view::npos && is_numeric(line.substr(gap)) ? gap : line.size();
}

void parse_ini(std::string_view text, Document& document) {
  document.syntax = "INI";
  if (text.size() > kMaxStructureBytes) refuse_too_much_structure(document.file);
  const std::string data = as_key_file(text, document.file);
  const std::unique_ptr<GKeyFile, decltype(&g_key_file_unref)> file(g_key_file_new(), g_key_file_unref);
  if (!g_key_file_load_from_data(file.get(), data.data(), data.size(), G_KEY_FILE_NONE, nullptr))
    refuse(document.file, "a [section] has no valid name", "Correct it, or export the calibration again");
  const GlibStrings sections(g_key_file_get_groups(file.get(), nullptr), g_strfreev);
  for (gchar** section = sections.get(); *section; ++section) {
    const GlibStrings keys(g_key_file_get_keys(file.get(), *section, nullptr, nullptr), g_strfreev);
    for (gchar** key = keys.get(); key && *key; ++key) {
      const std::unique_ptr<gchar, decltype(&g_free)> value(
          g_key_file_get_value(file.get(), *section, *key, nullptr), g_free);
      char* name = nullptr;
      const auto line = static_cast<int>(std::strtol(*key, &name, 10));
      document.add(keys_of(std::string_view(*section) == "_" ? "" : *section, trimmed(name)), line,
                   ini_value(value ? value.get() : ""));
    }
  }
}

void parse_labelled_lines(std::string_view text, Document& document) {
  document.syntax = "text";
  if (text.size() > kMaxStructureBytes) refuse_too_much_structure(document.file);
  std::string_view section;
  for (int number = 1; !text.empty(); ++number) {
    const std::string_view line = without_comment(take_line(text));
    if (line.empty() || line == "---") continue;
    // A word among numbers, such as "nan", stays with them to be refused there.
    const std::string_view first = line.substr(0, line.find_first_of(kBlanks));
    if (!contains(line, ':') && (is_numeric(first) || is_one_of(folded(first), {"nan", "inf"}))) {
      if (document.fields.empty()) document.add({}, number, "");
      std::string& value = document.fields.back().text;
      value += (value.empty() ? "" : "\n") + std::string(line);
    } else if (line.front() == '[' && line.back() == ']') {
      section = line.substr(1, line.size() - 2);
    } else {
      const std::size_t end = label_length(line);
      document.add(keys_of(section, trimmed(line.substr(0, end))), number,
                   std::string(trimmed(line.substr(std::min(end + 1, line.size())))));
    }
  }
}

}  // namespace resstac::calibration
