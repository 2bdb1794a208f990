#include "src/calibration/syntax/document.hpp"

#include <algorithm>
#include <utility>

#include "src/calibration/limits.hpp"
#include "src/calibration/syntax/foreign.hpp"
#include "src/calibration/syntax/numbers.hpp"
#include "src/calibration/syntax/parsers.hpp"
#include "src/calibration/syntax/strings.hpp"
#include "src/calibration/syntax/text_file.hpp"
#include "src/calibration/wording.hpp"

namespace resstac::calibration {
namespace {

/// How many outer keys are left over once the innermost ones have spelled `key`; -1 if they do not.
int depth_of_match(const Field& field, std::string_view key) {
  for (int depth = static_cast<int>(field.path.size()) - 1; depth >= 0; --depth) {
    if (!ends_with(key, field.path[depth])) break;
    key.remove_suffix(field.path[depth].size());
    if (key.empty()) return depth;
  }
  return -1;
}

bool is_section(std::string_view line) {
  return line.size() > 2 && line.front() == '[' && line.back() == ']' && !contains(line, ',') &&
         !contains(line, ':') && !is_numeric(line);
}

/// As in "P_rect_00: 7.2e+02 0 ...": a row of numbers without brackets.
bool is_labelled_row(std::string_view line) {
  const std::size_t end = label_length(line);
  const std::string label = folded(line.substr(0, end));
  if (end == line.size() || !starts_with(label, "p") || contains(line, '=')) return false;
  const std::string_view value = trimmed(line.substr(end + 1));
  return is_digit(label.back()) && !value.empty() && is_digit(value.front()) &&
         value.find_first_of(kBlanks) != std::string_view::npos;
}

using Parser = void (*)(std::string_view, Document&);

Parser choose_parser(std::string_view text) {
  int assignments = 0, mappings = 0, rows = 0, lines = 0;
  bool has_section = false, is_flat = true, follows_label = false, has_row_below_label = false;
  for (text = text.substr(0, kMaxStructureBytes); !text.empty();) {
    const std::string_view whole = take_line(text), line = without_comment(whole);
    if (line.empty()) continue;
    if (lines++ == 0) {
      if (line.front() == '<') return parse_xml;
      if (line.front() == '{' || starts_with(line, "/*")) return parse_yaml;
    }
    // ROS's calibrator prints other notes, with colons and equals signs, before the text of ost.txt.
    if (is_labelled_row(line) || (has_section && line == "camera matrix")) return parse_labelled_lines;
    const std::size_t mark = line.find_first_of(":=");
    if (mark != std::string_view::npos) ++(line[mark] == '=' ? assignments : mappings);
    rows += is_numeric(line);
    has_section = has_section || is_section(line);
    // Scripts write "R:" and then bare rows of numbers, which YAML would want indented.
    const bool is_row = is_numeric(line) && !contains(line, '[') && !starts_with(line, "- ");
    if (follows_label && is_row && !is_blank(whole[0])) has_row_below_label = true;
    if (!is_numeric(line) && (is_blank(whole[0]) || starts_with(line, "- "))) is_flat = false;
    follows_label = line.back() == ':';
  }
  if (assignments > mappings) return parse_ini;
  if (is_flat && has_row_below_label) return parse_labelled_lines;
  return has_section || (rows > 0 && mappings == 0) ? parse_labelled_lines : parse_yaml;
}

}  // namespace

std::string Field::where() const {
  return file + (line > 0 ? ":" + std::to_string(line) : "") + ": " + excerpt(name);
}

void refuse(const Field& field, const std::string& problem, const std::string& remedy) {
  throw Error(Error::Kind::input, field.where() + " " + problem + ". " + remedy + ".");
}

void require_agreement(const Field& first, const Field& second) {
  if (same_value(first, second)) return;
  refuse(second, "contradicts " + first.where(),
         first.file == second.file ? "Remove the one that is wrong"
                                   : "Name the rig's own file, or its two files joined by a comma");
}

Field& Document::add(const std::vector<std::string>& keys, int line, std::string text) {
  if (fields.size() >= kMaxValues) refuse_too_many_values(file);
  Field& field = fields.emplace_back();
  field.file = file;
  field.line = line;
  field.name = joined(keys, ".");
  if (field.name.size() > kMaxKeyBytes) {
    refuse(field, "is longer than the limit of " + std::to_string(kMaxKeyBytes) + " bytes for a key",
           "Check that this is the calibration file");
  }
  for (const std::string& key : keys) field.path.push_back(folded(key));
  if (field.path.empty()) field.path.emplace_back();
  field.text = std::move(text);
  return field;
}

const Field* Document::find(std::string_view key) const {
  const std::string wanted = folded(key);
  const Field* found = nullptr;
  int least_depth = 0;
  for (const Field& field : fields) {
    const int depth = depth_of_match(field, wanted);
    if (depth < 0 || (found && depth >= least_depth)) continue;
    found = &field;
    least_depth = depth;
  }
  for (const Field& field : fields)
    if (found && &field != found && depth_of_match(field, wanted) == least_depth)
      require_agreement(*found, field);
  return found;
}

const Field& Document::require(const std::string& key) const {
  const Field* field = find(key);
  if (!field) refuse(file, "'" + key + "' is missing", "Add it, or export the calibration again");
  return *field;
}

bool Document::has(std::string_view key) const {
  const std::string wanted = folded(key);
  return std::any_of(fields.begin(), fields.end(),
                     [&](const Field& field) { return depth_of_match(field, wanted) >= 0; });
}

Document parse_document(std::string bytes, const std::string& file) {
  Document document;
  document.file = file;
  if (is_numpy(bytes)) {
    parse_numpy(std::move(bytes), document);
    return document;
  }
  const std::string text = decode_text(std::move(bytes), file);
  if (trimmed(text).empty()) refuse(file, "the file is empty", "Export the calibration again");
  document.foreign = explain_foreign_text(text, file);
  try {
    choose_parser(text)(text, document);
  } catch (const Error& error) {
    if (document.foreign.empty()) throw;
    throw Error(error.kind(), document.foreign);
  }
  return document;
}

}  // namespace resstac::calibration
