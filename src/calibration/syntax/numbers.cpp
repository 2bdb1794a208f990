#include "src/calibration/syntax/numbers.hpp"

#include <glib.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <optional>

#include "src/calibration/syntax/array.hpp"
#include "src/calibration/syntax/room.hpp"
#include "src/calibration/syntax/strings.hpp"
#include "src/calibration/wording.hpp"

namespace resstac::calibration {
namespace {

constexpr double kLargestNumber = 1e15;  // keeps every later product finite

constexpr std::size_t kLongestMatrix = 65536;  // bytes of text, for anything but a map

constexpr CharacterSet kNumeric("0123456789 \t\n.,;+-eE[]()");
constexpr CharacterSet kSeparators(" \t\n,;[]()");

bool is_long(const Field& field) {
  return field.text.size() > kLongestMatrix || (field.array && field.array->is_long());
}

enum class Comma { separates, decimal };

bool separates(std::string_view text, std::size_t at, Comma comma) {
  const char c = text[at];
  if (c != ',') return kSeparators.has(c);
  return comma == Comma::separates || at == 0 || at + 1 == text.size() || !is_digit(text[at - 1]) ||
         !is_digit(text[at + 1]);
}

/// Removes the next item from `text` and returns it; empty at the end.
std::string_view take_item(std::string_view& text, Comma comma) {
  std::size_t start = 0;
  while (start < text.size() && separates(text, start, comma)) ++start;
  std::size_t end = start;
  while (end < text.size() && !separates(text, end, comma)) ++end;
  const std::string_view item = text.substr(start, end - start);
  text.remove_prefix(end);
  return item;
}

std::optional<double> parse_number(std::string_view item) {
  char copy[128];
  if (item.size() >= sizeof copy || !is_numeric(item)) return std::nullopt;
  *std::replace_copy(item.begin(), item.end(), copy, ',', '.') = '\0';
  char* end = nullptr;
  const double value = g_ascii_strtod(copy, &end);
  if (*end != '\0' || !(std::abs(value) <= kLargestNumber)) return std::nullopt;
  return value;
}

/// Removes a number as programs write it, right to a float's precision, and several times as fast as
/// parse_number(). Leaves anything else. The text is part of a string, and so ends with a zero.
bool take_plain_number(const char*& text, float& number) {
  static const std::array<double, 81> powers = [] {
    std::array<double, 81> table{};
    for (int i = 0; i < 81; ++i) table[i] = std::pow(10.0, i - 60);
    return table;
  }();
  const char* at = text + (*text == '-');
  const char* first = at;
  std::uint64_t digits = 0;
  for (; is_digit(*at); ++at) digits = digits * 10 + (*at - '0');
  if (at == first || at - first > 15) return false;
  int exponent = 0;
  if (*at == '.') {
    for (++at; is_digit(*at) && digits < 100000000000000000 && exponent > -30; ++at, --exponent)
      digits = digits * 10 + (*at - '0');
    if (exponent == -30) return false;
    while (is_digit(*at)) ++at;
  }
  if (*at == 'e' && (at[1] == '+' || at[1] == '-') && is_digit(at[2]) && is_digit(at[3])) {
    exponent += (at[1] == '-' ? -1 : 1) * ((at[2] - '0') * 10 + at[3] - '0');
    at += 4;
  }
  if ((*at != '\0' && !kSeparators.has(*at)) || exponent < -60 || exponent > 20) return false;
  const double value = static_cast<double>(static_cast<std::int64_t>(digits)) * powers[exponent + 60];
  if (value > kLargestNumber) return false;
  number = static_cast<float>(*text == '-' ? -value : value);
  text = at;
  return true;
}

struct Parsed {
  std::vector<double> values;
  std::string_view bad_item;        // empty if all are numbers
  std::string_view comma_fraction;  // an item such as "-0,25", if there is one
};

Parsed parse_numbers(std::string_view text, Comma comma) {
  Parsed parsed;
  for (auto item = take_item(text, comma); !item.empty(); item = take_item(text, comma)) {
    const std::optional<double> value = parse_number(item);
    if (!value) return {{}, item, {}};
    if (comma == Comma::decimal && contains(item, ',') && *value != std::floor(*value))
      parsed.comma_fraction = item;
    parsed.values.push_back(*value);
  }
  return parsed;
}

/// OpenCV's "0." and "1." do not count as decimal points, as a search and replace may leave them.
bool may_have_decimal_commas(std::string_view text) {
  const auto starts_fraction = [](char a, char b) { return a == '.' && is_digit(b); };
  return contains(text, ',') && std::adjacent_find(text.begin(), text.end(), starts_fraction) == text.end();
}

[[noreturn]] void refuse_item(const Field& field, std::string_view item) {
  if (field.text == kNumpyObject)
    refuse(field, "holds a pickled NumPy array", "Save each array with .tolist()");
  const std::string word = folded(item);
  if (contains(word, "nan") || is_one_of(word, {"inf", "infinity", "1inf", "1ind"}) || is_numeric(item)) {
    refuse(field, "holds " + excerpt(item) + ", which is not a usable number",
           "Correct it; if the calibration tool wrote it, the calibration failed and must be repeated");
  }
  refuse(field, "holds " + excerpt(item) + " where a number belongs", "Write plain numbers, as in 0.125");
}

std::string alternatives(std::initializer_list<std::size_t> counts) {
  std::string text;
  for (const std::size_t* count = counts.begin(); count != counts.end(); ++count)
    text += (text.empty() ? "" : count + 1 == counts.end() ? " or " : ", ") + std::to_string(*count);
  return text;
}

/// A matrix that has lost or gained a number may still have a count that some other model allows.
/// Two or more over is no such slip: tools write "cols: 5" above 8 coefficients, and "rows: 3" above a 4x4.
void check_declared_count(const Field& field, std::size_t count, bool allow_surplus) {
  const std::optional<double> rows = parse_number(field.rows), columns = parse_number(field.columns);
  if (!rows || !columns) return;
  const double channels =
      !field.element_type.empty() && is_digit(field.element_type[0]) ? field.element_type[0] - '0' : 1;
  const double surplus = static_cast<double>(count) - *rows * *columns * channels;
  if (surplus == 0 || (allow_surplus && surplus >= 2)) return;
  refuse(field,
         "is declared as " + field.rows + " by " + field.columns + " but holds " + std::to_string(count) +
             " numbers",
         "Restore the numbers, or correct rows and cols");
}

}  // namespace

bool is_numeric(std::string_view text) {
  return kNumeric.span(text) == text.size() && std::any_of(text.begin(), text.end(), is_digit);
}

std::vector<double> numbers(const Field& field, std::initializer_list<std::size_t> counts) {
  const auto allowed = [&](const Parsed& parsed) {
    return parsed.bad_item.empty() &&
           std::find(counts.begin(), counts.end(), parsed.values.size()) != counts.end();
  };
  if (is_long(field))
    refuse(field,
           "holds far more than " + (counts.size() > 0 ? alternatives(counts) : "the usual") + " numbers",
           "Check that this is the calibration file");
  Parsed parsed = counts.size() > 0 ? parse_numbers(field.text, Comma::decimal) : Parsed();
  if (!allowed(parsed) || !may_have_decimal_commas(field.text)) {
    const std::string_view doubtful = allowed(parsed) ? parsed.comma_fraction : "";
    parsed = parse_numbers(field.text, Comma::separates);
    if (!doubtful.empty() && allowed(parsed))
      refuse(field, "holds " + excerpt(doubtful) + ", which may be one number or two",
             "Write decimals with a point, and a space after each comma");
  }
  if (!parsed.bad_item.empty()) refuse_item(field, parsed.bad_item);
  if (counts.size() > 0 && !allowed(parsed)) {
    if (parsed.values.empty()) refuse(field, "has no value", "Fill it in, or export the calibration again");
    refuse(field, "holds " + std::to_string(parsed.values.size()) + " numbers, not " + alternatives(counts),
           "Look for a lost or doubled number, and write numbers as in 1234.5");
  }
  check_declared_count(field, parsed.values.size(), counts.size() > 0);
  return std::move(parsed.values);
}

std::vector<float> map_numbers(const Field& field) {
  std::vector<float> values;
  if (field.array) {
    values = field.array->floats();
    for (const float value : values)
      if (!(std::abs(value) <= kLargestNumber)) refuse_item(field, to_text(value));
  } else {
    reserve_room(values, field.text.size() / 2 + 1);  // costs nothing until it is filled
    const char* end = field.text.data() + field.text.size();
    for (const char* at = field.text.c_str();;) {
      while (kSeparators.has(*at)) ++at;
      if (at == end) break;
      if (take_plain_number(at, values.emplace_back())) continue;
      std::string_view rest(at, end - at);
      const std::string_view item = take_item(rest, Comma::separates);
      const std::optional<double> value = parse_number(item);
      if (!value) refuse_item(field, item);
      values.back() = static_cast<float>(*value);
      at = rest.data();
    }
  }
  check_declared_count(field, values.size(), false);
  return values;
}

double number(const Field& field) { return numbers(field, {1})[0]; }

double number_or(const Field* field, double absent) { return field ? number(*field) : absent; }

std::size_t count_numbers(const Field& field) {
  return is_long(field) ? 0 : parse_numbers(field.text, Comma::separates).values.size();
}

bool is_single(const Field& field) {
  std::string_view text = field.text;
  if (is_long(field) || (starts_with(text, "[") && contains(text, ','))) return false;
  const Comma comma = may_have_decimal_commas(text) ? Comma::decimal : Comma::separates;
  return !take_item(text, comma).empty() && take_item(text, comma).empty();
}

bool same_value(const Field& first, const Field& second) {
  const auto agree = [](double x, double y) { return std::abs(x - y) <= 1e-5 + 1e-6 * std::abs(x); };
  if (first.text == second.text && !(first.array && first.array->is_long())) return true;
  if (is_long(first) || is_long(second)) {
    const std::vector<float> a = map_numbers(first), b = map_numbers(second);
    return std::equal(a.begin(), a.end(), b.begin(), b.end(), agree);
  }
  const Parsed a = parse_numbers(first.text, Comma::separates),
               b = parse_numbers(second.text, Comma::separates);
  return a.bad_item.empty() && b.bad_item.empty() &&
         std::equal(a.values.begin(), a.values.end(), b.values.begin(), b.values.end(), agree);
}

}  // namespace resstac::calibration
