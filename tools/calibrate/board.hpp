// Finding the chessboard in a pair of pictures.
#pragma once

#include <cstddef>
#include <opencv2/core/types.hpp>
#include <string>
#include <vector>

#include "tools/calibrate/sources.hpp"

namespace resstac::calibrate {

struct Board {
  cv::Size corners;   // inner ones
  double square = 0;  // metres

  /// The corners on the board's own plane, in the order that they are found.
  std::vector<cv::Point3f> points() const;
};

using Corners = std::vector<cv::Point2f>;

/// The board as both cameras saw it at one moment.
struct View {
  std::size_t index = 0;  // in the source
  std::string name;
  cv::Size size;
  Corners left;
  Corners right;
};

/// A quick search gives up at once on a pair that seems to show no board, and so misses some dim ones.
enum class Search { quick, thorough };

/// Throws std::runtime_error with the reason if either picture lacks the whole board.
View find_board(const Board& board, const Pictures& pictures, Search search);

/// At most `limit` views that differ as much as possible, in their original order. Views in which the
/// board has not moved count once.
std::vector<View> most_varied(const std::vector<View>& views, std::size_t limit);

}  // namespace resstac::calibrate
