// The headers in this folder are compiled once for each large target, which takes a third off its time. Every
// file still includes what it needs: CI runs clang-tidy without them.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>
