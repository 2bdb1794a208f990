// Fills an existing folder with the fuzzer's first inputs: a rig in each format.
#include <cstdio>
#include <exception>
#include <fstream>

#include "src/calibration/load.hpp"
#include "tests/calibration/rig_files.hpp"
#include "tests/support/temp_folder.hpp"

int main(int argc, char** argv) try {
  using namespace resstac;
  if (argc != 2) throw std::runtime_error("usage: calibration-fuzz-seeds FOLDER");
  for (const test::RigFormat& format : test::rig_formats()) {
    calibration::Rig rig = format.rectified ? test::rectified_rig() : test::raw_rig();
    if (format.name == "npy-folder") continue;  // a folder is no single input
    if (format.content == test::RigFormat::Content::maps) {
      rig.size = {8, 6};
      rig.left.matrix = rig.right.matrix = {20, 0, 4, 0, 20, 3, 0, 0, 1};
    }
    const test::TempFolder folder;
    std::ofstream seed(argv[1] + ("/" + format.name));
    const char* separator = "";
    for (const std::string& file : calibration::load_rig(format.write(rig, folder.path())).files) {
      seed << separator << std::ifstream(file).rdbuf();
      separator = "\n=====\n";
    }
    if (!seed.flush()) throw std::runtime_error(std::string("cannot write to ") + argv[1]);
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
