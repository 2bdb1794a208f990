#include "tools/measure/report.hpp"

#include <glib.h>

#include <algorithm>
#include <cmath>

#include "tools/cli/output.hpp"

namespace resstac::measure {

std::string table(const std::vector<Row>& rows, std::size_t label_columns) {
  std::vector<std::size_t> widths;
  for (const Row& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
  }
  std::string lines;
  for (const Row& row : rows) {
    std::string line;
    for (std::size_t i = 0; i < row.size(); ++i) {
      const std::string padding(widths[i] - row[i].size(), ' ');
      line += (i < label_columns ? row[i] + padding : padding + row[i]) + "  ";
    }
    lines += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  }
  return lines;
}

std::string fixed(double value, int decimals) {
  return std::isnan(value) ? "-" : cli::format("%.*f", decimals, value);
}

namespace json {

std::string text(const std::string& value) {
  g_autofree gchar* valid = g_utf8_make_valid(value.c_str(), -1);
  std::string quoted = "\"";
  for (const char* letter = valid; *letter != '\0'; ++letter) {
    if (*letter == '"' || *letter == '\\') quoted += '\\';
    quoted += g_ascii_iscntrl(*letter) ? cli::format("\\u%04x", *letter) : std::string(1, *letter);
  }
  return quoted + "\"";
}

std::string number(double value) {
  return std::isfinite(value) ? cli::format("%.15g", std::round(value * 1e4) / 1e4) : "null";
}

std::string array(const std::vector<std::string>& items) {
  std::string list;
  for (const std::string& item : items) list += (list.empty() ? "" : ", ") + item;
  return "[" + list + "]";
}

std::string object(const Members& members) {
  std::string list;
  for (const auto& [name, value] : members) list += (list.empty() ? "" : ", ") + text(name) + ": " + value;
  return "{" + list + "}";
}

std::string object_of_texts(const std::map<std::string, std::string>& members) {
  Members quoted;
  for (const auto& [name, value] : members) quoted.emplace_back(name, text(value));
  return object(quoted);
}

}  // namespace json
}  // namespace resstac::measure
