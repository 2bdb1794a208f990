// What resizing, cropping, adding borders, mirroring and turning do to a picture's coordinates.
#pragma once

namespace resstac {

struct Reframing {
  /// Along one axis of the result, measured from the picture's edge. A negative scale mirrors.
  struct Axis {
    double scale = 1;
    double offset = 0;

    /// For a coordinate whose whole values are pixel centres.
    constexpr double map(double coordinate) const { return coordinate * scale + (offset + (scale - 1) / 2); }
    constexpr Axis after(Axis first) const { return {scale * first.scale, scale * first.offset + offset}; }
    constexpr bool operator==(Axis other) const { return scale == other.scale && offset == other.offset; }
  };

  Axis x;
  Axis y;
  bool transposed = false;  // the axes change places first, so `x` applies to the original's y

  constexpr Reframing after(const Reframing& first) const {
    return {x.after(transposed ? first.y : first.x), y.after(transposed ? first.x : first.y),
            transposed != first.transposed};
  }

  constexpr bool operator==(const Reframing& other) const {
    return x == other.x && y == other.y && transposed == other.transposed;
  }
};

constexpr Reframing resizing(double from_width, double from_height, double to_width, double to_height) {
  return {{to_width / from_width, 0}, {to_height / from_height, 0}};
}

}  // namespace resstac
