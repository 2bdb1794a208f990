// The stages of census-block, on cases small enough to work out beside them.
#include <doctest/doctest.h>

#include "src/matcher/reference/stages.hpp"
#include "tests/matcher/values.hpp"

namespace resstac::test {
namespace {

TEST_CASE("a node's samples are on its diagonal") {
  const auto spot_at = [](int place) {
    return [place](int x, int y) { return x == place && y == place ? 200 : 100; };
  };
  CHECK(formulas::sample_census(0, spot_at(0)) == 0xFF);
  CHECK(formulas::sample_census(1, spot_at(0)) == 0);
  CHECK(formulas::sample_census(1, spot_at(1)) == 0xFF);
  // The ramp's Sobel response is 8, compressed to 12.
  CHECK(formulas::sample_gradient(1, [](int x, int) { return 100 + x; }) == formulas::kGradientZero + 9);
  CHECK(formulas::sample_gradient(0, [](int x, int) { return 100 - x; }) == formulas::kGradientZero - 9);
}

TEST_CASE("a node's offset is the V's vertex, moved outwards") {
  CHECK(formulas::node_offset(30, 30) == 0);
  CHECK(formulas::node_offset(30, 15) == 6);  // the vertex is at 4
  CHECK(formulas::node_offset(0, 30) == -8);
  CHECK(formulas::node_offset(30, -70) == 12);
  CHECK(formulas::node_offset(1, 0) == 2);  // a shallow V is damped
}

TEST_CASE("a line one node wide has support, but not its ends or a pair") {
  auto input = image_of<std::uint16_t>(3, {100, 0, 500, /**/ 124, 0, 500, /**/ 148, 0, 0});
  auto output = input;
  reference::require_support(input.plane(), output.plane());
  CHECK(values_of(output) == Values{0, 0, 0, /**/ 124, 0, 0, /**/ 0, 0, 0});
}

TEST_CASE("a gap is bridged if it is short and its ends agree, and then has little confidence") {
  auto input = image_of<std::uint16_t>(
      3, {100, 100, 100, /**/ 0, 0, 0, /**/ 0, 0, 0, /**/ 152, 153, 0, /**/ 0, 0, 100});
  auto output = input;
  GreyImage confidence(3, 5, 0, 200);
  reference::bridge_gaps(2, input.plane(), output.plane(), confidence.plane());
  CHECK(values_of(output) ==
        Values{100, 100, 100, /**/ 117, 0, 0, /**/ 135, 0, 0, /**/ 152, 153, 0, /**/ 0, 0, 100});
  CHECK(confidence.at(0, 0) == 200);
  CHECK(confidence.at(0, 1) == formulas::kBridgedConfidence);
}

Values enlarged_row(const Values& pixels, const Values& nodes) {
  const GreyImage left = image_of<std::uint8_t>(4, pixels);
  reference::Grid<std::uint8_t> greys(2, 1);
  auto small = image_of<std::uint16_t>(2, nodes);
  Image<std::uint16_t> large(4, 1);
  reference::enlarge(true, left.view(), reference::shrink<2>(left.view(), greys), {small.plane()},
                     {large.plane()});
  return values_of(large);
}

TEST_CASE("pixels blend the nodes of one surface, and follow the grey across a step") {
  // The row below is outside the image and counts as the own node, so the neighbour weighs 3/16.
  CHECK(enlarged_row({9, 9, 9, 9}, {160, 192}) == Values{160, 166, 186, 192});
  CHECK(enlarged_row({9, 9, 9, 9}, {160, 640}) == Values{160, 160, 640, 640});
  CHECK(enlarged_row({9, 200, 200, 200}, {160, 640}) == Values{160, 640, 640, 640});
  CHECK(enlarged_row({9, 9, 9, 9}, {160, 0}) == Values{160, 160, 0, 0});
}

}  // namespace
}  // namespace resstac::test
