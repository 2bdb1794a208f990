// The two columns in which `resstac inspect` answers.
#pragma once

#include <cstdio>
#include <string>

namespace resstac::cli {

inline void print(const std::string& label, const std::string& value) {
  std::printf("%-19s%s\n", label.c_str(), value.c_str());
}

}  // namespace resstac::cli
