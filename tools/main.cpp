// The `resstac` command: picks the subcommand and reports its errors.
#include <algorithm>
#include <clocale>
#include <cstdio>
#include <exception>
#include <new>
#include <string>
#include <vector>

#include "tools/cli/command.hpp"
#include "tools/tool_config.h"

namespace resstac::cli {

#define RESSTAC_COMMAND(name) Command name##_command();
RESSTAC_COMMANDS
#undef RESSTAC_COMMAND

namespace {

std::vector<Command> all_commands() {
#define RESSTAC_COMMAND(name) name##_command(),
  return {RESSTAC_COMMANDS};
#undef RESSTAC_COMMAND
}

void print_help(std::FILE* stream) {
  std::fputs("Usage: resstac COMMAND [OPTION...]\n\nStereo depth for GStreamer.\n\nCommands:\n", stream);
  for (const Command& command : all_commands()) {
    std::fprintf(stream, "  %-10s %s\n", command.name, command.summary);
  }
  std::fputs("\n'resstac COMMAND --help' describes one command; 'resstac --version' prints the version.\n",
             stream);
}

/// `speaker` becomes the name that error messages go under.
int dispatch(Arguments arguments, std::string& speaker) {
  if (arguments.empty()) {
    print_help(stderr);
    return 2;
  }
  if (arguments[0] == "help" && arguments.size() > 1) arguments = {arguments[1], "--help"};
  const std::string name = arguments[0];
  if (name == "--help" || name == "-h" || name == "help") {
    print_help(stdout);
    return 0;
  }
  if (name == "--version") {
    std::puts("resstac " RESSTAC_VERSION);
    return 0;
  }
  std::string known;
  for (const Command& command : all_commands()) {
    if (name == command.name) {
      speaker += " " + name;
      return command.run(Arguments(arguments.begin() + 1, arguments.end()));
    }
    known += (known.empty() ? "" : ", ") + std::string(command.name);
  }
  throw UsageError("there is no command '" + name + "'; this build has: " + known);
}

}  // namespace
}  // namespace resstac::cli

int main(int argc, char** argv) {
  // The user's character set, for GOption's help, but always a decimal point in figures and files.
  std::setlocale(LC_CTYPE, "");
  std::string speaker = "resstac";
  try {
    const int status = resstac::cli::dispatch({argv + std::min(argc, 1), argv + argc}, speaker);
    if (std::fflush(stdout) == 0 && !std::ferror(stdout)) return status;
    std::fprintf(stderr, "%s: cannot write to standard output\n", speaker.c_str());
  } catch (const resstac::cli::UsageError& error) {
    std::fprintf(stderr, "%s: %s\nSee '%s --help'.\n", speaker.c_str(), error.what(), speaker.c_str());
    return 2;
  } catch (const std::bad_alloc&) {
    std::fprintf(stderr, "%s: out of memory\n", speaker.c_str());
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s: %s\n", speaker.c_str(), error.what());
  }
  return 1;
}
