#include "src/calibration/formats/key_table.hpp"

#include <algorithm>
#include <optional>

#include "src/calibration/syntax/numbers.hpp"
#include "src/calibration/syntax/strings.hpp"
#include "src/calibration/wording.hpp"

namespace resstac::calibration {
namespace {

struct Spelling {
  Quantity quantity;
  std::string_view names;  // folded and without filler, each between spaces
};

// Names of a list or matrix.
constexpr Spelling kListSpellings[] = {
    {Quantity::camera_matrix,
     " k m cm mtx mat matrix kmatrix kmat matrixk intrinsic intrinsics intrinsicmatrix intrinsicsmatrix "
     "intrinsicmat intrinsicmtx "},
    {Quantity::distortion,
     " d dc kc dist distortion distortions distcoeff distcoeffs distcoef distcoefs distcoefficients "
     "distortioncoeff distortioncoeffs distortioncoef distortioncoefs distortioncoefficient "
     "distortioncoefficients distortioncoefficents distortionvector distortionmatrix distmatrix coeffs "},
    {Quantity::rotation,
     " r rot rotation rmat rmatrix rotmat rotmatrix rotationmat rotationmatrix relativerotation rect rrect "
     "rectification rectificationmatrix rectificationrotation recttrans rectmatrix "},
    {Quantity::rotation_vector, " om rvec rotvec rotvector rotationvec rotationvector "},
    {Quantity::translation,
     " t trans trns translation tvec tvector tmat tmatrix transvec transvector transmat transmatrix "
     "translationvec translationvector translationmat translationmatrix relativetranslation "},
    {Quantity::transform,
     " rt transform transformation transformationmatrix extrinsic extrinsics extrinsicmatrix "},
    {Quantity::projection, " p prect proj projection projmat projmatrix projectionmat projectionmatrix "},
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
};

struct Meaning {
  Quantity quantity;
  char label;
};

std::string without_filler(const std::string& key) {
  return without(key,
                 {"ofcamera2", "camera", "cam", "stereo", "calibration", "calib", "parameters", "params"});
}

std::optional<Quantity> look_up(const std::string& name, bool single) {
  const Spelling* first = single ? std::begin(kSingleSpellings) : std::begin(kListSpellings);
  const Spelling* last = single ? std::end(kSingleSpellings) : std::end(kListSpellings);
  const std::string word = " " + name + " ";
  const Spelling* found =
      std::find_if(first, last, [&](const Spelling& s) { return contains(s.names, word); });
  return found == last ? std::nullopt : std::optional(found->quantity);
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
  for (const std::string_view suffix : {"lefttoright", "l2r", "mm", "cm", "m", "meters", "metres"}) {
    const auto quantity =
        ends_with(name, suffix) ? look_up(name.substr(0, name.size() - suffix.size()), single) : std::nullopt;
    const bool is_length = quantity == Quantity::translation || quantity == Quantity::baseline;
    if (is_length || (quantity == Quantity::rotation && suffix[0] == 'l')) return Meaning{*quantity, '\0'};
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

std::optional<Meaning> meaning_of(const Field& field) {
  if (std::any_of(field.path.begin(), field.path.end() - 1, is_foreign)) return std::nullopt;
  std::size_t leaf = field.path.size() - 1;
  const auto in_either_form = [&](const std::string& key) {
    // Without its filler, r_camera_matrix would read as the matrix R.
    const std::string name =
        starts_with(key, "rcam") ? "right" + without_filler(key.substr(1)) : without_filler(key);
    const bool is_list = !is_single(field) && !field.text.empty();
    std::optional<Meaning> meaning = meaning_of(name, !is_list);
    // A matrix without a value, or a word with spaces in it, is still to be refused under its own name.
    const bool has_words = (is_list || !field.rows.empty()) && !is_numeric(field.text.substr(0, 64));
    if (!meaning && (field.text.empty() || has_words)) meaning = meaning_of(name, is_list);
    return meaning;
  };
  std::optional<Meaning> meaning = in_either_form(field.path[leaf]);
  // As in camera_matrix: {left: ..., right: ...}
  if (!meaning && leaf > 0 && label_of(field.path[leaf])) {
    meaning = in_either_form(field.path[leaf - 1] + field.path[leaf]);
    --leaf;
  }
  for (std::size_t parent = leaf; meaning && !meaning->label && parent-- > 0;)
    meaning->label = label_of(field.path[parent]);
  return meaning;
}

std::string usual_name(Quantity quantity, Owner owner) {
  const std::string digit = owner == Owner::left ? "1" : owner == Owner::right ? "2" : "";
  const std::string side = owner == Owner::left ? "left" : "right";
  const std::string whose = owner == Owner::rig ? "the " : "the " + side + " camera's ";
  switch (quantity) {
    case Quantity::camera_matrix:
      return whose + "matrix ('K" + digit + "', 'M" + digit + "', 'camera_matrix')";
    case Quantity::distortion:
      return whose + "distortion ('D" + digit + "', 'distortion_coefficients')";
    case Quantity::rotation:
      return whose + "rotation ('R" + digit + (digit.empty() ? "')" : "', 'rectification_matrix')");
    case Quantity::translation:
      return "the translation between the cameras ('T')";
    case Quantity::projection:
      return whose + "projection ('P" + digit + "', 'projection_matrix')";
    case Quantity::width:
      return "'image_width'";
    case Quantity::height:
      return "'image_height'";
    case Quantity::map_x:
      return whose + "map ('" + side + "_map_x')";
    case Quantity::map_y:
      return whose + "second map ('" + side + "_map_y')";
    default:
      break;
  }
  const auto is_it = [&](const Spelling& spelling) { return spelling.quantity == quantity; };
  const std::string_view names =
      std::find_if(std::begin(kSingleSpellings), std::end(kSingleSpellings), is_it)->names;
  return whose + excerpt(names.substr(1, names.find(' ', 1) - 1));
}

}  // namespace

void KeyTable::add(const Document& document, Owner owner) {
  files_.push_back(document.file);
  for (const Field& field : document.fields) {
    std::optional<Meaning> meaning = meaning_of(field);
    if (!meaning) continue;
    if (owner != Owner::rig && !meaning->label && meaning->quantity != Quantity::unit &&
        meaning->quantity != Quantity::baseline)
      meaning->label = owner == Owner::left ? 'l' : 'r';
    entries_.insert({meaning->quantity, {meaning->label, &field}});
  }
}

/// Cameras are numbered 0 and 1, or 1 and 2, and one file may do both: K0, K1 beside R1, R2.
bool KeyTable::counts_from_zero(Quantity quantity) const {
  const auto has_label = [&](Quantity wanted, char label) {
    const auto [first, last] = entries_.equal_range(wanted);
    return std::any_of(first, last, [&](const auto& entry) { return entry.second.label == label; });
  };
  if (has_label(quantity, '0') || has_label(quantity, '2')) return has_label(quantity, '0');
  return has_label(Quantity::camera_matrix, '0') || has_label(Quantity::fx, '0');
}

std::vector<const Field*> KeyTable::all(Quantity quantity, Owner owner) const {
  const char first_digit = counts_from_zero(quantity) ? '0' : '1';
  std::vector<const Field*> fields;
  const auto [first, last] = entries_.equal_range(quantity);
  for (auto entry = first; entry != last; ++entry) {
    const char label = entry->second.label;
    const bool belongs = owner == Owner::rig    ? label == '\0'
                         : owner == Owner::left ? label == 'l' || label == first_digit
                                                : label == 'r' || label == first_digit + 1;
    if (belongs) fields.push_back(entry->second.field);
  }
  return fields;
}

bool KeyTable::has(Quantity quantity, Owner owner) const { return !all(quantity, owner).empty(); }

const Field* KeyTable::find(Quantity quantity, Owner owner) const {
  const std::vector<const Field*> fields = all(quantity, owner);
  for (std::size_t i = 1; i < fields.size(); ++i) require_agreement(*fields[0], *fields[i]);
  if (quantity == Quantity::camera_matrix || quantity == Quantity::fx) {
    const char last_digit = counts_from_zero(quantity) ? '1' : '2';
    const auto [first, last] = entries_.equal_range(quantity);
    for (auto entry = first; entry != last; ++entry) {
      if (is_digit(entry->second.label) && entry->second.label > last_digit)
        refuse(*entry->second.field, "is a third camera, so it is unclear which pair R and T join",
               "Keep two cameras in the file");
    }
  }
  return fields.empty() ? nullptr : fields[0];
}

const Field& KeyTable::require(Quantity quantity, Owner owner) const {
  if (const Field* field = find(quantity, owner)) return *field;
  refuse(joined(files_, " and "), usual_name(quantity, owner) + " is missing",
         files_.size() == 1
             ? "Add it; if it is in a second file, give both joined by a comma, or their folder"
             : "Add it, or export the calibration again");
}

}  // namespace resstac::calibration
