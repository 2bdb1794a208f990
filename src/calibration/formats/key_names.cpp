#include "src/calibration/formats/key_names.hpp"

#include <algorithm>
#include <unordered_map>

#include "src/calibration/syntax/numbers.hpp"
#include "src/calibration/syntax/strings.hpp"

namespace resstac::calibration {
namespace {

struct Spelling {
  Quantity quantity;
  std::string_view names;  // folded and without filler, each between spaces
};

// Names of a list or matrix.
constexpr Spelling kListSpellings[] = {
    {Quantity::camera_matrix,
     " k m cm mtx cmtx mat mats matrix kmatrix kmat matrixk intrinsic intrinsics intrinsicmatrix "
     "intrinsicsmatrix "
     "intrinsicmat intrinsicmtx intrinsicparam "},
    {Quantity::distortion,
     " d dc kc dist distc distortion distortions distcoeff distcoeffs distcoef distcoefs distcoefficients "
     "distortioncoeff distortioncoeffs distortioncoef distortioncoefs distortioncoefficient "
     "distortioncoefficients distortioncoefficents distortionvector distortionmatrix distmatrix coeffs "
     "dcoeffs dcoeff distmat distmtx distvec distortionvec distortionmat distparam distortionparam "},
    {Quantity::rotation,
     " r rot rotation rmat rmatrix rotmat rotmatrix rotationmat rotationmatrix relativerotation rect rrect "
     "rectification rectificationmatrix rectificationrotation recttrans rectmatrix "
     "rotmtx rotationmtx rotatematrix extrinsicr extrinsicsr extrinsicrotation "},
    {Quantity::rotation_vector, " om rvec rotvec rotvector rotationvec rotationvector "},
    {Quantity::translation,
     " t trans trns translation tvec tvector tmat tmatrix transvec transvector transmat transmatrix "
     "translationvec translationvector translationmat translationmatrix relativetranslation "
     "transmtx translatematrix translatevector extrinsict extrinsicst extrinsictranslation "},
    {Quantity::transform,
     " rt transform transformation transformationmatrix extrinsic extrinsics extrinsicmatrix "},
    {Quantity::projection,
     " p prect proj projection projmat projmats projmatrix projectionmat projectionmatrix "},
    {Quantity::reprojection,
     " q qmat qmatrix disparitytodepth disparitytodepthmatrix disptodepthmat reprojectionmatrix "},
    {Quantity::size,
     " size dim imagesize imgsize imsize framesize resolution imageresolution imageshape imgshape imagedim "
     "imagedimension imagedimensions "},
};

// Names of a single number or word. Thus K1 is a camera matrix if it is a list, and a coefficient if not.
constexpr Spelling kSingleSpellings[] = {
    {Quantity::width, " w width imgw imagew imagewidth imgwidth framewidth imagesizewidth resolutionwidth "},
    {Quantity::height,
     " h height imgh imageh imageheight imgheight frameheight imagesizeheight resolutionheight "},
    {Quantity::size, " imagesize imgsize framesize resolution "},
    {Quantity::distortion_model, " distortionmodel distmodel distortiontype lensmodel "},
    {Quantity::camera_model, " model modeltype "},
    {Quantity::fisheye_flag, " fisheye isfisheye usefisheye fisheyemodel "},
    {Quantity::mirror, " xi "},
    {Quantity::unit,
     " unit units baselineunit baselineunits translationunit translationunits lengthunit lengthunits "
     "worldunits tunit tunits "},
    {Quantity::baseline, " baseline "},
    {Quantity::fx, " fx "},
    {Quantity::fy, " fy "},
    {Quantity::cx, " cx ppx "},
    {Quantity::cy, " cy ppy "},
    {Quantity::k1, " k1 "},
    {Quantity::k2, " k2 "},
    {Quantity::p1, " p1 "},
    {Quantity::p2, " p2 "},
    {Quantity::k3, " k3 "},
    {Quantity::k4, " k4 "},
    {Quantity::k5, " k5 "},
    {Quantity::k6, " k6 "},
    {Quantity::s1, " s1 "},
    {Quantity::s2, " s2 "},
    {Quantity::s3, " s3 "},
    {Quantity::s4, " s4 "},
    {Quantity::tau_x, " taux "},
    {Quantity::tau_y, " tauy "},
};

struct DirectionTag {
  std::string_view text;
  Direction direction;
};

constexpr DirectionTag kDirectionTags[] = {
    {"lefttoright", Direction::forward},  {"rightfromleft", Direction::forward},
    {"l2r", Direction::forward},          {"ltor", Direction::forward},
    {"1to2", Direction::forward},         {"0to1", Direction::forward},
    {"righttoleft", Direction::backward}, {"leftfromright", Direction::backward},
    {"r2l", Direction::backward},         {"rtol", Direction::backward},
    {"2to1", Direction::backward},        {"1to0", Direction::backward},
    {"leftright", Direction::unclear},    {"rightleft", Direction::unclear},
    {"lr", Direction::unclear},           {"rl", Direction::unclear},
    {"12", Direction::unclear},           {"21", Direction::unclear},
    {"01", Direction::unclear},           {"10", Direction::unclear}};

/// The unclear tags are too short to be known anywhere but at the end.
const DirectionTag* tag_in(const std::string& name) {
  for (const DirectionTag& tag : kDirectionTags)
    if (ends_with(name, tag.text) || (tag.direction != Direction::unclear && contains(name, tag.text)))
      return &tag;
  return nullptr;
}

std::string without_units(const std::string& name) {
  if (ends_with(name, "vecm")) return name.substr(0, name.size() - 1);  // not centimetres
  for (const std::string_view unit : {"mm", "cm", "m", "meters", "metres"})
    if (ends_with(name, unit)) return name.substr(0, name.size() - unit.size());
  return name;
}

std::string without_filler(const std::string& key) {
  return without(key,
                 {"ofcamera2", "camera", "cam", "stereo", "calibration", "calib", "parameters", "params"});
}

using Dictionary = std::unordered_map<std::string_view, Quantity>;

template <typename Spellings>
Dictionary dictionary_of(const Spellings& spellings) {
  Dictionary dictionary;
  for (const Spelling& spelling : spellings) {
    for (std::string_view names = spelling.names.substr(1); !names.empty();
         names.remove_prefix(names.find(' ') + 1))
      dictionary.emplace(names.substr(0, names.find(' ')), spelling.quantity);
  }
  return dictionary;
}

std::optional<Quantity> look_up(const std::string& name, bool single) {
  static const Dictionary singles = dictionary_of(kSingleSpellings), lists = dictionary_of(kListSpellings);
  const Dictionary& dictionary = single ? singles : lists;
  const auto found = dictionary.find(name);
  return found == dictionary.end() ? std::nullopt : std::optional(found->second);
}

/// The camera that a whole key names: "left_camera", "narrow_stereo/right", "cam0".
char label_of(const std::string& key) {
  const bool left = contains(key, "left"), right = contains(key, "right");
  if (left != right) return left ? 'l' : 'r';
  const std::string rest = without(without_filler(key), {"intrinsics", "intrinsic"});
  return rest.size() == 1 && (is_digit(rest[0]) || rest == "l" || rest == "r") ? rest[0] : '\0';
}

/// As in stereoMapL_x, left_map1, map2y and map12, where the camera comes before the part.
std::optional<Meaning> map_meaning(const std::string& name) {
  if (!contains(name, "map")) return std::nullopt;
  std::string rest = without(
      name, {"rectification", "rectify", "rect", "undistortion", "undistort", "remap", "map", "eft", "ight"});
  if (rest.size() == 3 && rest[0] == 'r' && is_digit(rest[1]) &&
      is_digit(rest[2]))  // OpenCV's sample: rmap[0][1]
    return Meaning{rest[2] == '0' ? Quantity::map_x : Quantity::map_y, rest[1]};
  if (rest.empty() || rest.size() > 2) return std::nullopt;
  if (rest.size() == 1)
    rest.insert(rest.begin() + (contains("lr", rest[0]) ? 1 : 0), contains("lr", rest[0]) ? 'x' : '\0');
  if (contains("xy", rest[0]) || contains("lr", rest[1])) std::swap(rest[0], rest[1]);
  if (!contains("xy12", rest[1]) || is_letter(rest[0]) != contains("lr", rest[0])) return std::nullopt;
  return Meaning{contains("x1", rest[1]) ? Quantity::map_x : Quantity::map_y, rest[0]};
}

std::optional<Meaning> meaning_of(const std::string& name, bool single) {
  if (name.empty()) return std::nullopt;
  if (const auto quantity = look_up(name, single)) return Meaning{*quantity, '\0'};
  const std::string bare = without_units(name);
  if (const auto quantity = look_up(bare, single);
      quantity == Quantity::translation || quantity == Quantity::baseline)
    return Meaning{*quantity, '\0'};
  if (const DirectionTag* tag = single ? nullptr : tag_in(bare)) {
    const auto quantity = look_up(without(bare, {tag->text}), false);
    if (quantity && is_part_of_pose(*quantity)) return Meaning{*quantity, '\0'};
  }
  for (const std::string_view side : {"left", "right"})
    if (const auto quantity = look_up(without(name, {side}), single)) return Meaning{*quantity, side[0]};
  for (const std::size_t at : {name.size() - 1, std::size_t{0}, name.find_first_of(kDigits)}) {
    if (at >= name.size() || !(is_digit(name[at]) || name[at] == 'l' || name[at] == 'r')) continue;
    if (const auto quantity = look_up(std::string(name).erase(at, 1), single))
      return Meaning{*quantity, name[at]};
  }
  return single ? std::nullopt : map_meaning(name);
}

/// Keys under these describe something other than the stereo pair or its images.
bool is_foreign(const std::string& key) {
  for (const char* word : {"board", "pattern", "target", "charuco", "grid", "roi", "imu", "lidar", "views",
                           "display", "externals"})
    if (contains(key, word)) return true;
  return false;
}

}  // namespace

std::optional<Meaning> meaning_of(const Field& field) {
  if (std::any_of(field.path.begin(), field.path.end() - 1, is_foreign)) return std::nullopt;
  std::size_t leaf = field.path.size() - 1;
  const auto in_either_form = [&](const std::string& key) {
    // Without its filler, r_camera_matrix would read as the matrix R.
    const std::string name = starts_with(key, "rcam") && !tag_in(without_filler(key))
                                 ? "right" + without_filler(key.substr(1))
                                 : without_filler(key);
    const bool is_list = !field.unreadable.empty() || (!is_single(field) && !field.text.empty());
    std::optional<Meaning> meaning = meaning_of(name, !is_list);
    // A matrix without a value, or a word with spaces in it, is still to be refused under its own name.
    const bool has_words =
        (is_list || !field.rows.empty()) && !field.array && !is_numeric(field.text.substr(0, 64));
    if (!meaning && (field.text.empty() || has_words)) meaning = meaning_of(name, is_list);
    return meaning;
  };
  std::optional<Meaning> meaning = in_either_form(field.path[leaf]);
  // As in camera_matrix: {left: ..., right: ...}
  if (!meaning && leaf > 0 && label_of(field.path[leaf])) {
    meaning = in_either_form(field.path[leaf - 1] + field.path[leaf]);
    --leaf;
  }
  for (std::size_t parent = leaf; meaning && !meaning->label && parent-- > 0;) {
    meaning->label = label_of(field.path[parent]);
    // As in K1: {fx: ...}
    const auto outer = meaning->label ? std::nullopt : meaning_of(without_filler(field.path[parent]), false);
    if (outer && (outer->quantity == Quantity::camera_matrix || outer->quantity == Quantity::distortion))
      meaning->label = outer->label;
  }
  return meaning;
}

std::string_view usual_spelling(Quantity quantity) {
  for (const Spelling& spelling : kSingleSpellings)
    if (spelling.quantity == quantity) return spelling.names.substr(1, spelling.names.find(' ', 1) - 1);
  return {};
}

Direction direction_of(const Field& field) {
  for (auto key = field.path.rbegin(); key != field.path.rend(); ++key) {
    const std::string name = without_units(without_filler(*key));
    const DirectionTag* tag = tag_in(name);
    // Of the outer keys, "session_01" says nothing, and "extrinsics_lr" does.
    if (tag && (key == field.path.rbegin() || !is_numeric(tag->text))) return tag->direction;
  }
  return Direction::forward;
}

}  // namespace resstac::calibration
