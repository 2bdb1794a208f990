// What `resstac doctor` says when things go wrong, and of a board that this machine is not.
#include <doctest/doctest.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <map>
#include <stdexcept>

#include "tests/support/temp_folder.hpp"
#include "tools/doctor/backends.hpp"
#include "tools/doctor/machine.hpp"

namespace resstac::doctor {
namespace {

constexpr int kPatience = 300;

void check_fails_with(const Finding& finding, const std::string& words) {
  CHECK((finding.verdict == Finding::Verdict::failed));
  CHECK_MESSAGE(finding.text.find(words) != std::string::npos, finding.text);
}

TEST_CASE("a finding comes back from its process whole") {
  const std::string text(100000, 'x');
  const Finding finding = in_own_process([&] { return Finding::absent(text); }, kPatience);
  CHECK((finding.verdict == Finding::Verdict::absent));
  CHECK((finding.text == text));
}

TEST_CASE("a check that throws, crashes, exits or hangs is a failure") {
  check_fails_with(in_own_process([]() -> Finding { throw std::runtime_error("no luck"); }, kPatience),
                   "no luck");
  const auto crash = []() -> Finding { _exit(raise(SIGKILL)); };
  check_fails_with(in_own_process(crash, kPatience), "it crashed: Killed");
  check_fails_with(in_own_process([]() -> Finding { _exit(0); }, kPatience), "exited with status 0");
  check_fails_with(in_own_process([]() -> Finding { _exit(pause()); }, 1), "no answer within 1 s");
}

TEST_CASE("one wrong bit with one setting is found, and named") {
  for (const bool in_confidence : {false, true}) {
    const Finding finding =
        compare_with_reference([&](const Settings& settings, const Views& views, const Results& results) {
          Matcher(settings, kSmall.width, kSmall.height).match(views, results);
          if (settings.cost != Cost::census_5x5) return;
          if (in_confidence) {
            results.confidence.row(69)[149] ^= 1;
          } else {
            results.disparity.row(69)[149] ^= 1;
          }
        });
    check_fails_with(finding,
                     "with cost=census-5x5, 1 of 10500 pixels differ from the reference. At (149, 69)");
  }
}

TEST_CASE("a Jetson is described from its files") {
  const test::TempFolder root;
  for (const char* folder : {"etc", "proc/device-tree", "var/lib/nvpmodel"}) {
    std::filesystem::create_directories(root / folder);
  }
  root.write("etc/os-release", "NAME=\"Ubuntu\"\nPRETTY_NAME=\"Ubuntu 18.04.6 LTS\"\n");
  root.write("etc/nv_tegra_release",
             "# R32 (release), REVISION: 7.4, GCID: 1, BOARD: t210ref, EABI: aarch64\n");
  root.write("proc/device-tree/model", std::string("NVIDIA Jetson Nano Developer Kit") + '\0');
  root.write("proc/cpuinfo", "processor\t: 0\nCPU part\t: 0xd07\n");
  root.write("var/lib/nvpmodel/status", "pmode:0001");

  const auto list = describe_machine(root.path());
  std::map<std::string, std::string> facts(list.begin(), list.end());
  CHECK(facts["Board"] == "NVIDIA Jetson Nano Developer Kit");
  CHECK(facts["Jetson Linux"] == "R32 (release), REVISION: 7.4");
  CHECK(facts["Power mode"] == "pmode:0001");
  CHECK(facts["System"].rfind("Ubuntu 18.04.6 LTS, Linux ", 0) == 0);
  CHECK(facts["CPU"].rfind("ARM part 0xd07; ", 0) == 0);
}

}  // namespace
}  // namespace resstac::doctor
