// Each format gives back the rig that was written in it.
#include "tests/calibration/support.hpp"

namespace resstac::test {
namespace {

TEST_CASE("every format gives back the rig, by its files and by their folder") {
  for (const RigFormat& format : rig_formats()) {
    if (format.name == "opencv-maps") continue;
    std::vector<Rig> rigs = {usual_rig(format)};
    if (format.fisheye) rigs.push_back(raw_rig(LensModel::fisheye));
    for (const Rig& rig : rigs) {
      CAPTURE(format.name);
      const TempFolder folder;
      const Rig loaded = load_rig(format.write(rig, folder.path()));
      check_same_rig(loaded, rig);
      check_same_rig(load_rig(folder.path()), rig);
      CHECK(loaded.size.known() == (format.name != "opencv-two-files" && format.name != "kitti-odometry"));
      CHECK(loaded.guesses.size() == (format.name == "opencv-two-files" ? 1 : 0));
    }
  }
}

}  // namespace
}  // namespace resstac::test
