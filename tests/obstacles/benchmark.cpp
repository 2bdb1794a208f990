// Times resstacobstacles' and resstacpointcloud's work on a frame of 640x480.
#include <cstdio>
#include <random>

#include "src/cloud/cloud.hpp"
#include "src/obstacles/picture.hpp"
#include "tests/obstacles/world.hpp"
#include "tests/support/timing.hpp"

namespace {

using namespace resstac;

/// Adds a quarter of a pixel of noise, and holes in a tenth of the frame.
std::vector<std::uint16_t> roughened(std::vector<std::uint16_t> values) {
  std::mt19937 random(1);
  for (std::uint16_t& value : values) value = static_cast<std::uint16_t>(value + random() % 9 - 4);
  for (std::size_t i = 0; i < values.size() / 80; ++i)
    std::fill_n(&values[random() % (values.size() - 8)], 8, 0);
  return values;
}

}  // namespace

int main() {
  const test::Rig rig(640);
  const depth::Metric metric = rig.metric();
  const obstacles::Attitude attitude{-10, 15};
  test::World yard;
  yard.ground = 1.5;
  yard.wall = 6;
  yard.poles = {{-20, 2, 0.3}, {5, 4, 0.1}, {25, 1, 0.2}};
  test::World wall;
  wall.wall = 0.4;

  obstacles::Scanner scanner;
  obstacles::Scan scan;
  std::vector<std::uint16_t> values;
  for (const auto& [name, world] :
       {std::pair{"a wall that fills the band", wall}, std::pair{"a yard", yard}}) {
    values = roughened(rig.view(world, attitude.pitch, attitude.roll));
    std::printf("obstacles, %-27s %.2f ms\n", name, test::time_of([&] {
                  scan = scanner.scan(rig.plane(values), metric, rig.reach(), {}, attitude);
                }));
  }

  constexpr int kSide = obstacles::kPictureSide;
  const obstacles::Painter painter;
  std::vector<obstacles::Bgrx> pixels(kSide * kSide);
  const Plane<obstacles::Bgrx> picture{pixels.data(), kSide, kSide, 4 * kSide};
  std::printf("%-38s %.2f ms\n", "picture", test::time_of([&] {
                painter.paint_sectors(scan, picture);
                obstacles::Painter::paint_points(rig.plane(values), metric, {}, attitude, scan.max_range,
                                                 picture);
              }));

  const std::vector<std::uint8_t> rgb(3 * values.size(), 100);
  const grey::Image view{rgb.data(), rig.width, rig.height, 3 * rig.width, grey::Format::rgb(3, 0, 1, 2)};
  cloud::Writer writer;
  for (const cloud::Format format : {cloud::Format::ply, cloud::Format::pcd}) {
    for (const bool coloured : {false, true}) {
      const cloud::CloudSettings settings{format};
      std::vector<std::uint8_t> file(cloud::capacity(rig.width, rig.height, settings, coloured));
      std::printf("%s%-35s %.2f ms\n", format == cloud::Format::ply ? "PLY" : "PCD",
                  coloured ? " with colour" : "", test::time_of([&] {
                    writer.write(rig.plane(values), metric, settings, coloured ? &view : nullptr,
                                 file.data());
                  }));
    }
  }
}
