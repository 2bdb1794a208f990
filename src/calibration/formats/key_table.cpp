#include "src/calibration/formats/key_table.hpp"

#include <algorithm>
#include <optional>

#include "src/calibration/syntax/foreign.hpp"
#include "src/calibration/syntax/numbers.hpp"
#include "src/calibration/syntax/strings.hpp"
#include "src/calibration/wording.hpp"

namespace resstac::calibration {
namespace {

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
  return whose + excerpt(usual_spelling(quantity));
}

[[noreturn]] void refuse_unreadable(const Field& field) {
  refuse(field, "is " + field.unreadable,
         std::string("Save each matrix as an array of floats under its own name, with ") + kSaveWithNumpy);
}

}  // namespace

void KeyTable::add(const Document& document, Owner owner) {
  files_.push_back(document.file);
  const char own_label = owner == Owner::rig ? '\0' : owner == Owner::left ? 'l' : 'r';
  for (const Field& field : document.fields) {
    std::optional<Meaning> meaning = meaning_of(field);
    if (!meaning) {
      unknown_.push_back({own_label, &field});
      continue;
    }
    if (!meaning->label && meaning->quantity != Quantity::unit && meaning->quantity != Quantity::baseline)
      meaning->label = own_label;
    (field.unreadable.empty() ? entries_ : unreadable_).insert({meaning->quantity, {meaning->label, &field}});
  }
}

std::vector<const Field*> KeyTable::unknown() const {
  std::vector<const Field*> fields;
  fields.reserve(unknown_.size());
  for (const Entry& entry : unknown_) fields.push_back(entry.field);
  return fields;
}

KeyTable KeyTable::without_tag(std::string_view tag) const {
  KeyTable table;
  table.files_ = files_;
  for (const Entry& entry : unknown_) {
    if (!contains(entry.field->path.back(), tag)) continue;
    Field renamed = *entry.field;
    renamed.path.back() = without(renamed.path.back(), {tag, "camera", "cam"});
    if (const std::optional<Meaning> meaning = meaning_of(renamed))
      table.entries_.insert(
          {meaning->quantity, {meaning->label ? meaning->label : entry.label, entry.field}});
  }
  return table;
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

bool KeyTable::belongs(char label, Owner owner, bool from_zero) {
  const char first_digit = from_zero ? '0' : '1';
  return owner == Owner::rig    ? label == '\0'
         : owner == Owner::left ? label == 'l' || label == first_digit
                                : label == 'r' || label == first_digit + 1;
}

std::vector<const Field*> KeyTable::all(Quantity quantity, Owner owner) const {
  const bool from_zero = counts_from_zero(quantity);
  std::vector<const Field*> fields;
  const auto [first, last] = entries_.equal_range(quantity);
  for (auto entry = first; entry != last; ++entry)
    if (belongs(entry->second.label, owner, from_zero)) fields.push_back(entry->second.field);
  if (owner == Owner::rig && is_part_of_pose(quantity)) {
    Direction plainest = Direction::unclear;
    for (const Field* field : fields) plainest = std::min(plainest, direction_of(*field));
    const auto is_other = [&](const Field* field) { return direction_of(*field) != plainest; };
    fields.erase(std::remove_if(fields.begin(), fields.end(), is_other), fields.end());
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

std::vector<std::string> KeyTable::look_alikes(Quantity quantity) const {
  constexpr std::size_t kMostNames = 4;
  const auto fits = [&](std::size_t count) {
    if (quantity == Quantity::distortion) return count == 4 || count == 5 || count == 8 || count == 14;
    if (quantity == Quantity::translation) return count == 3;
    return count == 9 && (quantity == Quantity::camera_matrix || quantity == Quantity::rotation);
  };
  std::vector<std::string> names;
  for (const Field* field : unknown()) {
    const std::string& key = field->path.back();
    if (is_one_of(key, {"e", "f"}) || contains(key, "essential") || contains(key, "fundamental") ||
        contains(key, "roi") || contains(key, "world"))
      continue;
    if (names.size() < kMostNames && fits(count_numbers(*field))) names.push_back(excerpt(field->name));
  }
  return names;
}

void KeyTable::refuse_if_packed_away() const {
  for (const Entry& entry : unknown_) {
    // Lists with an item for each view of the chessboard are often saved too, and hold nothing that is
    // needed.
    const std::string& key = entry.field->path.back();
    const bool is_by_view = contains(key, "vecs") || contains(key, "points") || contains(key, "corners");
    if (entry.field->unreadable == kObjectArray && !is_by_view) refuse_unreadable(*entry.field);
  }
}

const Field& KeyTable::require(Quantity quantity, Owner owner) const {
  if (const Field* field = find(quantity, owner)) return *field;
  const auto [first, last] = unreadable_.equal_range(quantity);
  for (auto entry = first; entry != last; ++entry)
    if (belongs(entry->second.label, owner, counts_from_zero(quantity)))
      refuse_unreadable(*entry->second.field);
  if (quantity == Quantity::camera_matrix) refuse_if_packed_away();
  std::string remedy = files_.size() == 1
                           ? "Add it; if it is in a second file, give both joined by a comma, or their folder"
                           : "Add it, or export the calibration again";
  if (const std::vector<std::string> names = look_alikes(quantity); !names.empty())
    remedy += ". If it is " + joined(names, " or ") + ", rename that";
  refuse(joined(files_, " and "), usual_name(quantity, owner) + " is missing", remedy);
}

}  // namespace resstac::calibration
