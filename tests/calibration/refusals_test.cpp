// What is impossible, ambiguous or too large is refused, by file, key and remedy.
#include <sys/stat.h>
#include <unistd.h>

#include "src/calibration/limits.hpp"
#include "tests/calibration/support.hpp"

namespace resstac::test {
namespace {

void check_edit_refused(const std::string& from, const std::string& to,
                        const std::vector<std::string>& words) {
  CAPTURE(to);
  check_refused(replaced(kSmallRig, from, to), words);
}

std::string repeated(const std::string& text, std::size_t count) {
  std::string result;
  while (count-- > 0) result += text;
  return result;
}

TEST_CASE("a missing key is named") {
  for (const std::string key : {"K1", "D1", "K2", "D2", "R", "T"})
    check_edit_refused("\n" + key + ":", "\n#", {"'" + key + "'", "missing", "Add it"});
  check_refused(replaced(text_in_format("kalibr"), "T_cn_cnm1", "other"), {"cam1.T_cn_cnm1", "missing"});
  check_refused(replaced(text_in_format("zed"), "Baseline", "#"), {"STEREO.Baseline", "missing"});
  check_refused(replaced(text_in_format("middlebury"), "baseline", "#"), {"'baseline'", "missing"});
  check_refused(replaced(text_in_format("orbslam2-rectified"), "Camera.bf", "#"), {"Camera.bf", "missing"});
}

TEST_CASE("impossible values are refused with their line") {
  check_edit_refused("[-0.1, 0, 0]", "[0, 0, 0]", {":7: 'T'", "zero"});
  check_edit_refused("[-0.1, 0, 0]", "[0, 0, 0.1]", {":7: 'T'", "in front"});
  check_edit_refused("[-0.1, 0, 0]", "", {":7: 'T'", "no value"});
  check_edit_refused("R: [0.9998", "R: [0.9", {":6: 'R'", "not a rotation"});
  check_edit_refused("0, 1, 0, -0.019999", "0, -1, 0, -0.019999", {":6: 'R'", "mirroring"});
  check_edit_refused("500.5", "-500.5", {":2: 'K1'", "focal"});
  check_edit_refused("500.5, 0, 320.25, 0, 501.5, 240.75, 0, 0", "500.5, 0, 0, 0, 501.5, 0, 320, 240",
                     {"'K1'", "transposed"});
  check_edit_refused("[640, 480]", "[640, 0]", {":1: 'image_size'"});
  check_edit_refused("[640, 480]", "[160, 120]", {"principal point", "160x120"});
  for (const char* word : {".nan", "NaN", "-.Inf", "1e999", "1.#QNAN"})
    check_edit_refused("0.125", word, {":3: 'D1'", "not a usable number"});
  for (const char* word : {"null", "n/a", "0x10"})
    check_edit_refused("0.125", word, {":3: 'D1'", "where a number belongs"});
}

TEST_CASE("no number of any format can be NaN unnoticed") {
  for (const RigFormat& format : rig_formats()) {
    if (format.content != RigFormat::Content::text) continue;
    const TempFolder folder;
    const std::string location = format.write(usual_rig(format), folder.path());
    const std::string file = files_of(location).back(), text = read_text(file);
    for (std::size_t point = text.find('.'); point != std::string::npos; point = text.find('.', point + 1)) {
      const std::size_t start = text.find_last_not_of("-0123456789", point - 1) + 1,
                        end = text.find_first_not_of("0123456789e+-", point + 1);
      if (start == point || end == point + 1) continue;
      INFO(format.name, ": ", text.substr(start, end - start));
      folder.write(file.substr(folder.path().size() + 1), text.substr(0, start) + "nan" + text.substr(end));
      std::optional<Rig> rig;
      try {
        rig = load_rig(location);
      } catch (const std::runtime_error& error) {
        check_mentions(error.what(), {file});
      }
      if (rig) check_same_rig(*rig, usual_rig(format));  // the number was one that is not needed
    }
  }
}

TEST_CASE("other lens models are refused by name") {
  const std::string kalibr = text_in_format("kalibr");
  for (const std::string model : {"omni", "ds", "eucm"})
    check_refused(replaced(kalibr, "pinhole", model), {"camera_model", "'" + model + "'"});
  check_refused(replaced(kalibr, "radtan", "fov"), {"distortion_model", "'fov'"});
  check_refused(kSmallRig + std::string("xi1: 1.7\nxi2: 1.7\n"), {"'xi1'", "omnidirectional"});
  check_refused(kSmallRig + std::string("distortion_model: equidistant\n"), {"'D1'", "fisheye model has 4"});
}

TEST_CASE("what could be read in two ways is refused") {
  check_refused(kSmallRig + std::string("T: [-0.2, 0, 0]\n"), {":8: 'T'", "contradicts", ":7: 'T'"});
  check_refused(kSmallRig + std::string("M1: [600, 0, 320, 0, 600, 240, 0, 0, 1]\n"),
                {"'M1'", "contradicts"});
  check_refused(kSmallRig + std::string("K3: [600, 0, 320, 0, 600, 240, 0, 0, 1]\n"),
                {"'K3'", "third camera"});
  check_refused(replaced(text_in_format("zed"), "TY=", "Baseline=63\nTY="), {"Baseline", "contradicts"});
  check_edit_refused("[-0.25, 0.125, 0.001, -0.002, 0.03]", "[-0,25, 0.125, 0.001, -0.002]",
                     {"'D1'", "'-0,25'", "one number or two"});
  check_refused(R"({"fx": 700,25, "fy": 700})", {"'25'", "point"});
}

TEST_CASE("what is no calibration says what it is") {
  check_refused("", {"empty"});
  check_refused("name: robot\n", {"none of its keys", "resstac calibrate"});
  check_refused(std::string("PK\3\4\0\0", 6), {"NumPy", "cut short"});
  check_refused(std::string("\x89PNG\r\n\x1A\n\0\0\0\rIHDR", 16), {"binary"});
  check_edit_refused("\nK2", std::string("\n\0K2", 4), {":4:", "control character"});
  check_edit_refused("[-0.1, 0, 0]", "[-0.1, 0", {":7:", "bracket"});
  check_edit_refused("[-0.1, 0, 0]",
                     "!!python/object/apply:numpy.core.multiarray._reconstruct\n  args: [0]\n  state: [1, 2]",
                     {"'T'", "tolist"});
  check_refused(text_in_format("opencv-xml").substr(0, 400), {"not valid XML"});
}

TEST_CASE("each limit is stated when it is passed") {
  const TempFolder folder;
  const std::string large = folder.write("large.yaml", kSmallRig);
  REQUIRE(truncate(large.c_str(), kMaxFileBytes + 1) == 0);
  check_refused_at(large, {"large.yaml", "256 MiB"});
  for (const char* opening : {"[", "{a: ", "- ", "<a>"})
    check_refused(repeated(opening, 100000) + "a: 1", {"32 levels"});
  check_refused(
      repeated("# a comment that is long enough to fill the file soon\nkey: " + std::string(900, 'a') + "\n",
               3000),
      {"2 MiB"});
  check_refused("<a>" + repeated("<b/>", kMaxValues) + "</a>", {"100000"});
  check_edit_refused("[-0.1, 0, 0]", "[" + repeated("0, ", 30000) + "0]", {"'T'", "far more than 3"});
  std::string aliases = "a0: &a0 [x, x]\n";
  for (int i = 1; i < 30; ++i)
    aliases += replaced(replaced("aN: &aN [*aM, *aM]\n", "N", std::to_string(i)), "M", std::to_string(i - 1));
  check_refused(aliases, {"limit"});
}

TEST_CASE("a pipe is refused without waiting for a writer") {
  const TempFolder folder;
  REQUIRE(mkfifo((folder / "pipe").c_str(), 0600) == 0);
  check_refused_at(folder / "pipe", {"not a regular file"});
}

}  // namespace
}  // namespace resstac::test
