#include "input/curved/curved_points.hpp"

#include <crkfr/core/detail/metrics.hpp>

#include <algorithm>
#include <cmath>

namespace crkfr::app::detail {
namespace {

/// They keep the checks to some milliseconds.
constexpr std::int64_t most_points_inside = 65536;
constexpr std::int64_t most_points_on_boundaries = 16384;

/// Calls `visit` with at most `most` evenly spread numbers below `count`.
template <class Visit>
void for_some_of(std::int64_t count, std::int64_t most, const Visit& visit) {
  const std::int64_t visited = std::min(count, std::max<std::int64_t>(most, 2));
  for (std::int64_t i = 0; i < visited; ++i) {
    visit(i * (count - 1) / std::max<std::int64_t>(visited - 1, 1));
  }
}

struct ElementSide {
  std::int64_t element;
  int side;
};

std::vector<std::vector<ElementSide>> faces_by_boundary(const CurvedMesh& mesh) {
  std::vector<std::vector<ElementSide>> faces(mesh.boundary_names().size());
  for (std::int64_t element = 0, end = mesh.elements(); element < end; ++element) {
    for (int side = 0; side < 2 * mesh.dimension(); ++side) {
      const int boundary = mesh.across(element, side).boundary;
      if (boundary >= 0) faces.at(boundary).push_back({element, side});
    }
  }
  return faces;
}

}  // namespace

CurvedPoints spread_points(const CurvedMesh& mesh, const Settings& settings) {
  const int dimension = mesh.dimension();
  const crkfr::detail::Roots roots(mesh);
  const std::vector<double> nodes = quadrature(settings.points, settings.degree + 1).nodes;
  const auto face_nodes = std::lround(std::pow(nodes.size(), dimension - 1));
  CurvedPoints points;

  crkfr::detail::Metrics metrics(roots, settings.points, settings.degree);
  const std::int64_t most_elements = most_points_inside / (face_nodes * std::ssize(nodes));
  for_some_of(mesh.elements(), most_elements, [&](std::int64_t root) {
    const std::vector<double>& positions = metrics.of({.root = root}).positions;
    for (std::size_t i = 0; i < positions.size(); i += dimension) {
      std::copy_n(&positions[i], dimension, points.inside.emplace_back().begin());
    }
  });

  const std::vector<std::vector<ElementSide>> boundaries = faces_by_boundary(mesh);
  for (const std::vector<ElementSide>& faces : boundaries) {
    std::vector<Point>& on_faces = points.on_boundaries.emplace_back();
    const std::int64_t most_faces = most_points_on_boundaries / face_nodes / std::ssize(boundaries);
    for_some_of(std::ssize(faces), most_faces, [&](std::int64_t face) {
      const auto [element, side] = faces[face];
      for (std::int64_t node = 0; node < face_nodes; ++node) {
        Point within{};
        std::size_t rest = node;
        for (int d = 0; d < dimension; ++d) {
          within[d] = d == side / 2 ? side % 2 : nodes[rest % nodes.size()];
          if (d != side / 2) rest /= nodes.size();
        }
        on_faces.push_back(roots.position({.root = element}, within));
      }
    });
  }
  return points;
}

}  // namespace crkfr::app::detail
