#include "tools/doctor/finding.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <exception>
#include <optional>

#include "tools/cli/output.hpp"

namespace resstac::doctor {
namespace {

/// Writes the verdict's byte and the text.
[[noreturn]] void run_and_exit(const std::function<Finding()>& check, int pipe) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  dup2(STDERR_FILENO, STDOUT_FILENO);  // NVIDIA's libraries print, and the report must stay clean
  Finding finding;
  try {
    finding = check();
  } catch (const std::exception& error) {
    finding = Finding::failed(error.what());
  }
  const std::string message = static_cast<char>(finding.verdict) + finding.text;
  _exit(write(pipe, message.data(), message.size()) == static_cast<ssize_t>(message.size()) ? 0 : 1);
}

/// Nothing if the time runs out first.
std::optional<std::string> read_to_end(int pipe, int seconds) {
  using std::chrono::steady_clock;
  const auto deadline = steady_clock::now() + std::chrono::seconds(seconds);
  std::string text;
  while (steady_clock::now() < deadline) {
    pollfd readable{pipe, POLLIN, 0};
    if (poll(&readable, 1, 100) <= 0) continue;
    char bytes[512];
    const ssize_t count = read(pipe, bytes, sizeof bytes);
    if (count == 0) return text;
    if (count > 0) text.append(bytes, count);
  }
  return std::nullopt;
}

}  // namespace

Finding in_own_process(const std::function<Finding()>& check, int patience_seconds) {
  int ends[2];
  if (pipe2(ends, O_CLOEXEC) != 0) return Finding::failed(cli::format("no pipe: %s", std::strerror(errno)));
  std::fflush(nullptr);
  const pid_t child = fork();
  if (child == 0) run_and_exit(check, ends[1]);
  const int fork_error = errno;
  close(ends[1]);
  const std::optional<std::string> message = read_to_end(ends[0], patience_seconds);
  close(ends[0]);
  if (child < 0) return Finding::failed(cli::format("no process: %s", std::strerror(fork_error)));
  if (!message) {
    // Not waited for, since a process that is stuck in a driver may never end.
    kill(child, SIGKILL);
    return Finding::failed(cli::format("no answer within %d s; --timeout allows more", patience_seconds));
  }

  int status = 0;
  waitpid(child, &status, 0);
  if (WIFSIGNALED(status)) return Finding::failed(cli::format("it crashed: %s", strsignal(WTERMSIG(status))));
  if (message->empty()) return Finding::failed(cli::format("it exited with status %d", WEXITSTATUS(status)));
  return {static_cast<Finding::Verdict>(message->front()), message->substr(1)};
}

}  // namespace resstac::doctor
