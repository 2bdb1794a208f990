// Small pieces of error messages.
#pragma once

#include <locale>
#include <sstream>
#include <string>
#include <vector>

#include "resstac/resstac.hpp"
#include "src/calibration/rig.hpp"

namespace resstac::calibration {

inline std::string to_text(Size size) {
  return std::to_string(size.width) + "x" + std::to_string(size.height);
}

/// With a decimal point in any locale.
inline std::string to_text(double value, int significant_digits = 6) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text.precision(significant_digits);
  text << value;
  return text.str();
}

inline std::string joined(const std::vector<std::string>& items, const std::string& separator = ", ") {
  std::string text;
  for (const std::string& item : items) text += (text.empty() ? "" : separator) + item;
  return text;
}

inline std::string refusal(const std::string& where, const std::string& problem, const std::string& remedy) {
  return where + ": " + problem + ". " + remedy + ".";
}

/// Throws "<where>: <problem>. <remedy>."
[[noreturn]] inline void refuse(const std::string& where, const std::string& problem,
                                const std::string& remedy) {
  throw Error(Error::Kind::input, refusal(where, problem, remedy));
}

}  // namespace resstac::calibration
