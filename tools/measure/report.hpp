// Tables for people and JSON for programs.
#pragma once

#include <map>
#include <string>
#include <utility>
#include <vector>

namespace resstac::measure {

using Row = std::vector<std::string>;

/// Aligned columns: the first `label_columns` to the left, the figures after them to the right.
std::string table(const std::vector<Row>& rows, std::size_t label_columns);

/// NaN is a dash.
std::string fixed(double value, int decimals);

/// Each of these takes and returns JSON text.
namespace json {

using Members = std::vector<std::pair<std::string, std::string>>;

std::string text(const std::string& value);
std::string number(double value);  // NaN is null
std::string array(const std::vector<std::string>& items);
std::string object(const Members& members);
std::string object_of_texts(const std::map<std::string, std::string>& members);

}  // namespace json
}  // namespace resstac::measure
