// A file's keys and values, in one shape for every syntax.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace resstac::calibration {

struct Array;

/// One value: a word, a number, or all the numbers of a list or matrix.
struct Field {
  std::string file;
  int line = 0;                   // 0 in a binary file
  std::string name;               // as spelled, with the keys it is nested in: "cam0.T_cam_imu"
  std::vector<std::string> path;  // the same keys, each folded(); never empty
  std::string text;               // a list keeps its brackets and commas
  std::string rows;               // these three are those of a {rows, cols, dt, data} matrix, else empty
  std::string columns;
  std::string element_type;
  std::shared_ptr<const Array> array;  // set if the numbers are stored in binary
  std::string unreadable;              // what it is, if it cannot be read: "an array of complex numbers"

  /// "rig.yaml:12: 'cam0.T_cam_imu'"
  std::string where() const;
};

/// Throws "<file>:<line>: '<key>' <problem>. <remedy>."
[[noreturn]] void refuse(const Field& field, const std::string& problem, const std::string& remedy);

/// Throws unless the two fields, which stand for the same thing, hold the same value.
void require_agreement(const Field& first, const Field& second);

constexpr const char* kObjectArray = "an object array, which is pickled and so is never loaded";
constexpr const char* kNpySyntax = "NumPy .npy";
constexpr const char* kNpzSyntax = "NumPy .npz";

struct Document {
  std::string file;
  std::string syntax;  // "YAML", "JSON", "XML", "INI", "text" or one of NumPy's
  std::vector<Field> fields;
  std::string foreign{};  // see explain_foreign_text()

  bool is_numpy() const { return syntax == kNpySyntax || syntax == kNpzSyntax; }

  /// Adds a field under the given keys, outermost first.
  Field& add(const std::vector<std::string>& keys, int line, std::string text);

  /// Case and punctuation do not matter, nor does nesting under further keys. Null if absent.
  /// Throws if the key is there twice with different values.
  const Field* find(std::string_view key) const;
  const Field& require(const std::string& key) const;
  bool has(std::string_view key) const;
};

/// Finds the encoding and the syntax from the content.
Document parse_document(std::string bytes, const std::string& file);

}  // namespace resstac::calibration
