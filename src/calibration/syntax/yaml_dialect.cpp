#include "src/calibration/syntax/yaml_dialect.hpp"

#include <algorithm>
#include <utility>

#include "src/calibration/limits.hpp"
#include "src/calibration/syntax/parsers.hpp"
#include "src/calibration/syntax/room.hpp"
#include "src/calibration/syntax/strings.hpp"

namespace resstac::calibration {
namespace {

constexpr CharacterSet kWithinLists("0123456789 ,.\n-+eE\t;");

/// JSON writes an emoji as two escapes from \ud800 to \udfff, which yaml-cpp refuses. No key needs one.
std::string without_surrogates(std::string_view quoted) {
  std::string text(quoted);
  for (std::size_t at = text.find('\\'); at < text.size(); at = text.find('\\', at + 2)) {
    if (at + 6 <= text.size() && text[at + 1] == 'u' && contains("dD", text[at + 2]) &&
        contains("89abcdefABCDEF", text[at + 3])) {
      text.replace(at + 2, 4, "fffd");
    }
  }
  return text;
}

class Standardiser {
 public:
  Standardiser(std::string_view source, const std::string& file, int tab_width)
      : source_(source), file_(file), tab_width_(tab_width) {}

  StandardYaml run() {
    result_.source_lines.push_back(line_);
    while (at_ < source_.size()) {
      if (result_.text.size() > kMaxStructureBytes) refuse_too_much_structure(file_);
      const std::size_t comment = comment_length(at_);
      if (comment > 0) {
        advance(comment);
      } else if (!copy_quoted() && !set_list_aside()) {
        copy_character();
      }
    }
    return std::move(result_);
  }

 private:
  void advance(std::size_t count) {
    line_ += count_of(source_.substr(at_, count), '\n');
    at_ += count;
  }

  /// A directive such as %YAML:1.0 counts as a comment.
  std::size_t comment_length(std::size_t at) const {
    const char c = source_[at];
    if (c != '#' && c != '/' && c != '%' && c != ';') return 0;
    const std::string_view rest = source_.substr(at);
    const bool starts_line = at == at_ && previous_ == '\n';
    const bool after_gap = at == 0 || contains(" \t\n,[]{}", source_[at - 1]);
    if ((after_gap && (c == '#' || starts_with(rest, "//"))) || (starts_line && (c == '%' || c == ';')))
      return std::min(rest.find('\n'), rest.size());
    // "/**" on its own is also the wildcard key of ROS 2 parameter files.
    if (after_gap && starts_with(rest, "/*") &&
        (result_.is_json || (!started_ && !starts_with(rest, "/**:") && !starts_with(rest, "/**/")))) {
      const std::size_t end = rest.find("*/", 2);
      return end == std::string_view::npos ? rest.size() : end + 2;
    }
    return 0;
  }

  bool copy_quoted() {
    const char quote = source_[at_];
    if ((quote != '"' && quote != '\'') || !contains("\n:,[{-", previous_)) return false;
    std::size_t end = at_ + 1;
    while (end < source_.size() && source_[end] != quote && source_[end] != '\n') {
      const bool escapes =
          quote == '"' && source_[end] == '\\' && end + 1 < source_.size() && source_[end + 1] != '\n';
      end += escapes ? 2 : 1;
    }
    if (end < source_.size() && source_[end] == quote) ++end;
    if (end - at_ > kMaxStructureBytes) refuse_too_much_structure(file_);
    const std::string_view quoted = source_.substr(at_, end - at_);
    result_.text += quote == '"' ? without_surrogates(quoted) : std::string(quoted);
    at_ = end;
    previous_ = quote;
    started_ = true;
    return true;
  }

  /// A printed matrix starts on the line after its name, no further in than that.
  void indent_below_key() {
    std::string& text = result_.text;
    const std::size_t colon = text.find_last_not_of(kBlanks);
    if (previous_ != '\n' || depth_ > 0 || colon == std::string::npos || text[colon] != ':') return;
    text.append(colon - (text.rfind('\n', colon) + 1), ' ');
  }

  bool set_list_aside() {
    if (source_[at_] != '[' || at_ < searched_to_) return false;
    std::string list;
    std::size_t depth = 0, end = at_, copied_to = at_;
    do {
      const char c = source_[end];
      if (c == '[' || c == ']') {
        depth += c == '[' ? 1 : -1;
        if (depth > kMaxNesting) refuse_too_deep(file_);
        ++end;
      } else if (kWithinLists.has(c)) {
        end += kWithinLists.span(source_.substr(end));
      } else if (const std::size_t comment = comment_length(end)) {
        list += source_.substr(copied_to, end - copied_to);
        copied_to = end += comment;
      } else if (is_one_of(folded(source_.substr(end, 3)), {"nan", "inf"})) {
        end += 3;  // to be refused by name, however long the list is
      } else {
        break;
      }
    } while (depth > 0 && end < source_.size());
    if (depth > 0) {
      searched_to_ = end;
      return false;
    }
    reserve_room(list, list.size() + end - copied_to);
    list += source_.substr(copied_to, end - copied_to);
    indent_below_key();
    result_.text += "\"\\x01" + std::to_string(result_.lists.size()) + "\"";
    result_.lists.push_back(std::move(list));
    advance(end - at_);
    previous_ = ']';
    return true;
  }

  bool colon_lacks_space() const {
    const std::string_view rest = source_.substr(at_ + 1);
    if (rest.empty() || is_blank(rest[0]) || starts_with(rest, "//")) return false;
    return depth_ > 0 || !line_has_key_;
  }

  void copy_character() {
    const char c = source_[at_];
    if (c == '\t') {
      result_.text.append(previous_ == '\n' ? tab_width_ : 1, ' ');
    } else {
      result_.text += c;
    }
    if (c == ':') {
      if (colon_lacks_space()) result_.text += ' ';
      line_has_key_ = true;
    } else if ((c == '[' || c == '{') && (depth_ > 0 || contains("\n:-", previous_))) {
      if (++depth_ > kMaxNesting) refuse_too_deep(file_);
    } else if ((c == ']' || c == '}') && depth_ > 0) {
      --depth_;
    } else if (c == '\n') {
      result_.source_lines.push_back(++line_);
      line_has_key_ = false;
    }
    if (!started_ && !is_blank(c)) {
      started_ = true;
      result_.is_json = c == '{';
    }
    if (c != ' ' && c != '\t') previous_ = c;
    ++at_;
  }

  std::string_view source_;
  const std::string& file_;
  int tab_width_;
  StandardYaml result_;
  std::size_t at_ = 0;
  std::size_t searched_to_ = 0;  // a list that starts before this is known to hold more than numbers
  std::size_t depth_ = 0;        // of brackets and braces
  int line_ = 1;
  char previous_ = '\n';  // the last character that was no space or tab
  bool started_ = false;
  bool line_has_key_ = false;
};

}  // namespace

StandardYaml standardise_yaml(std::string_view source, const std::string& file, int tab_width) {
  return Standardiser(source, file, tab_width).run();
}

}  // namespace resstac::calibration
