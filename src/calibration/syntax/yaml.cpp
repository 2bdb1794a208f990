// YAML and JSON, through yaml-cpp's events, so that depth and aliases are bounded while they are read.
// cv::FileStorage is not used: it refuses plain YAML, and recurses without limit on nested input.
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/mark.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <cstdlib>
#include <map>
#include <optional>
#include <set>
#include <sstream>
#include <utility>

#include "src/calibration/limits.hpp"
#include "src/calibration/syntax/numbers.hpp"
#include "src/calibration/syntax/parsers.hpp"
#include "src/calibration/syntax/strings.hpp"
#include "src/calibration/syntax/yaml_dialect.hpp"
#include "src/calibration/wording.hpp"

namespace resstac::calibration {
namespace {

/// Puts what "<<" brings in among the map's own keys, which win.
void merge_keys(Node& map) {
  std::vector<Node> own, merged;
  for (Node& child : map.children) (child.key == "<<" ? merged : own).push_back(std::move(child));
  std::set<std::string> taken;
  if (!merged.empty())
    for (const Node& child : own) taken.insert(child.key);
  const auto inherit = [&](Node& parent) {
    for (Node& child : parent.children)
      if (taken.insert(child.key).second) own.push_back(std::move(child));
  };
  for (Node& source : merged) {
    if (source.kind == Node::Kind::map) {
      inherit(source);
    } else {
      for (Node& parent : source.children) inherit(parent);
    }
  }
  map.children = std::move(own);
}

class TreeBuilder final : public YAML::EventHandler {
 public:
  TreeBuilder(StandardYaml& yaml, Document& document) : yaml_(yaml), document_(document) {}

  int line_of(const YAML::Mark& mark) const {
    return yaml_.source_lines[std::clamp<int>(mark.line, 0, yaml_.source_lines.size() - 1)];
  }

  void OnDocumentStart(const YAML::Mark& mark) override {
    // On a stray comma yaml-cpp reports empty documents for ever.
    if (mark.pos == document_start_) throw YAML::ParserException(mark, "unexpected character");
    document_start_ = mark.pos;
    anchors_.clear();
  }
  void OnDocumentEnd() override {}

  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    // In JSON, {"fx": 700,25} would otherwise pass as fx = 700 and a key 25 without a value.
    const Node* key = !open_.empty() && open_.back().key ? &*open_.back().key : nullptr;
    if (key && is_numeric(key->text) && open_.back().is_flow) {
      refuse(document_.file + ":" + std::to_string(key->line),
             excerpt(key->text) + " follows a comma and belongs to no key",
             "Close every bracket, and write decimals with a point");
    }
    OnScalar(mark, "", anchor, "");
  }

