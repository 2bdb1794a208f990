// Flattens YAML, JSON and XML trees into fields.
#include <algorithm>
#include <utility>

#include "src/calibration/limits.hpp"
#include "src/calibration/syntax/parsers.hpp"
#include "src/calibration/syntax/strings.hpp"
#include "src/calibration/wording.hpp"

namespace resstac::calibration {
namespace {

constexpr const char* kCheckFile =
    "Check that this is the calibration file, and remove what is not calibration";

bool holds_map(const Node& node) {
  return node.kind == Node::Kind::map || std::any_of(node.children.begin(), node.children.end(), holds_map);
}

std::string take_text(Node& node) {
  if (node.kind == Node::Kind::scalar) return std::move(node.text);
  std::string text;
  for (Node& child : node.children) {
    const std::string item = take_text(child);
    // An empty item must not vanish, or those after it would move up.
    text += (text.empty() ? "" : ", ") + (item.empty() ? "null" : item);
  }
  return "[" + text + "]";
}

bool is_data(const Node& node) { return folded(node.key) == "data" && !holds_map(node); }

bool is_matrix(const Node& node) {
  const auto is_part = [](const Node& child) {
    return is_data(child) || is_one_of(folded(child.key), {"rows", "cols", "columns", "dt", "dtype", "type",
                                                           "typeid", "shape", "sizes", "step"});
  };
  const auto& parts = node.children;
  const auto has_rows = [](const Node& child) { return folded(child.key) == "rows"; };
  return node.kind == Node::Kind::map && std::any_of(parts.begin(), parts.end(), is_data) &&
         (std::any_of(parts.begin(), parts.end(), has_rows) ||
          std::all_of(parts.begin(), parts.end(), is_part));
}

void add_matrix(Node& node, const std::vector<std::string>& keys, Document& document) {
  const auto part = [&](std::string_view name) {
    for (const Node& child : node.children)
      if (folded(child.key) == name) return without(std::string(trimmed(child.text).substr(0, 20)), {"\""});
    return std::string();
  };
  for (Node& child : node.children) {
    if (!is_data(child)) continue;
    Field& field = document.add(keys, node.line, take_text(child));
    field.rows = part("rows");
    field.columns = part("cols");
    field.element_type = part("dt");
    decode_base64(field);
  }
}

void add_fields(Node& node, std::vector<std::string>& keys, Document& document) {
  if (!holds_map(node)) {
    document.add(keys, node.line, take_text(node));
  } else if (!keys.empty() && is_matrix(node)) {
    add_matrix(node, keys, document);
  } else {
    for (std::size_t i = 0; i < node.children.size(); ++i) {
      keys.push_back(node.kind == Node::Kind::map ? node.children[i].key : std::to_string(i));
      add_fields(node.children[i], keys, document);
      keys.pop_back();
    }
  }
}

}  // namespace

void flatten(Node& root, Document& document) {
  std::vector<std::string> keys;
  add_fields(root, keys, document);
}

void refuse_too_large(const std::string& file) {
  refuse(
      file,
      "the file, unpacked, is larger than the limit of " + std::to_string(kMaxFileBytes / kMebibyte) + " MiB",
      "Give the calibration file itself; in place of remap maps, save the cameras' parameters");
}

void refuse_too_many_values(const std::string& file) {
  refuse(file, "there are more values than the limit of " + std::to_string(kMaxValues), kCheckFile);
}

void refuse_too_deep(const std::string& file) {
  refuse(file, "values are nested deeper than the limit of " + std::to_string(kMaxNesting) + " levels",
         kCheckFile);
}

void refuse_too_much_structure(const std::string& file) {
  refuse(file,
         "apart from lists of numbers, the text is larger than the limit of " +
             std::to_string(kMaxStructureBytes / kMebibyte) + " MiB",
         kCheckFile);
}

}  // namespace resstac::calibration
