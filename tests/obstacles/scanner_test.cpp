#include <doctest/doctest.h>

#include <random>
#include <string>

#include "tests/obstacles/world.hpp"

namespace resstac::test {
namespace {

using namespace obstacles;
using Values = std::vector<std::uint16_t>;

const Rig kRig;

Scan scan_of(const Values& values, const ScanSettings& settings = {}, Attitude attitude = {},
             const Rig& rig = kRig) {
  return Scanner().scan(rig.plane(values), rig.metric(), rig.reach(), settings, attitude);
}

/// The nine sectors around `middle`, from left to right: X is an obstacle, a dot is clear, and ? is unknown.
std::string around(const Scan& scan, int middle = 0) {
  std::string text;
  for (int i = middle - 4; i <= middle + 4; ++i) {
    text += "?.X"[static_cast<int>(scan.sectors[(i + scan.count) % scan.count].state)];
  }
  return text;
}

int count_of(const Scan& scan, State state) {
  return static_cast<int>(std::count_if(scan.sectors.begin(), scan.sectors.begin() + scan.count,
                                        [&](const Sector& sector) { return sector.state == state; }));
}

doctest::Approx about(double metres) { return doctest::Approx(metres).scale(0).epsilon(0.02); }

World with_pole(Pole pole, double ground = kNowhere) {
  World world;
  world.ground = ground;
  world.poles = {pole};
  return world;
}

TEST_CASE("only sectors that lie wholly in view are clear") {
  const Scan scan = scan_of(kRig.view({}));
  CHECK(around(scan) == "?.......?");
  CHECK(count_of(scan, State::unknown) == 29);
  CHECK(std::isinf(scan.sectors[0].range));
  CHECK(std::isnan(scan.sectors[4].range));
  CHECK(scan.sectors[0].coverage == 1);
  CHECK(scan.max_range == about(8));
  CHECK(scan.min_range == about(40.0 / 127));
  CHECK(scan.bearing(35) == -10);
}

TEST_CASE("a pole is found at its bearing and horizontal range, however the vehicle tilts") {
  for (const Rig& rig : {kRig, Rig(640)}) {
    for (const Attitude attitude :
         {Attitude{0, 0}, Attitude{-25, 0}, Attitude{15, 30}, Attitude{-10, -170}}) {
      INFO(rig.width, " ", attitude.pitch, " ", attitude.roll);
      const Scan scan =
          scan_of(rig.view(with_pole({-20, 3, 0.05}, 1.5), attitude.pitch, attitude.roll), {}, attitude, rig);
      CHECK(count_of(scan, State::obstacle) == 1);
      CHECK(scan.sectors[34].range == about(3));
      CHECK(scan.sectors[0].state == State::clear);
    }
  }
}

TEST_CASE("the ground is no obstacle once the points are levelled") {
  World world;
  world.ground = 1;
  for (const Attitude attitude : {Attitude{-25, 30}, Attitude{-25, -30}, Attitude{25, 30}}) {
    const Values values = kRig.view(world, attitude.pitch, attitude.roll);
    CHECK(count_of(scan_of(values, {}, attitude), State::obstacle) == 0);
    if (attitude.pitch < 0) CHECK(count_of(scan_of(values), State::obstacle) > 3);
  }
}

TEST_CASE("the mount turns and moves the camera") {
  ScanSettings settings;
  SUBCASE("angles") {
    settings.mount_yaw = 90;
    settings.mount_pitch = -10;
    settings.mount_roll = 180;
    const Scan scan = scan_of(kRig.view(with_pole({110, 2, 0.05}, 1), -10, 180, 90), settings);
    CHECK(around(scan, 9) == "?.....X.?");
    CHECK(scan.sectors[11].range == about(2));
  }
  SUBCASE("to a camera that looks right, the vehicle's roll is pitch") {
    settings.mount_yaw = 90;
    const Scan scan = scan_of(kRig.view(with_pole({90, 2, 0.05}, 1), -20, 0, 90), settings, {0, 20});
    CHECK(around(scan, 9) == "?...X...?");
  }
  SUBCASE("position") {
    settings.mount_forward = 1;
    settings.mount_right = std::sqrt(3.0);
    const Scan scan = scan_of(kRig.view(with_pole({0, 2, 0.05})), settings);
    CHECK(count_of(scan, State::obstacle) == 1);
    CHECK(scan.sectors[3].range == about(std::sqrt(12.0)));
  }
  SUBCASE("height") {
    World world;
    world.ground = 1;
    settings.mount_down = -0.7;
    CHECK(scan_of(kRig.view(world), settings).sectors[0].state == State::obstacle);
    settings.band_below = 0.2;
    CHECK(scan_of(kRig.view(world), settings).sectors[0].state == State::clear);
  }
}

TEST_CASE("what is above or below the band does not count") {
  Values values = kRig.view({});
  kRig.fill(values, 150, 0, 20, 60, 2);  // from 0.6 m up
  ScanSettings settings;
  CHECK(around(scan_of(values, settings)) == "?.......?");
  settings.band_below = 0.7;
  CHECK(around(scan_of(values, settings)) == "?.......?");
  settings.band_above = 0.7;
  CHECK(around(scan_of(values, settings)) == "?...X...?");
}

TEST_CASE("something that misses the band by less than an outline's error counts") {
  // At 2 m the band's top is 50 rows above the middle, which is row 120.
  for (const auto& [rows, sectors] : {std::pair{66, "?.......?"}, std::pair{70, "?...X...?"}}) {
    Values values = kRig.view({});
    kRig.fill(values, 145, 0, 30, rows, 2);
    CHECK(around(scan_of(values)) == sectors);
  }
}

TEST_CASE("stray pixels are no obstacle") {
  Values values = kRig.view({});
  SUBCASE("scattered") {
    std::mt19937 random(1);
    for (int i = 0; i < 700; ++i)
      values[random() % values.size()] = static_cast<std::uint16_t>(1 + random() % 2000);
  }
  SUBCASE("a far speck") { kRig.fill(values, 158, 118, 4, 4, 6); }
  SUBCASE("a near patch of 2 cm") { kRig.fill(values, 155, 60, 10, 10, 0.4); }
  CHECK(around(scan_of(values)) == "?.......?");
}

TEST_CASE("stray pixels do not bring an obstacle nearer") {
  World world;
  world.wall = 4;
  Values values = kRig.view(world);
  kRig.fill(values, 158, 118, 4, 4, 1);
  CHECK(scan_of(values).sectors[0].range == about(4));
}

TEST_CASE("thin things are obstacles") {
  SUBCASE("a pole of 4 cm at the farthest range") {
    const Rig rig(640);
    CHECK(scan_of(rig.view(with_pole({10.1, 7.5, 0.04})), {}, {}, rig).sectors[1].range == about(7.5));
  }
  SUBCASE("a level bar") {
    Values values = kRig.view({});
    kRig.fill(values, 0, 100, 320, 2, 3);
    CHECK(around(scan_of(values)).substr(1, 7) == "XXXXXXX");
  }
  SUBCASE("one that two sectors share") {
    Values values = kRig.view({});
    kRig.fill(values, 175, 118, 4, 8, 6);  // 32 pixels, around 5 degrees
    CHECK(around(scan_of(values)).find('X') != std::string::npos);
  }
}

TEST_CASE("the nearer of two things is reported, even if it is the smaller") {
  World world = with_pole({0, 0.35, 0.02});
  world.wall = 2;
  const Scan scan = scan_of(kRig.view(world));
  CHECK(scan.sectors[0].range == about(0.35));
  CHECK(scan.sectors[3].range == about(2 / std::cos(radians(25))));
}

TEST_CASE("something nearer than the stated range is an obstacle at its own range") {
  World world;
  world.wall = 0.12;
  const Scan scan = scan_of(kRig.view(world));
  CHECK(around(scan) == "XXXXXXXXX");
  CHECK(scan.sectors[0].range == about(0.12));
}

TEST_CASE("what was not seen is unknown") {
  Values values = kRig.view({});
  ScanSettings settings;
  SUBCASE("nothing at all") { CHECK(around(scan_of(Values(values.size()))) == "?????????"); }
  SUBCASE("a blank pillar of 4 degrees") {
    kRig.fill(values, 153, 0, 14, 240, kNowhere);
    CHECK(around(scan_of(values)) == "?...?...?");
  }
  SUBCASE("a blank wall on ground that is seen") {
    World world;
    world.ground = 1;
    values = kRig.view(world);
    kRig.fill(values, 0, 0, 320, 180, kNowhere);
    settings.min_coverage = 0.01;
    CHECK(around(scan_of(values, settings)) == "?????????");
  }
  SUBCASE("sky down to the horizon, unless half is enough") {
    kRig.fill(values, 0, 0, 320, 120, kNowhere);
    CHECK(around(scan_of(values)) == "?????????");
    settings.min_coverage = 0.4;
    CHECK(around(scan_of(values, settings)) == "?.......?");
  }
  SUBCASE("a horizon that is out of view") { CHECK(around(scan_of(values, {}, {-45, 0})) == "?????????"); }
}

TEST_CASE("nothing is reported beyond what the rig can be trusted at") {
  World world;
  world.wall = 9;
  ScanSettings settings;
  settings.max_range = 100;
  CHECK(scan_of(kRig.view(world), settings).max_range == about(8));
  world.wall = 5;
  settings.max_range = 4;
  CHECK(around(scan_of(kRig.view(world), settings)) == "?.......?");

  const StereoGeometry& rig = kRig.geometry;
  CHECK(reach_of(rig, std::nullopt, std::nullopt, 0.25).farthest == about(16));
  CHECK(reach_of(rig, DisparityCoding{16, 0, 19, 64}, std::nullopt, 0.5).farthest == about(2));
  CHECK(reach_of(rig, std::nullopt, 0.0001, 0.5).farthest == about(6.55));
}

TEST_CASE("one scanner copes with any frame and any settings") {
  std::mt19937 random(2);
  const auto between = [&](double least, double most) {
    return std::uniform_real_distribution(least, most)(random);
  };
  const Rig rig(32);
  const depth::Metric metric = rig.metric();
  Values values(rig.width * rig.height);
  Scanner scanner;
  for (int round = 0; round < 100; ++round) {
    for (std::uint16_t& value : values) value = static_cast<std::uint16_t>(random() >> (16 + round % 16));
    ScanSettings settings;
    static_cast<Mount&>(settings) = {
        between(-360, 360), between(-90, 90), between(-180, 180), between(-1, 1), 0, 0};
    settings.sectors = kMinSectors + static_cast<int>(random() % (kMaxSectors - kMinSectors + 1));
    settings.max_range = between(0.05, kMaxRange);
    settings.min_pixels = 1;
    const Attitude attitude{between(-90, 90), between(-180, 180)};
    const Reach reach{0, round % 2 == 0 ? 1e9 : 0.01};
    const Scan scan = scanner.scan(rig.plane(values), metric, reach, settings, attitude);
    const Scan fresh = Scanner().scan(rig.plane(values), metric, reach, settings, attitude);
    REQUIRE(
        std::equal(scan.sectors.begin(), scan.sectors.end(), fresh.sectors.begin(), [&](Sector a, Sector b) {
          return a.state == b.state &&
                 (a.state != State::obstacle || (a.range == b.range && a.range <= scan.max_range));
        }));
  }
}

}  // namespace
}  // namespace resstac::test
