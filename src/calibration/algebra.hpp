// The little 3x3 algebra that converting between conventions needs.
#pragma once

#include <cmath>

#include "src/calibration/rig.hpp"

namespace resstac::calibration {

inline Matrix3 transposed(const Matrix3& m) { return {m[0], m[3], m[6], m[1], m[4], m[7], m[2], m[5], m[8]}; }

inline Vector3 product(const Matrix3& m, const Vector3& v) {
  return {m[0] * v[0] + m[1] * v[1] + m[2] * v[2], m[3] * v[0] + m[4] * v[1] + m[5] * v[2],
          m[6] * v[0] + m[7] * v[1] + m[8] * v[2]};
}

inline Matrix3 product(const Matrix3& a, const Matrix3& b) {
  Matrix3 result{};
  for (int i = 0; i < 9; ++i)
    for (int k = 0; k < 3; ++k) result[i] += a[i / 3 * 3 + k] * b[k * 3 + i % 3];
  return result;
}

inline Vector3 scaled(const Vector3& v, double factor) {
  return {v[0] * factor, v[1] * factor, v[2] * factor};
}
inline Vector3 sum(const Vector3& a, const Vector3& b) { return {a[0] + b[0], a[1] + b[1], a[2] + b[2]}; }
inline Vector3 difference(const Vector3& a, const Vector3& b) { return sum(a, scaled(b, -1)); }
inline double length(const Vector3& v) { return std::hypot(v[0], v[1], v[2]); }

inline double determinant(const Matrix3& m) {
  return m[0] * (m[4] * m[8] - m[5] * m[7]) - m[1] * (m[3] * m[8] - m[5] * m[6]) +
         m[2] * (m[3] * m[7] - m[4] * m[6]);
}

/// Rodrigues' formula: the vector is the axis, and its length the angle in radians.
inline Matrix3 rotation_from_vector(const Vector3& vector) {
  const double angle = length(vector);
  if (angle < 1e-15) return kIdentity;
  const auto [x, y, z] = scaled(vector, 1 / angle);
  const double c = std::cos(angle), s = std::sin(angle), t = 1 - c;
  return {t * x * x + c,     t * x * y - s * z, t * x * z + s * y,  //
          t * x * y + s * z, t * y * y + c,     t * y * z - s * x,  //
          t * x * z - s * y, t * y * z + s * x, t * z * z + c};
}

inline double rotation_degrees(const Matrix3& rotation) {
  const Matrix3& r = rotation;
  return std::atan2(length({r[7] - r[5], r[2] - r[6], r[3] - r[1]}), r[0] + r[4] + r[8] - 1) * 180 / M_PI;
}

/// Takes a point p to rotation * p + translation.
struct Pose {
  Matrix3 rotation = kIdentity;
  Vector3 translation{};
};

inline Pose inverse(const Pose& pose) {
  const Matrix3 back = transposed(pose.rotation);
  return {back, scaled(product(back, pose.translation), -1)};
}

/// First `b`, then `a`.
inline Pose product(const Pose& a, const Pose& b) {
  return {product(a.rotation, b.rotation), sum(product(a.rotation, b.translation), a.translation)};
}

inline Matrix3 camera_matrix(double fx, double fy, double cx, double cy) {
  return {fx, 0, cx, 0, fy, cy, 0, 0, 1};
}

inline Matrix3 camera_matrix(const Projection& p) {
  return {p[0], p[1], p[2], p[4], p[5], p[6], p[8], p[9], p[10]};
}

/// The projection of a rectified camera that sees the left camera's origin at (tx, ty, 0).
inline Projection projection(const Matrix3& k, double tx = 0, double ty = 0) {
  return {k[0], k[1], k[2], k[0] * tx, k[3], k[4], k[5], k[4] * ty, k[6], k[7], k[8], 0};
}

}  // namespace resstac::calibration
