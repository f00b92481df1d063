#include "element_grid.hpp"

#include <numeric>

namespace crkfr::app::detail {

ElementGrid::ElementGrid(const RunContext& run, const std::vector<double>& fractions)
    : roots_(run.roots), metrics_(run.roots, run.request.problem.settings.points, run.degree()) {
  const std::vector<double> nodes = run.nodes().nodes;
  for (const double x : fractions) lagrange_.push_back(lagrange_values(nodes, x));
  for (int d = 0; d < roots_.dimension(); ++d) {
    std::vector<Point> extended;
    for (const double x : fractions) {
      for (Point place : places_) {
        place[d] = x;
        extended.push_back(place);
      }
    }
    places_ = extended;
  }
  geometry_.positions.resize(size());
  geometry_.dilations.assign(size(), 1);
}

/// Each pass interpolates along the fastest axis and makes that the slowest.
void ElementGrid::interpolate(std::span<const double> nodal, std::vector<double>& values) {
  values.assign(nodal.begin(), nodal.end());
  for (int d = 0; d < roots_.dimension(); ++d) {
    work_.clear();
    for (const std::vector<double>& weights : lagrange_) {
      for (std::size_t row = 0; row < values.size(); row += weights.size()) {
        double sum = 0;
        for (std::size_t i = 0; i < weights.size(); ++i) sum += weights[i] * values[row + i];
        work_.push_back(sum);
      }
    }
    values.swap(work_);
  }
}

const ElementGrid::Geometry& ElementGrid::in(const Leaf& element) {
  roots_.curved() != nullptr ? in_curved(element) : in_box(element);
  return geometry_;
}

void ElementGrid::in_box(const Leaf& element) {
  const auto [lower, widths] = roots_.extent(element);
  geometry_.volume = 1;
  for (int d = 0; d < roots_.dimension(); ++d) {
    geometry_.volume *= widths[d];
    for (std::size_t i = 0; i < size(); ++i) {
      geometry_.positions[i][d] = lower[d] + widths[d] * places_[i][d];
    }
  }
}

void ElementGrid::in_curved(const Leaf& element) {
  const crkfr::detail::LeafGeometry& nodal = metrics_.of(element);
  geometry_.volume = std::accumulate(nodal.volumes.begin(), nodal.volumes.end(), 0.0);
  interpolate(nodal.jacobians, geometry_.dilations);
  for (double& dilation : geometry_.dilations) dilation /= geometry_.volume;

  const int dimension = roots_.dimension();
  std::vector<double> at_nodes(nodal.volumes.size());
  std::vector<double> at_places;
  for (int d = 0; d < dimension; ++d) {
    for (std::size_t i = 0; i < at_nodes.size(); ++i) {
      at_nodes[i] = nodal.positions[i * dimension + d];
    }
    interpolate(at_nodes, at_places);
    for (std::size_t i = 0; i < size(); ++i) geometry_.positions[i][d] = at_places[i];
  }
}

}  // namespace crkfr::app::detail
