#include <crkfr/core/detail/chart.hpp>

#include <crkfr/core/quadrature.hpp>

#include "points.hpp"

namespace crkfr::detail {

Chart::Chart(int dimension, int order)
    : dimension_(dimension), nodes_(quadrature(Points::lobatto, order + 1).nodes) {}

Point Chart::position(std::span<const Point> points, const Point& xi) const {
  return sum(points, xi, -1);
}

std::array<Point, 3> Chart::gradients(std::span<const Point> points, const Point& xi) const {
  using meshing::operator*;
  meshing::Tangents tangents;
  for (int d = 0; d < dimension_; ++d) tangents.along[d] = sum(points, xi, d);
  const double scale = 1 / tangents.jacobian();
  return {scale * tangents.normal(0), scale * tangents.normal(1), scale * tangents.normal(2)};
}

Point Chart::sum(std::span<const Point> points, const Point& xi, int slope_axis) const {
  std::array<std::vector<double>, 3> factors;
  for (int d = 0; d < dimension_; ++d) {
    factors[d] =
        d == slope_axis ? lagrange_derivatives(nodes_, xi[d]) : lagrange_values(nodes_, xi[d]);
  }
  Point x{};
  for (std::size_t node = 0; node < points.size(); ++node) {
    double weight = 1;
    std::size_t rest = node;
    for (int d = 0; d < dimension_; ++d, rest /= nodes_.size()) {
      weight *= factors[d][rest % nodes_.size()];
    }
    for (int d = 0; d < dimension_; ++d) x[d] += weight * points[node][d];
  }
  return x;
}

}  // namespace crkfr::detail
