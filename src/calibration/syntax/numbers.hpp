// Reads a field's text as numbers, whatever the locale of this process or of the one that wrote it.
#pragma once

#include <cstddef>
#include <initializer_list>
#include <string_view>
#include <vector>

#include "src/calibration/syntax/document.hpp"

namespace resstac::calibration {

/// The text of a field that Python's yaml.dump() filled with a pickled array.
constexpr std::string_view kNumpyObject = "[NumPy, object]";

/// True if there is a digit, and nothing but the characters of numbers and lists.
bool is_numeric(std::string_view text);

/// All are finite, and their count is one of `counts`; an empty `counts` allows any. Commas are decimal
/// marks where the text has no decimal points and that reading gives an allowed count.
std::vector<double> numbers(const Field& field, std::initializer_list<std::size_t> counts);

/// Any count of finite numbers, however long the field is.
std::vector<float> map_numbers(const Field& field);

double number(const Field& field);
double number_or(const Field* field, double absent);

/// How many numbers a list or matrix holds; 0 for a map and for anything else.
std::size_t count_numbers(const Field& field);

/// True if the field holds a single item, be it a number or not.
bool is_single(const Field& field);

/// True for equal text, or for numbers that differ by no more than rounding.
bool same_value(const Field& first, const Field& second);

}  // namespace resstac::calibration
