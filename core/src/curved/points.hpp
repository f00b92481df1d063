#pragma once

#include <crkfr/core/mesh.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

namespace crkfr::detail::meshing {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

inline Point operator+(const Point& a, const Point& b) {
  return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}
inline Point operator-(const Point& a, const Point& b) {
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}
inline Point operator*(double factor, const Point& a) {
  return {factor * a[0], factor * a[1], factor * a[2]};
}
inline double dot(const Point& a, const Point& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}
inline Point cross(const Point& a, const Point& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}
inline double norm(const Point& a) {
  return std::sqrt(dot(a, a));
}

/// Finite, and small enough that the square of an area is too.
inline bool is_usable(const Point& x) {
  return std::ranges::all_of(x, [](double value) { return std::abs(value) < 1e70; });
}

/// dx/dxi along each axis. Axes that the mesh lacks have unit vectors.
struct Tangents {
  std::array<Point, 3> along{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

  /// J grad xi.
  [[nodiscard]] Point normal(int axis) const {
    return cross(along[(axis + 1) % 3], along[(axis + 2) % 3]);
  }
  [[nodiscard]] double jacobian() const { return dot(along[0], normal(0)); }
};

/// The smallest box around the points that it has been given.
struct Hull {
  Box box{{infinity, infinity, infinity}, {-infinity, -infinity, -infinity}};

  void add(const Point& x) {
    for (int d = 0; d < 3; ++d) {
      box.lower[d] = std::min(box.lower[d], x[d]);
      box.upper[d] = std::max(box.upper[d], x[d]);
    }
  }
  /// Along the axis where it is largest.
  [[nodiscard]] double extent() const { return std::ranges::max(box.upper - box.lower); }
};

}  // namespace crkfr::detail::meshing
