#include "tools/measure/bench_report.hpp"

#include <sys/utsname.h>

#include <fstream>

#include "tools/cli/output.hpp"
#include "tools/measure/peer.hpp"
#include "tools/measure/report.hpp"

namespace resstac::measure {
namespace {

std::string cpu_name() {
  std::string line;
  for (std::ifstream cpuinfo("/proc/cpuinfo"); std::getline(cpuinfo, line);) {
    const std::size_t colon = line.find(": ");
    if (line.rfind("model name", 0) == 0 && colon != std::string::npos) return line.substr(colon + 2);
  }
  // Many ARM kernels name only the board.
  if (std::ifstream board("/proc/device-tree/model"); std::getline(board, line, '\0')) return line;
  utsname system{};
  uname(&system);
  return system.machine;
}

double million_estimates_a_second(const Timing& timing) {
  return 1.0 * timing.size.area() * timing.range / timing.element / 1e3;
}

double percent_added(const Timing& timing) { return 100 * (timing.rectify + timing.colour) / timing.element; }

Row row_of(const Timing& timing) {
  Row row{timing.preset,
          timing.backend,
          std::to_string(timing.threads),
          cli::format("%dx%d", timing.size.width, timing.size.height),
          std::to_string(timing.range),
          fixed(static_cast<double>(timing.working_bytes) / 1e6, 1),
          fixed(timing.element, 2),
          fixed(1e3 / timing.element, 1),
          fixed(million_estimates_a_second(timing), 0),
          fixed(timing.peer, 2),
          fixed(timing.peer / timing.element, 2)};
  if (!timing.varied.empty()) row[0] += " " + to_text(timing.varied);
  if (!std::isnan(timing.rectify)) {
    row.insert(row.end(),
               {fixed(timing.rectify, 2), fixed(timing.colour, 2), fixed(percent_added(timing), 1)});
  }
  return row;
}

std::string timing_json(const Timing& timing) {
  return json::object({{"preset", json::text(timing.preset)},
                       {"properties", json::object_of_texts(timing.varied)},
                       {"backend", json::text(timing.backend)},
                       {"threads", json::number(timing.threads)},
                       {"width", json::number(timing.size.width)},
                       {"height", json::number(timing.size.height)},
                       {"num_disparities", json::number(timing.range)},
                       {"working_bytes", std::to_string(timing.working_bytes)},
                       {"ms", json::number(timing.element)},
                       {"mde_per_second", json::number(million_estimates_a_second(timing))},
                       {"opencv_ms", json::number(timing.peer)},
                       {"times_opencv", json::number(timing.peer / timing.element)},
                       {"rectify_ms", json::number(timing.rectify)},
                       {"colour_ms", json::number(timing.colour)},
                       {"percent_added", json::number(percent_added(timing))}});
}

}  // namespace

std::string bench_table(const BenchReport& report) {
  std::vector<Row> heading{
      {"CPU:", cli::format("%s, %d cores", cpu_name().c_str(), cv::getNumberOfCPUs())},
      {"Peer:", Peer::name()},
      {"Pairs:", cli::format("%s; median of %d frames", report.footage.c_str(), report.frames)}};
  for (const auto& [preset, settings] : report.settings) heading.push_back({preset + ":", to_text(settings)});

  std::vector<Row> rows{{"preset", "back end", "threads", "size", "range", "MB", "ms", "fps", "MDE/s",
                         "OpenCV ms", "x OpenCV"}};
  if (!std::isnan(report.timings.at(0).rectify))
    rows[0].insert(rows[0].end(), {"rectify ms", "colour ms", "% added"});
  for (const Timing& timing : report.timings) rows.push_back(row_of(timing));
  return table(heading, 2) + "\n" + table(rows, 2);
}

std::string bench_json(const BenchReport& report) {
  json::Members settings;
  for (const auto& [preset, values] : report.settings)
    settings.emplace_back(preset, json::object_of_texts(values));
  std::vector<std::string> timings;
  timings.reserve(report.timings.size());
  for (const Timing& timing : report.timings) timings.push_back(timing_json(timing));
  return json::object({{"cpu", json::text(cpu_name())},
                       {"cores", json::number(cv::getNumberOfCPUs())},
                       {"peer", json::text(Peer::name())},
                       {"pairs", json::text(report.footage)},
                       {"frames", json::number(report.frames)},
                       {"settings", json::object(settings)},
                       {"timings", json::array(timings)}}) +
         "\n";
}

}  // namespace resstac::measure
