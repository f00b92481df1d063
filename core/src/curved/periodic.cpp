// Pairs the faces of periodic boundaries by their positions.

#include "draft.hpp"

#include <optional>

namespace crkfr::detail::meshing {
namespace {

std::vector<Face> faces_of(const Draft& draft, int boundary) {
  std::vector<Face> faces;
  draft.for_each_face([&](const Face& face) {
    if (draft.link(face).boundary == boundary) faces.push_back(face);
  });
  return faces;
}

Point lower_corner(const Draft& draft, const std::vector<Face>& faces) {
  Hull hull;
  for (const auto& [element, side] : faces) {
    for (const int node : draft.lattice.corners(side)) hull.add(draft.point(element, node));
  }
  return hull.box.lower;
}

/// What no motion changes: the distances of the faces' corners from their mean, in rising order.
std::vector<double> spread(const Draft& draft, const std::vector<Face>& faces) {
  Point mean{};
  for (const Face& face : faces) {
    mean = mean + 1.0 / static_cast<double>(faces.size()) * draft.centre(face);
  }
  std::vector<double> distances;
  for (const auto& [element, side] : faces) {
    for (const int node : draft.lattice.corners(side)) {
      distances.push_back(norm(draft.point(element, node) - mean));
    }
  }
  std::ranges::sort(distances);
  return distances;
}

/// The twist with which `theirs` is `ours` after the translation, if there is one.
std::optional<int> matching_twist(const Draft& draft, const Face& ours, const Face& theirs,
                                  const Point& translation, double tolerance) {
  const auto is_image = [&](int our_node, int their_node) {
    return norm(draft.point(ours.element, our_node) + translation -
                draft.point(theirs.element, their_node)) <= tolerance;
  };
  for (int twist = 0; twist < twists(draft.dimension()); ++twist) {
    if (std::ranges::equal(draft.lattice.face(ours.side), draft.lattice.face(theirs.side, twist),
                           is_image)) {
      return twist;
    }
  }
  return std::nullopt;
}

/// Along a direction in which no two faces of a regular grid lie equally far.
double height(const Point& x) {
  return dot(x, {0.4142135623, 0.7320508075, 0.5403023058});
}

}  // namespace

Point join_boundaries(Draft& draft, int first, int second, double extent) {
  const std::vector<Face> ours = faces_of(draft, first);
  std::vector<Face> theirs = faces_of(draft, second);
  const std::string both = "the periodic boundaries \"" + draft.boundary_names[first] +
                           "\" and \"" + draft.boundary_names[second] + "\"";
  if (ours.size() != theirs.size()) {
    throw Flaw(Flaw::Kind::not_periodic, both + " have " + std::to_string(ours.size()) + " and " +
                                             std::to_string(theirs.size()) + " free faces");
  }
  if (ours.empty()) return {};
  const Point translation = lower_corner(draft, theirs) - lower_corner(draft, ours);
  const auto height_of = [&](const Face& face) { return height(draft.centre(face)); };
  std::ranges::sort(theirs, {}, height_of);

  const auto join = [&](const Face& face) {
    const double tolerance = draft.tolerance(face, extent);
    const double wanted = height(draft.centre(face) + translation);
    for (auto other = std::ranges::lower_bound(theirs, wanted - tolerance, {}, height_of);
         other != theirs.end() && height_of(*other) <= wanted + tolerance; ++other) {
      const std::optional<int> twist = matching_twist(draft, face, *other, translation, tolerance);
      if (!twist || draft.link(*other).element >= 0) continue;
      draft.join(face, *other, *twist);
      return keeps_hand(frame_across(face.side, draft.link(face)));
    }
    return false;
  };
  for (const Face& face : ours) {
    if (join(face)) continue;
    const auto is_close = [&](double a, double b) { return std::abs(a - b) <= 1e-6 * extent; };
    if (std::ranges::equal(spread(draft, ours), spread(draft, theirs), is_close)) {
      throw Flaw(Flaw::Kind::rotated,
                 both + " are turned or mirrored copies of each other, as at " + draft.text(face) +
                     "; rotational periodicity is not supported, only translation");
    }
    throw Flaw(Flaw::Kind::not_periodic,
               both + " are not translates of each other: " + draft.text(face) +
                   " has no partner at " + draft.text(draft.centre(face) + translation));
  }
  return translation;
}

}  // namespace crkfr::detail::meshing
