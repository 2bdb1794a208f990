// What a subcommand of `resstac` is.
#pragma once

#include <stdexcept>
#include <string>
#include <vector>

namespace resstac::cli {

/// The words after the subcommand's name.
using Arguments = std::vector<std::string>;

/// A folder adds the subcommand `name` by putting 'name' in `tool_commands` in its meson.build and
/// defining `resstac::cli::Command resstac::cli::name_command()`.
struct Command {
  const char* name;
  const char* summary;  // one line for `resstac --help`
  /// Returns the exit status. An exception is printed as the error, and the status is then 1.
  int (*run)(const Arguments& arguments);
};

/// The command line is wrong. The exit status is 2, and the message points to --help.
class UsageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace resstac::cli
