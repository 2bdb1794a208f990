// One parser for each syntax. Each takes decoded text and fills in a document whose file is set.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "src/calibration/syntax/document.hpp"

namespace resstac::calibration {

void parse_yaml(std::string_view text, Document& document);  // JSON too
void parse_xml(std::string_view text, Document& document);
void parse_ini(std::string_view text, Document& document);
/// KITTI's "P0: 1 2 3" and ost.txt's label above rows of numbers. Numbers before any label get no key.
void parse_labelled_lines(std::string_view text, Document& document);

/// True for the start of an .npy or .npz file, which is parsed from its bytes, not from decoded text.
bool is_numpy(std::string_view bytes);
void parse_numpy(std::string bytes, Document& document);

/// The line, trimmed, without a comment: one that starts it with #, ; or //, or ends it with # or //.
std::string_view without_comment(std::string_view line);

/// A line's label ends at its colon, or else before its numbers, or else with the line.
std::size_t label_length(std::string_view line);

/// What the nested syntaxes build before it is flattened into fields.
struct Node {
  enum class Kind { scalar, list, map };

  Kind kind = Kind::scalar;
  std::string key;  // within the parent, if that is a map
  int line = 0;
  std::string text;
  std::vector<Node> children;
};

/// Turns a matrix's base64 data into an array, and leaves any other text as it is.
void decode_base64(Field& field);

/// Moves the tree's values into the document.
void flatten(Node& root, Document& document);

[[noreturn]] void refuse_too_large(const std::string& file);
[[noreturn]] void refuse_too_many_values(const std::string& file);
[[noreturn]] void refuse_too_deep(const std::string& file);
[[noreturn]] void refuse_too_much_structure(const std::string& file);

}  // namespace resstac::calibration
