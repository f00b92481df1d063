#include "../line_map.hpp"
#include "draft.hpp"

#include <utility>

namespace crkfr::detail::meshing {
namespace {

void require_numbers(const std::vector<std::int64_t>& numbers, int each, const MeshArrays& arrays,
                     const std::string& whose) {
  if (numbers.size() % each != 0) {
    throw std::invalid_argument(whose + " need " + std::to_string(each) +
                                " points each, but have " + std::to_string(numbers.size()) +
                                " in all");
  }
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    if (numbers[i] >= 0 && numbers[i] < std::ssize(arrays.points)) continue;
    throw std::invalid_argument("number " + std::to_string(i / each) + " of " + whose +
                                " has point " + std::to_string(numbers[i]) + ", but there are " +
                                std::to_string(arrays.points.size()) + ", numbered from 0");
  }
}

void require_well_formed(const MeshArrays& arrays, const Lattice& lattice) {
  if (arrays.elements.empty()) throw std::invalid_argument("the mesh has no elements");
  const std::int64_t elements = std::ssize(arrays.elements) / lattice.nodes();
  if (std::max<std::int64_t>(elements, std::ssize(arrays.points)) > most_items) {
    throw std::invalid_argument("a curved mesh has fewer than 2^31 elements and points");
  }
  require_numbers(arrays.elements, lattice.nodes(), arrays, "the elements");
  if (!arrays.tags.empty() && std::ssize(arrays.tags) != elements) {
    throw std::invalid_argument("a mesh needs a tag for every element, or none");
  }
  std::vector<std::string> names;
  for (const MeshArrays::Boundary& boundary : arrays.boundaries) {
    require_numbers(boundary.faces, 1 << (arrays.dimension - 1), arrays,
                    "the faces of boundary \"" + boundary.name + "\"");
    names.push_back(boundary.name);
  }
  require_names(names);
}

void require_distinct_points(const Draft& draft) {
  std::vector<std::int64_t> last_user(draft.points.size(), -1);
  for (std::int64_t element = 0, count = draft.elements(); element < count; ++element) {
    for (int node = 0; node < draft.lattice.nodes(); ++node) {
      const Point& x = draft.point(element, node);
      if (!is_usable(x)) {
        throw std::invalid_argument(
            "element " + draft.label(element) +
            " has a point that is not finite, or absurdly far out: " + draft.text(x));
      }
      if (std::exchange(last_user[draft.number(element, node)], element) == element) {
        throw Flaw(Flaw::Kind::tangled, "element " + draft.label(element) +
                                            " is collapsed: it has the point at " + draft.text(x) +
                                            " twice");
      }
    }
  }
}

/// Sets the coordinates that the mesh lacks to zero. Any other constant will do for them.
void flatten(Draft& draft) {
  const Hull hull = draft.hull();
  for (int d = draft.dimension(); d < 3; ++d) {
    if (hull.box.upper[d] - hull.box.lower[d] > 1e-6 * hull.extent()) {
      throw Flaw(Flaw::Kind::not_flat, "the mesh is " + std::to_string(draft.dimension()) +
                                           "-D, but its " + "xyz"[d] + " runs from " +
                                           number_text(hull.box.lower[d]) + " to " +
                                           number_text(hull.box.upper[d]));
    }
    for (Point& x : draft.points) x[d] = 0;
  }
}

/// Both kinds of nodes are symmetric, so a shared point stays shared.
void move_to_lobatto_nodes(Draft& draft) {
  const Lattice& lattice = draft.lattice;
  const int order = lattice.order();
  if (order <= 2) return;
  Numbers even(order + 1);
  for (int k = 0; k <= order; ++k) even[k] = 1.0 * k / order;
  const LineMap map = interpolation(even, quadrature(Points::lobatto, order + 1).nodes);
  const std::vector<Point> given = draft.points;
  std::vector<Point> own(lattice.nodes());
  std::vector<Point> line(order + 1);
  for (std::int64_t element = 0, count = draft.elements(); element < count; ++element) {
    for (int node = 0; node < lattice.nodes(); ++node)
      own[node] = given[draft.number(element, node)];
    for (int d = 0; d < lattice.dimension(); ++d) {
      const int stride = lattice.stride(d);
      for (const int first : lattice.face(2 * d)) {
        // By differences, so that a coordinate that is constant keeps its bits.
        for (int k = 1; k <= order; ++k) line[k] = own[first + k * stride] - own[first];
        for (int row = 1; row < order; ++row) {
          Point sum{};
          for (int k = 1; k <= order; ++k) sum = sum + map.entries[row * map.columns + k] * line[k];
          own[first + row * stride] = own[first] + sum;
        }
      }
    }
    for (int node = 0; node < lattice.nodes(); ++node) {
      draft.points[draft.number(element, node)] = own[node];
    }
  }
}

void make_right_handed(Draft& draft) {
  const std::vector<int> mirrored = draft.lattice.nodes_in(mirrored_frame);
  const std::vector<bool> is_left_handed = left_handed(draft);
  for (std::int64_t element = 0; element < std::ssize(is_left_handed); ++element) {
    if (is_left_handed[element]) draft.turn(element, mirrored);
  }
}

int boundary_named(const Draft& draft, const std::string& name) {
  const auto found = std::ranges::find(draft.boundary_names, name);
  if (found != draft.boundary_names.end()) {
    return static_cast<int>(found - draft.boundary_names.begin());
  }
  std::string known;
  for (const std::string& other : draft.boundary_names) {
    known += (known.empty() ? "; there are \"" : ", \"") + other + "\"";
  }
  throw std::invalid_argument("there is no boundary \"" + name + "\" to make periodic" + known);
}

/// Returns the translations.
std::vector<Point> join_periodic(Draft& draft, const MeshArrays& arrays) {
  const double extent = draft.hull().extent();
  std::vector<int> partners(draft.boundary_names.size(), -1);
  std::vector<Point> translations;
  for (const auto& [first_name, second_name] : arrays.periodic) {
    const int first = boundary_named(draft, first_name);
    const int second = boundary_named(draft, second_name);
    if (partners[first] == second) continue;
    if (first == second || partners[first] >= 0 || partners[second] >= 0) {
      throw std::invalid_argument("the periodic boundary \"" +
                                  (partners[second] >= 0 ? second_name : first_name) +
                                  "\" needs exactly one other as its partner");
    }
    partners[first] = second;
    partners[second] = first;
    translations.push_back(join_boundaries(draft, first, second, extent));
  }
  return translations;
}

void drop_empty_boundaries(Draft& draft) {
  std::vector<int> numbers(draft.boundary_names.size(), -1);
  for (const Link& link : draft.links) {
    if (link.boundary >= 0) numbers[link.boundary] = 0;
  }
  std::vector<std::string> kept;
  for (std::size_t b = 0; b < numbers.size(); ++b) {
    if (numbers[b] < 0) continue;
    numbers[b] = static_cast<int>(kept.size());
    kept.push_back(draft.boundary_names[b]);
  }
  draft.boundary_names = std::move(kept);
  for (Link& link : draft.links) {
    if (link.boundary >= 0) link.boundary = numbers[link.boundary];
  }
}

}  // namespace

MeshTables from_arrays(const MeshArrays& arrays) {
  require_shape(arrays.dimension, arrays.order);
  Draft draft(arrays.dimension, arrays.order);
  require_well_formed(arrays, draft.lattice);
  draft.points = arrays.points;
  draft.nodes.assign(arrays.elements.begin(), arrays.elements.end());
  if (!arrays.tags.empty()) {
    draft.label = [&](std::int64_t element) { return std::to_string(arrays.tags[element]); };
  }
  require_distinct_points(draft);
  flatten(draft);
  move_to_lobatto_nodes(draft);
  make_right_handed(draft);
  connect(draft, arrays.boundaries);
  weld(draft, join_periodic(draft, arrays));
  require_untangled(draft);
  drop_empty_boundaries(draft);
  sort_along_curve(draft);
  turn_like_neighbours(draft);
  return draft.tables();
}

}  // namespace crkfr::detail::meshing
