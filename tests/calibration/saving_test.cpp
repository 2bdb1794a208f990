// A file as people save it gives the same rig as a clean one.
#include <zlib.h>

#include <functional>
#include <locale>
#include <utility>

#include "tests/calibration/support.hpp"

namespace resstac::test {
namespace {

using Text = std::string;

Text widened(const Text& text, std::size_t unit, bool big_endian, bool with_mark) {
  Text result = !with_mark   ? ""
                : big_endian ? Text(unit - 2, '\0') + "\xFE\xFF"
                             : "\xFF\xFE" + Text(unit - 2, '\0');
  for (const char c : text) result += big_endian ? Text(unit - 1, '\0') + c : c + Text(unit - 1, '\0');
  return result;
}

bool is_digit(char c) { return c >= '0' && c <= '9'; }

/// Leaves the point of "%YAML:1.0" and of OpenCV's "0." alone, as a search and replace by hand would.
Text with_decimal_commas(Text text) {
  for (std::size_t i = text.find('\n') + 1; i + 1 < text.size(); ++i)
    if (text[i] == '.' && is_digit(text[i - 1]) && is_digit(text[i + 1])) text[i] = ',';
  return text;
}

Text with_tabs(const Text& text) {
  Text result;
  for (const char c : text)
    result += c == ' ' && !result.empty() && (result.back() == '\n' || result.back() == '\t') ? '\t' : c;
  return result;
}

Text with_comments(const Text& text, const Text& comment) {
  if (text[0] == '<') return replaced(text, "<opencv_storage>", "<!-- " + comment + " -->\n<opencv_storage>");
  const Text mark = text[0] == '{' ? "// " : "# ";
  return mark + comment + "\n" + replaced(text, "\n", " " + mark + comment + "\n");
}

TEST_CASE("every format reads the same however it was saved") {
  const std::pair<Text, std::function<Text(const Text&)>> ways[] = {
      {"BOM", [](const Text& text) { return "\xEF\xBB\xBF" + text; }},
      {"UTF-16LE", [](const Text& text) { return widened(replaced(text, "\n", "\r\n"), 2, false, true); }},
      {"UTF-16BE", [](const Text& text) { return widened(text, 2, true, true); }},
      {"UTF-16 without a mark", [](const Text& text) { return widened(text, 2, false, false); }},
      {"UTF-32", [](const Text& text) { return widened(text, 4, false, true); }},
      {"CRLF", [](const Text& text) { return replaced(text, "\n", "\r\n"); }},
      {"CR", [](const Text& text) { return replaced(text, "\n", "\r"); }},
      {"tabs", with_tabs},
      {"trailing blanks", [](const Text& text) { return replaced(text, "\n", " \t\n\n"); }},
      {"no final line end", [](const Text& text) { return text.substr(0, text.find_last_not_of('\n') + 1); }},
      {"comments", [](const Text& text) { return with_comments(text, "K1: [1, 2] it's 3 = \xC3\xA9"); }},
      {"a legacy code page", [](const Text& text) { return with_comments(text, "cam\xE9ra"); }},
      {"a Markdown fence", [](const Text& text) { return "```text\n" + text + "\n```\n"; }},
      {"colour codes", [](const Text& text) { return "\x1B[1;32m" + text + "\x1B[0m"; }},
      {"decimal commas", with_decimal_commas},
  };
  for (const RigFormat& format : rig_formats()) {
    if (format.content != RigFormat::Content::text) continue;
    const TempFolder folder;
    const Text location = format.write(usual_rig(format), folder.path());
    std::vector<std::pair<Text, Text>> files;
    for (const Text& file : files_of(location))
      files.emplace_back(file.substr(folder.path().size() + 1), read_text(file));
    for (const auto& way : ways) {
      // In JSON a decimal comma outside a list cannot be told from the next key; see the refusals.
      if (way.first == "decimal commas" && files[0].second[0] == '{') continue;
      INFO(format.name, " with ", way.first);
      for (const auto& [name, text] : files) folder.write(name, way.second(text));
      CHECK_NOTHROW(check_same_rig(load_rig(location), usual_rig(format)));
    }
  }
}

TEST_CASE("the YAML header and matrix tags may be missing or extra") {
  const Text opencv = text_in_format("opencv-yaml");
  for (const Text& text : {replaced(opencv, "%YAML:1.0\n", ""), replaced(opencv, "%YAML:1.0", "%YAML 1.2"),
                           replaced(opencv, "---\n", ""), replaced(opencv, " !!opencv-matrix", ""),
                           replaced(opencv, "   dt: d\n", ""), replaced(opencv, "data: [", "data:["),
                           "%YAML:1.0\n---\n" + text_in_format("kalibr"),
                           replaced(text_in_format("kalibr"), "resolution:", "resolution: !!python/tuple")})
    check_same_rig(load_text(text), raw_rig());
}

TEST_CASE("one line indented by a tab fits among spaces") {
  check_same_rig(load_text(replaced(text_in_format("opencv-yaml"), "   rows", "\trows")), raw_rig());
  check_same_rig(load_text(replaced(text_in_format("kalibr"), "  intrinsics", "\tintrinsics")), raw_rig());
}

TEST_CASE("lists may lack commas, end with one, hold quoted numbers or come from an alias") {
  const Rig expected = load_text(kSmallRig);
  for (const char* list : {"[-0.1 0 0]", "[-0.1, 0, 0,]", "['-0.1', \"0\", 0]", "\n  - -1e-1\n  - 0\n  - +0.",
                           "[\u22120.1,\u00A00, 0]", "*offset"})
    check_same_rig(load_text("saved: &offset [-0.1, 0, 0]\n" + replaced(kSmallRig, "[-0.1, 0, 0]", list)),
                   expected);
}

TEST_CASE("a gzipped file is unpacked") {
  const TempFolder folder;
  gzFile file = gzopen((folder / "rig.yml.gz").c_str(), "wb");
  REQUIRE(gzputs(file, kSmallRig) > 0);
  REQUIRE(gzclose(file) == Z_OK);
  check_same_rig(load_rig(folder / "rig.yml.gz"), load_text(kSmallRig));
  const Text packed = read_text(folder / "rig.yml.gz");
  check_refused(packed.substr(0, packed.size() - 12), {"cut short"});
}

TEST_CASE("the application's C++ locale changes nothing") {
  struct Commas : std::numpunct<char> {
    char do_decimal_point() const override { return ','; }
  };
  const std::locale before = std::locale::global(std::locale(std::locale::classic(), new Commas));
  const Rig rig = load_text(kSmallRig);
  std::locale::global(before);
  CHECK(rig.left.fx() == 500.5);
  check_mentions(rig.guesses.at(0), {"0.1 "});
}

}  // namespace
}  // namespace resstac::test
