#include <crkfr/core/detail/roots.hpp>
#include <crkfr/core/quadrature.hpp>

#include "draft.hpp"

#include <optional>

namespace crkfr::detail::meshing {
namespace {

/// The Lobatto nodes of all elements along an axis; neighbours share their ends.
std::vector<double> nodes_along(const Axis& axis, int order) {
  const std::vector<double> nodes = quadrature(Points::lobatto, order + 1).nodes;
  std::vector<double> all;
  for (std::int64_t element = 0; element < axis.elements(); ++element) {
    for (int k = 0; k < order; ++k) {
      all.push_back(axis.edge(element) + nodes[k] * axis.width(element));
    }
  }
  all.push_back(axis.upper());
  return all;
}

/// Evaluates the mapping once at each point of the elements `ids`, and nowhere else.
void place_points(Draft& draft, const Mesh& box, const std::vector<std::int64_t>& ids,
                  const CurvedMesh::Mapping& mapping) {
  const int dim = box.dimension();
  const int order = draft.lattice.order();
  std::array<std::vector<double>, 3> lines;
  std::size_t count = 1;
  for (int d = 0; d < dim; ++d) {
    lines[d] = nodes_along(box.axis(d), order);
    count *= lines[d].size();
  }
  std::vector<std::int32_t> numbers(count, -1);
  draft.nodes.reserve(ids.size() * draft.lattice.nodes());
  for (const std::int64_t id : ids) {
    const ElementIndex index = box.index(id);
    for (int node = 0; node < draft.lattice.nodes(); ++node) {
      Point x{};
      std::size_t place = 0;
      for (int d = dim - 1; d >= 0; --d) {
        const std::int64_t along = index[d] * order + draft.lattice.along(d, node);
        x[d] = lines[d][along];
        place = place * lines[d].size() + along;
      }
      if (numbers[place] < 0) {
        Point image = mapping(x);
        std::fill(image.begin() + dim, image.end(), 0);
        if (!is_usable(image)) {
          throw std::invalid_argument("the mapping is not finite, or absurdly large, at " +
                                      draft.text(x) + ": it gives " + draft.text(image));
        }
        numbers[place] = static_cast<std::int32_t>(draft.points.size());
        draft.points.push_back(image);
      }
      draft.nodes.push_back(numbers[place]);
    }
  }
}

void copy_links(Draft& draft, const Roots& roots, const std::vector<std::int64_t>& ids) {
  const Mesh& box = roots.boxes();
  std::array<int, 6> boundaries{};
  for (int side = 0; side < draft.lattice.sides(); ++side) {
    if (box.axis(side / 2).is_periodic()) continue;
    boundaries[side] = static_cast<int>(draft.boundary_names.size());
    draft.boundary_names.push_back("xyz"[side / 2] +
                                   std::string(side % 2 == 0 ? "_lower" : "_upper"));
  }
  if (!box.solids().empty()) {
    draft.solid_boundary = static_cast<int>(draft.boundary_names.size());
    draft.boundary_names.emplace_back("solid");
  }
  std::vector<std::int64_t> places(box.bounds().size());
  for (std::int64_t place = 0; place < std::ssize(ids); ++place) places[ids[place]] = place;
  draft.links.resize(ids.size() * draft.lattice.sides());
  draft.for_each_face([&](const Face& face) {
    Link& link = draft.link(face) = roots.across(ids[face.element], face.side);
    if (link.element >= 0) {
      link.element = places[link.element];
    } else {
      link.boundary = roots.is_solid(link.boundary) ? draft.solid_boundary : boundaries[face.side];
    }
  });
}

/// What carries the lower end of a periodic axis into the upper.
Point translation_along(const Draft& draft, int axis, double extent) {
  std::optional<Point> translation;
  const std::vector<int>& lower = draft.lattice.face(2 * axis);
  const std::vector<int>& upper = draft.lattice.face(2 * axis + 1);
  for (std::int64_t element = 0, count = draft.elements(); element < count; ++element) {
    const Face face{element, 2 * axis};
    const std::int64_t other = draft.link(face).element;
    if (other < 0 || draft.number(element, lower[0]) == draft.number(other, upper[0])) continue;
    for (std::size_t k = 0; k < lower.size(); ++k) {
      const Point& x = draft.point(element, lower[k]);
      const Point step = draft.point(other, upper[k]) - x;
      if (!translation) translation = step;
      if (norm(step - *translation) <= draft.tolerance(face, extent)) continue;
      throw std::invalid_argument(std::string("the mapped ends of the periodic ") + "xyz"[axis] +
                                  " axis must be translates of each other, but they are " +
                                  draft.text(*translation) + " apart at one point and " +
                                  draft.text(step) + " at " + draft.text(x) +
                                  "; rotational periodicity is not supported");
    }
  }
  return translation.value_or(Point{});
}

}  // namespace

MeshTables from_mapping(const Mesh& box, const CurvedMesh::Mapping& mapping, int order) {
  require_shape(box.dimension(), order);
  if (!mapping) throw std::invalid_argument("the mapping is an empty function");
  double points = 1;
  for (int d = 0; d < box.dimension(); ++d) {
    points *= static_cast<double>(box.axis(d).elements()) * order + 1;
  }
  if (points > most_items) {
    throw std::invalid_argument("a mapped mesh has fewer than 2^31 points, not " +
                                number_text(points));
  }
  const Roots roots(box);
  const std::vector<std::int64_t> ids = roots.in_order();
  Draft draft(box.dimension(), order);
  draft.label = [&](std::int64_t element) {
    const ElementIndex index = box.index(ids[element]);
    Point centre{};
    for (int d = 0; d < box.dimension(); ++d) {
      centre[d] = box.axis(d).edge(index[d]) + box.axis(d).width(index[d]) / 2;
    }
    return "around " + draft.text(centre) + " of the box";
  };
  place_points(draft, box, ids, mapping);
  copy_links(draft, roots, ids);

  // All or none: an element of the other hand is part of a fold.
  const std::vector<bool> is_left_handed = left_handed(draft);
  const bool mirrors =
      2 * std::count(is_left_handed.begin(), is_left_handed.end(), true) > std::ssize(ids);
  if (mirrors) turn_all(draft, std::vector(ids.size(), mirrored_frame));
  const double extent = draft.hull().extent();
  std::vector<Point> translations(box.dimension());
  for (int d = 0; d < box.dimension(); ++d) translations[d] = translation_along(draft, d, extent);
  weld(draft, std::move(translations));
  try {
    require_untangled(draft);
  } catch (const Flaw& flaw) {
    throw std::invalid_argument(std::string("the mapping folds or collapses the box, or bends it "
                                            "too sharply for so few elements: the ") +
                                flaw.what());
  }

  return draft.tables();
}

}  // namespace crkfr::detail::meshing
