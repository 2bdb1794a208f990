#include "tests/calibration/support.hpp"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <iterator>

#include "resstac/resstac.hpp"

namespace resstac::test {
namespace {

template <typename Values>
double largest_difference(const Values& a, const Values& b) {
  double largest = 0;
  // A list of coefficients may leave out trailing zeros.
  for (std::size_t i = 0; i < std::max(a.size(), b.size()); ++i)
    largest = std::max(largest, std::abs((i < a.size() ? a[i] : 0) - (i < b.size() ? b[i] : 0)));
  return largest;
}

}  // namespace

const char* const kSmallRig = R"(image_size: [640, 480]
K1: [500.5, 0, 320.25, 0, 501.5, 240.75, 0, 0, 1]
D1: [-0.25, 0.125, 0.001, -0.002, 0.03]
K2: [510.5, 0, 318.25, 0, 511.5, 243.75, 0, 0, 1]
D2: [-0.2, 0.1, -0.003, 0.004, 0.02]
R: [0.9998, 0, 0.019999, 0, 1, 0, -0.019999, 0, 0.9998]
T: [-0.1, 0, 0]
)";

std::string read_text(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  REQUIRE(file.good());
  return {std::istreambuf_iterator<char>(file), {}};
}

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  REQUIRE_MESSAGE(text.find(from) != std::string::npos, "no '", from, "' in ", text);
  for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size()))
    text.replace(at, from.size(), to);
  return text;
}

const RigFormat& format_named(const std::string& name) {
  const auto found = std::find_if(rig_formats().begin(), rig_formats().end(),
                                  [&](const RigFormat& format) { return format.name == name; });
  REQUIRE(found != rig_formats().end());
  return *found;
}

Rig usual_rig(const RigFormat& format) { return format.rectified ? rectified_rig() : raw_rig(); }

std::vector<std::string> files_of(const std::string& location) { return load_rig(location).files; }

std::string text_in_format(const std::string& name) {
  const TempFolder folder;
  const RigFormat& format = format_named(name);
  return read_text(files_of(format.write(usual_rig(format), folder.path())).front());
}

Rig load_text(const std::string& text, const LoadOptions& options) {
  const TempFolder folder;
  return load_rig(folder.write("rig.cal", text), options);
}

void check_same_rig(const Rig& actual, const Rig& expected, double tolerance) {
  CHECK(actual.form == expected.form);
  CHECK(actual.model == expected.model);
  if (actual.size.known() && expected.size.known()) CHECK(actual.size == expected.size);
  CHECK(largest_difference(actual.left.matrix, expected.left.matrix) <= tolerance);
  CHECK(largest_difference(actual.right.matrix, expected.right.matrix) <= tolerance);
  CHECK(largest_difference(actual.left.distortion, expected.left.distortion) <= tolerance);
  CHECK(largest_difference(actual.right.distortion, expected.right.distortion) <= tolerance);
  CHECK(largest_difference(actual.rotation, expected.rotation) <= tolerance);
  CHECK(largest_difference(actual.translation, expected.translation) <= tolerance);
}

void check_mentions(const std::string& message, const std::vector<std::string>& words) {
  for (const std::string& word : words)
    CHECK_MESSAGE(message.find(word) != std::string::npos, "'", word, "' is not in: ", message);
}

void check_refused_at(const std::string& location, const std::vector<std::string>& words,
                      const LoadOptions& options) {
  try {
    load_rig(location, options);
    FAIL_CHECK("loaded, though it should be refused with '", words.front(), "'");
  } catch (const Error& error) {
    check_mentions(error.what(), words);
  }
}

void check_refused(const std::string& text, std::vector<std::string> words, const LoadOptions& options) {
  const TempFolder folder;
  words.emplace_back("rig.cal");
  check_refused_at(folder.write("rig.cal", text), words, options);
}

}  // namespace resstac::test
