// OpenCV's XML, through GMarkup, which expands no entities of the file's own and does not recurse.
#include <glib.h>

#include <algorithm>
#include <exception>
#include <memory>
#include <utility>

#include "src/calibration/limits.hpp"
#include "src/calibration/syntax/parsers.hpp"
#include "src/calibration/syntax/room.hpp"
#include "src/calibration/syntax/strings.hpp"
#include "src/calibration/wording.hpp"

namespace resstac::calibration {
namespace {

struct TreeBuilder {
  const std::string& file;
  std::vector<Node> open{1};  // the first holds the root element
  std::size_t elements = 0;
  std::exception_ptr failure = nullptr;

  void start(const char* name, int line) {
    if (open.size() > kMaxNesting) refuse_too_deep(file);
    if (++elements > kMaxValues) refuse_too_many_values(file);
    Node& node = open.emplace_back();
    node.key = name;
    node.line = line;
  }

  void end() {
    Node node = std::move(open.back());
    open.pop_back();
    node.text.erase(node.text.find_last_not_of(kBlanks) + 1);
    node.text.erase(0, node.text.find_first_not_of(kBlanks));
    if (!node.children.empty()) {
      const auto is_item = [](const Node& child) { return child.key == "_"; };
      node.kind = std::all_of(node.children.begin(), node.children.end(), is_item) ? Node::Kind::list
                                                                                   : Node::Kind::map;
    }
    open.back().children.push_back(std::move(node));
  }
};

/// Runs a step for a GMarkup callback; an exception stops the parser and waits until it has returned.
template <typename Step>
void guarded(gpointer data, GError** error, Step step) {
  auto& builder = *static_cast<TreeBuilder*>(data);
  try {
    step(builder);
  } catch (...) {
    builder.failure = std::current_exception();
    g_set_error_literal(error, G_MARKUP_ERROR, G_MARKUP_ERROR_INVALID_CONTENT, "stopped");
  }
}

void on_start(GMarkupParseContext* context, const gchar* name, const gchar**, const gchar**, gpointer data,
              GError** error) {
  int line = 0;
  g_markup_parse_context_get_position(context, &line, nullptr);
  guarded(data, error, [&](TreeBuilder& builder) { builder.start(name, line); });
}

void on_end(GMarkupParseContext*, const gchar*, gpointer data, GError** error) {
  guarded(data, error, [](TreeBuilder& builder) { builder.end(); });
}

void on_text(GMarkupParseContext*, const gchar* text, gsize size, gpointer data, GError** error) {
  guarded(data, error, [&](TreeBuilder& builder) { builder.open.back().text.append(text, size); });
}

/// GMarkup takes seconds over the text of a map, so long text that follows a start tag goes round it.
bool feed(GMarkupParseContext* context, std::string_view text, TreeBuilder& builder, GError** error) {
  constexpr std::size_t kLongText = 4096;
  const auto parse = [&](std::string_view part) {
    return g_markup_parse_context_parse(context, part.data(), part.size(), error) != FALSE;
  };
  for (std::size_t close = text.find('>'); close != std::string_view::npos; close = text.find('>')) {
    const std::string_view content = text.substr(close + 1, text.find('<', close) - close - 1);
    const std::string_view whole = text.substr(0, close + 1 + content.size());
    text.remove_prefix(whole.size());
    if (content.size() < kLongText || contains(content, '&')) {
      if (!parse(whole)) return false;
      continue;
    }
    if (!parse(whole.substr(0, close))) return false;
    const std::size_t depth = builder.open.size();
    if (!parse(">")) return false;
    const bool has_opened = builder.open.size() > depth;
    const std::size_t lines = count_of(content, '\n');
    if (has_opened) {
      reserve_room(builder.open.back().text, content.size() + lines);
      builder.open.back().text = content;
    }
    // Its line ends keep GMarkup's line numbers right, but for one that starts a part. Blanks at the end of
    // a text are dropped again.
    if (!parse(" " + (has_opened ? std::string(lines, '\n') : std::string(content)))) return false;
  }
  return parse(text);
}

}  // namespace

void parse_xml(std::string_view text, Document& document) {
  document.syntax = "XML";
  // GMarkup keeps a tag's attributes on the stack.
  if (count_of(text, '=') > kMaxValues / 20)
    refuse(document.file, "there are more attributes than the limit of " + std::to_string(kMaxValues / 20),
           "Check that this is the calibration file");
  TreeBuilder builder{document.file};
  const GMarkupParser callbacks = {on_start, on_end, on_text, nullptr, nullptr};
  const std::unique_ptr<GMarkupParseContext, decltype(&g_markup_parse_context_free)> context(
      g_markup_parse_context_new(&callbacks, G_MARKUP_TREAT_CDATA_AS_TEXT, &builder, nullptr),
      g_markup_parse_context_free);
  GError* raw_error = nullptr;
  if (feed(context.get(), text, builder, &raw_error))
    g_markup_parse_context_end_parse(context.get(), &raw_error);
  const std::unique_ptr<GError, decltype(&g_error_free)> error(raw_error, g_error_free);
  if (builder.failure) std::rethrow_exception(builder.failure);
  if (error) {
    refuse(document.file,
           "this is not valid XML: " +
               std::string(error->message,
                           g_utf8_offset_to_pointer(error->message,
                                                    std::min(g_utf8_strlen(error->message, -1), 200L))),
           "Check the tags up to that line, and that the file is whole");
  }
  for (Node& root : builder.open.front().children) flatten(root, document);
}

}  // namespace resstac::calibration
