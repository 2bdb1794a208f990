// Command-line options, parsed by GOption.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "tools/cli/command.hpp"

namespace resstac::cli {

struct Option {
  const char* name;        // without the dashes
  char short_name;         // 0 for none
  const char* value_name;  // as in --size=WxH; null for a flag
  const char* help;
};

/// Declare each option with the variable it sets, then call parse(). A variable whose option is absent
/// keeps its value. Text arrives as the bytes that were typed, so any path works.
class Options {
 public:
  /// --help prints `usage` ("evaluate FOLDER..."), `summary`, the options and `details`, in that order.
  Options(std::string usage, std::string summary, std::string details = {});

  void add(const Option& option, bool& flag);
  void add(const Option& option, std::string& text);
  void add(const Option& option, int& number, int least, int most);
  void add(const Option& option, double& number, double least, double most);
  /// Calls `accept` with each use of the option, in order. It may throw UsageError.
  void add(const Option& option, std::function<void(const std::string&)> accept);

  /// Returns the arguments that are not options. Throws UsageError; --help prints and exits.
  Arguments parse(const Arguments& arguments) const;

 private:
  std::string usage_;
  std::string summary_;
  std::string details_;
  std::vector<std::pair<Option, std::function<void(const std::string&)>>> options_;
};

/// These throw a UsageError that names `what` (such as "--threads") and the values allowed.
int parse_integer(const std::string& text, const std::string& what, int least, int most);
double parse_number(const std::string& text, const std::string& what, double least, double most);
/// "640x480" as {640, 480}.
std::pair<int, int> parse_size(const std::string& text, const std::string& what, int least, int most);

std::vector<std::string> split(const std::string& text, char separator);

}  // namespace resstac::cli
