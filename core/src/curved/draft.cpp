#include "draft.hpp"

#include <charconv>
#include <set>

namespace crkfr::detail::meshing {

Draft::Draft(int dimension, int order) : lattice(dimension, order) {}

void Draft::join(const Face& ours, const Face& theirs, int twist) {
  link(ours) = {.element = theirs.element, .side = theirs.side, .twist = twist};
  link(theirs) =
      link_across(theirs.side, inverse(frame_across(ours.side, link(ours))), ours.element);
}

void Draft::turn(std::int64_t element, const std::vector<int>& former_nodes) {
  const auto own = std::span(nodes).subspan(element * lattice.nodes(), lattice.nodes());
  const std::vector<std::int32_t> former(own.begin(), own.end());
  for (std::size_t node = 0; node < own.size(); ++node) own[node] = former[former_nodes[node]];
}

Hull Draft::hull() const {
  Hull result;
  for (const std::int32_t node : nodes) result.add(points[node]);
  return result;
}

Point Draft::centre(const Face& face) const {
  const std::vector<int>& corners = lattice.corners(face.side);
  Point sum{};
  for (const int node : corners) sum = sum + point(face.element, node);
  return 1.0 / static_cast<double>(corners.size()) * sum;
}

double Draft::tolerance(const Face& face, double extent) const {
  // Enough for a file with seven digits, yet too little to reach the next point.
  double result = 1e-6 * extent;
  const std::vector<int>& own = lattice.face(face.side);
  for (int d = 0; d + 1 < dimension(); ++d) {
    const Point step = point(face.element, own[lattice.stride(d)]) - point(face.element, own[0]);
    result = std::min(result, norm(step) / 20);
  }
  return result;
}

std::string Draft::text(const Point& x) const {
  return point_text(x, dimension());
}

std::string Draft::text(const Face& face) const {
  return "the face at " + text(centre(face)) + " of element " + label(face.element);
}

MeshTables Draft::tables() const {
  MeshTables result{.dimension = dimension(),
                    .order = lattice.order(),
                    .links = links,
                    .boundary_names = boundary_names,
                    .solid_boundary = solid_boundary};
  result.points.reserve(nodes.size());
  for (const std::int32_t node : nodes) result.points.push_back(points[node]);
  return result;
}

std::string number_text(double value) {
  std::array<char, 32> text{};
  const auto written =
      std::to_chars(text.data(), text.data() + text.size(), value, std::chars_format::general, 6);
  return {text.data(), written.ptr};
}

std::string point_text(const Point& x, int dimension) {
  std::string result;
  for (int d = 0; d < dimension; ++d) result += (d == 0 ? "(" : ", ") + number_text(x[d]);
  return result + ")";
}

void require_shape(int dimension, int order) {
  if (dimension < 1 || dimension > 3) {
    throw std::invalid_argument("a mesh has 1 to 3 dimensions, not " + std::to_string(dimension));
  }
  if (order < 1 || order > CurvedMesh::max_order) {
    throw std::invalid_argument("the order of a curved mesh must be from 1 to " +
                                std::to_string(CurvedMesh::max_order) + ", not " +
                                std::to_string(order));
  }
}

void require_names(const std::vector<std::string>& names) {
  std::set<std::string> seen;
  for (const std::string& name : names) {
    if (name.empty()) throw std::invalid_argument("a boundary has an empty name");
    if (!seen.insert(name).second) {
      throw std::invalid_argument("two boundaries are named \"" + name + "\"");
    }
  }
}

}  // namespace crkfr::detail::meshing
