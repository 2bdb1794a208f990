// `resstac doctor`: what works on this machine, as a report that can be pasted.
#include "tools/cli/command.hpp"

#include <glib.h>

#include <cstdio>
#include <string>
#include <tuple>

#include "tools/cli/options.hpp"
#include "tools/cli/output.hpp"
#include "tools/doctor/backends.hpp"
#include "tools/doctor/machine.hpp"
#include "tools/doctor/memory.hpp"

namespace resstac::doctor {
namespace {

using Verdict = Finding::Verdict;

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

/// At once, so that what came before a check that freezes the board is on the screen.
void print_row(const std::string& label, const std::string& text) {
  const std::string start = cli::format("  %-14s", label.c_str());
  const std::string private_text = replaced(text, std::string(g_get_home_dir()) + "/", "~/");
  std::printf("%s%s\n", start.c_str(),
              replaced(private_text, "\n", "\n" + std::string(start.size(), ' ')).c_str());
  std::fflush(stdout);
}

class Report {
 public:
  explicit Report(int patience_seconds) : patience_seconds_(patience_seconds) {}

  /// Shows its verdict only if it fails.
  void add_fact(const char* label, const std::function<Finding()>& check) {
    const Finding finding = run(label, check);
    print_row(label, (finding.verdict == Verdict::failed ? "FAILED  " : "") + finding.text);
  }

  void add_check(const char* label, const std::function<Finding()>& check) {
    const Finding finding = run(label, check);
    const char* verdict = finding.verdict == Verdict::ok       ? "ok"
                          : finding.verdict == Verdict::absent ? "absent"
                                                               : "FAILED";
    print_row(label, cli::format("%-8s%s", verdict, finding.text.c_str()));
  }

  /// Returns the exit status.
  int finish() const {
    if (failed_.empty()) {
      std::puts("\nNo check failed.");
      return 0;
    }
    std::printf("\nFailed: %s. Please include all of this output in a report.\n", failed_.c_str());
    return 1;
  }

 private:
  Finding run(const char* label, const std::function<Finding()>& check) {
    Finding finding = in_own_process(check, patience_seconds_);
    if (finding.verdict == Verdict::failed) failed_ += (failed_.empty() ? "" : ", ") + std::string(label);
    return finding;
  }

  int patience_seconds_;
  std::string failed_;
};

int run(const cli::Arguments& arguments) {
  Workload timed{640, 480, 128};
  int patience_seconds = 180;
  cli::Options options(
      "doctor",
      "Lists versions, and tries every back end and kind of memory: whether it works here or why "
      "not,\nwhether it equals the reference, and how fast it is.",
      "The output is meant for pasting into a report. The exit status is 1 if a check fails.");
  options.add({"size", 0, "WxH", "Size of a view, for timing (640x480)"}, [&](const std::string& text) {
    std::tie(timed.width, timed.height) = cli::parse_size(text, "--size", 32, 4096);
    if (timed.width % 2 != 0 || timed.height % 2 != 0) {
      throw cli::UsageError("--size takes even sides, as NVMM frames have, not '" + text + "'");
    }
  });
  options.add({"range", 0, "N", "Number of disparities, for timing (128)"}, timed.range, 16, kMaxDisparities);
  options.add({"timeout", 0, "SECONDS", "Time after which a check counts as hung (180)"}, patience_seconds, 1,
              86400);
  const cli::Arguments operands = options.parse(arguments);
  if (!operands.empty()) throw cli::UsageError("it takes options only, not '" + operands.front() + "'");

  Report report(patience_seconds);
  std::puts("Versions");
  for (const auto& [label, value] : describe_machine()) print_row(label, value);
  report.add_fact("GPU", describe_gpu);
  report.add_fact("Plugin", check_plugin);

  std::printf("\nBack ends, timed at %dx%d with %d disparities\n", timed.width, timed.height, timed.range);
  for (const Backend backend :
       {Backend::cuda, Backend::neon, Backend::avx512, Backend::avx2, Backend::reference}) {
    report.add_check(name_of(backend), [&] { return check_backend(backend, timed); });
  }

  std::puts("\nKinds of memory, through resstacsgm and resstaccolormap");
  for (const MemoryKind& kind : kMemoryKinds) {
    report.add_check(kind.name, [&] { return check_memory(kind, timed); });
  }
  return report.finish();
}

}  // namespace
}  // namespace resstac::doctor

namespace resstac::cli {

Command doctor_command() { return {"doctor", "Check what works on this machine, and how fast", doctor::run}; }

}  // namespace resstac::cli
