// Stored tables may be damaged, and are checked for all that a mesh promises.

#include "draft.hpp"

#include <numeric>

namespace crkfr::detail::meshing {
namespace {

bool is_sound_link(const Draft& draft, const Face& face) {
  const Link& link = draft.link(face);
  const auto is_below = [](std::int64_t value, std::int64_t end) {
    return value >= 0 && value < end;
  };
  if (link.element < 0) {
    return link == Link{.boundary = link.boundary} &&
           is_below(link.boundary, std::ssize(draft.boundary_names));
  }
  if (link.boundary != -1 || link.element >= draft.elements() ||
      !is_below(link.side, draft.lattice.sides()) ||
      !is_below(link.twist, twists(draft.dimension())) ||
      (link.element == face.element && link.side == face.side)) {
    return false;
  }
  return draft.link({link.element, link.side}) ==
         link_across(link.side, inverse(frame_across(face.side, link)), face.element);
}

/// Whether the neighbour has the same face, but for a translation.
bool fits_neighbour(const Draft& draft, const Face& face, double round_off) {
  const Link& link = draft.link(face);
  if (link.element < 0) return true;
  const std::vector<int>& ours = draft.lattice.face(face.side);
  const std::vector<int>& theirs = draft.lattice.face(link.side, link.twist);
  const Point shift = draft.point(link.element, theirs[0]) - draft.point(face.element, ours[0]);
  return std::ranges::equal(ours, theirs, [&](int our_node, int their_node) {
    return norm(draft.point(face.element, our_node) + shift -
                draft.point(link.element, their_node)) <= round_off;
  });
}

}  // namespace

void require_sound(const MeshTables& tables) {
  require_shape(tables.dimension, tables.order);
  require_names(tables.boundary_names);
  Draft draft(tables.dimension, tables.order);
  const std::size_t elements = tables.links.size() / draft.lattice.sides();
  if (elements == 0 || tables.links.size() != elements * draft.lattice.sides() ||
      tables.points.size() != elements * draft.lattice.nodes() ||
      std::ssize(tables.points) > most_items) {
    throw std::invalid_argument("no mesh of this dimension and order has " +
                                std::to_string(tables.points.size()) + " points and " +
                                std::to_string(tables.links.size()) + " links");
  }
  if (tables.solid_boundary < -1 || tables.solid_boundary >= std::ssize(tables.boundary_names)) {
    throw std::invalid_argument("the solid boundary of the mesh is none of its boundaries");
  }
  for (std::size_t i = 0; i < tables.points.size(); ++i) {
    const Point& x = tables.points[i];
    if (is_usable(x) &&
        std::count(x.begin() + tables.dimension, x.end(), 0.0) == 3 - tables.dimension) {
      continue;
    }
    throw std::invalid_argument(
        "element " + std::to_string(i / draft.lattice.nodes()) +
        " has a point that is not finite, or outside the mesh's dimensions");
  }
  draft.points = tables.points;
  draft.nodes.resize(tables.points.size());
  std::iota(draft.nodes.begin(), draft.nodes.end(), 0);
  draft.links = tables.links;
  draft.boundary_names = tables.boundary_names;

  const double round_off = 1e-8 * draft.hull().extent();
  draft.for_each_face([&](const Face& face) {
    if (!is_sound_link(draft, face) || !fits_neighbour(draft, face, round_off)) {
      throw std::invalid_argument(draft.text(face) + " does not fit what its link leads to");
    }
  });
  require_untangled(draft);
  require_no_folds(draft);
}

}  // namespace crkfr::detail::meshing
