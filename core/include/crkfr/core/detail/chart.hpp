#pragma once

#include <crkfr/core/mesh.hpp>

#include <array>
#include <span>
#include <vector>

namespace crkfr::detail {

/// A curved element's own coordinates xi, which run from 0 to 1, at any place in it. `points` are
/// those of an element of a CurvedMesh.
class Chart {
 public:
  Chart(int dimension, int order);

  [[nodiscard]] Point position(std::span<const Point> points, const Point& xi) const;
  /// Of each xi, in space.
  [[nodiscard]] std::array<Point, 3> gradients(std::span<const Point> points,
                                               const Point& xi) const;

 private:
  /// The position, or its derivative along an axis.
  [[nodiscard]] Point sum(std::span<const Point> points, const Point& xi, int slope_axis) const;

  int dimension_;
  std::vector<double> nodes_;
};

}  // namespace crkfr::detail