  void OnScalar(const YAML::Mark& mark, const std::string&, YAML::anchor_t anchor,
                const std::string& value) override {
    Node node = make_node(Node::Kind::scalar, mark);
    node.text = value;
    if (!value.empty() && value[0] == kListMark) {
      const std::size_t index = std::strtoul(value.c_str() + 1, nullptr, 10);
      if (index < yaml_.lists.size()) node.text = std::exchange(yaml_.lists[index], {});
    }
    attach(std::move(node), anchor);
  }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end())
      throw YAML::ParserException(mark, "an alias refers to the value that holds it");
    charge_copy(found->second, open_.size());
    attach(found->second, YAML::NullAnchor);
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value style) override {
    open(make_node(Node::Kind::list, mark), tag, anchor, style);
  }
  void OnSequenceEnd() override { close(); }

  void OnMapStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value style) override {
    open(make_node(Node::Kind::map, mark), tag, anchor, style);
  }
  void OnMapEnd() override { close(); }

 private:
  struct Open {
    Node node;
    YAML::anchor_t anchor;
    bool is_flow;
    bool is_numpy;
    std::optional<Node> key;  // read, and waiting for its value
  };

  Node make_node(Node::Kind kind, const YAML::Mark& mark) {
    count_node();
    Node node;
    node.kind = kind;
    node.line = line_of(mark);
    return node;
  }

  // Keys are nodes too, hence twice the limit.
  void count_node() {
    if (++nodes_ > 2 * kMaxValues) refuse_too_many_values(document_.file);
  }

  /// Copies count towards the limits, or a few lines of aliases could fill the memory.
  void charge_copy(const Node& node, std::size_t depth) {
    count_node();
    if (depth > kMaxNesting) refuse_too_deep(document_.file);
    copied_bytes_ += node.key.size() + node.text.size();
    if (copied_bytes_ > kMaxStructureBytes) refuse_too_much_structure(document_.file);
    for (const Node& child : node.children) charge_copy(child, depth + 1);
  }

  void open(Node node, const std::string& tag, YAML::anchor_t anchor, YAML::EmitterStyle::value style) {
    if (open_.size() >= kMaxNesting) refuse_too_deep(document_.file);
    open_.push_back(
        {std::move(node), anchor, style == YAML::EmitterStyle::Flow, contains(tag, "numpy"), std::nullopt});
  }

  void close() {
    Open finished = std::move(open_.back());
    open_.pop_back();
    if (finished.is_numpy)
      finished.node = {Node::Kind::scalar, {}, finished.node.line, std::string(kNumpyObject), {}};
    if (finished.node.kind == Node::Kind::map) merge_keys(finished.node);
    attach(std::move(finished.node), finished.anchor);
  }

  void attach(Node node, YAML::anchor_t anchor) {
    if (anchor != YAML::NullAnchor) {
      charge_copy(node, 0);
      anchors_[anchor] = node;
    }
    if (open_.empty()) {
      if (node.kind != Node::Kind::scalar) flatten(node, document_);
      return;
    }
    Open& parent = open_.back();
    if (parent.node.kind == Node::Kind::map) {
      if (!parent.key) {
        parent.key = std::move(node);
        return;
      }
      node.key = std::move(parent.key->text);
      node.line = parent.key->line;
      parent.key.reset();
    }
    parent.node.children.push_back(std::move(node));
  }

  StandardYaml& yaml_;
  Document& document_;
  std::vector<Open> open_;
  std::map<YAML::anchor_t, Node> anchors_;
  std::size_t nodes_ = 0;
  std::size_t copied_bytes_ = 0;
  int document_start_ = -2;
};

struct SyntaxError {
  int line;
  std::string problem;
};

std::optional<SyntaxError> parse_with_tab_width(std::string_view text, int tab_width, Document& document) {
  StandardYaml yaml = standardise_yaml(text, document.file, tab_width);
  document.syntax = yaml.is_json ? "JSON" : "YAML";
  document.fields.clear();
  TreeBuilder builder(yaml, document);
  std::istringstream stream(yaml.text);
  try {
    YAML::Parser parser(stream);
    while (parser.HandleNextDocument(builder)) {
    }
  } catch (const YAML::Exception& error) {
    return SyntaxError{builder.line_of(error.mark), error.msg};
  }
  return std::nullopt;
}

}  // namespace

void parse_yaml(std::string_view text, Document& document) {
  const std::optional<SyntaxError> error = parse_with_tab_width(text, 8, document);
  if (!error) return;
  // Where tabs and spaces are mixed, the editor's tab width is one with which the lines fit together.
  if (text.size() <= kMaxStructureBytes &&
      (contains(text, "\n\t") || contains(text, " \t") || starts_with(text, "\t"))) {
    for (const int tab_width : {4, 2, 3, 1})
      if (!parse_with_tab_width(text, tab_width, document)) return;
  }
  refuse(document.file + ":" + std::to_string(error->line),
         "this is not valid " + document.syntax + ": " + excerpt(error->problem),
         "Check the indentation, brackets and quotes up to this line, and that the file is whole");
}

}  // namespace resstac::calibration
