// A gap between the two sides of a face, relative to its size, is how much a uniform flow is
// disturbed there in each step. So there must be none, not even of round-off.

#include "draft.hpp"

#include <numeric>

namespace crkfr::detail::meshing {
namespace {

/// Point `to` belongs at point `from` plus `shift`.
struct Tie {
  std::int32_t from;
  std::int32_t to;
  Point shift;
};

/// A spacing of which every multiple within the mesh, and every sum of two, is an exact double.
Point exact_spacing(const Box& bounds) {
  Point spacing{};
  for (int d = 0; d < 3; ++d) {
    int exponent = 0;
    std::frexp(std::max(-bounds.lower[d], bounds.upper[d]), &exponent);
    spacing[d] = std::ldexp(std::numeric_limits<double>::epsilon(), exponent);
  }
  return spacing;
}

double rounded(double value, double spacing) {
  return spacing > 0 ? std::round(value / spacing) * spacing : value;
}

/// Zero, and the translations both ways. One that is another, or the sum of two others, becomes
/// exactly that, so that all paths round a corner lead to the same place.
std::vector<Point> exact_shifts(std::vector<Point> translations, const Point& spacing,
                                double extent) {
  std::vector<Point> shifts{Point{}};
  for (Point& shift : translations) {
    for (int d = 0; d < 3; ++d) {
      shift[d] = std::abs(shift[d]) < 1e-10 * extent ? 0 : rounded(shift[d], spacing[d]);
    }
    const double tolerance = std::min(2e-6 * extent, 1e-3 * norm(shift));
    for (const Point& a : shifts) {
      for (const Point& b : shifts) {
        if (norm(a + b - shift) < tolerance) shift = a + b;
      }
    }
    if (std::ranges::find(shifts, shift) == shifts.end()) {
      shifts.insert(shifts.end(), {shift, Point{} - shift});
    }
  }
  return shifts;
}

std::vector<Tie> ties_across_faces(const Draft& draft, const std::vector<Point>& shifts,
                                   double extent) {
  std::vector<Tie> ties;
  draft.for_each_face([&](const Face& face) {
    const Link& link = draft.link(face);
    if (link.element < 0) return;
    const std::vector<int>& ours = draft.lattice.face(face.side);
    const std::vector<int>& theirs = draft.lattice.face(link.side, link.twist);
    const auto step = [&](std::size_t k) {
      return draft.point(link.element, theirs[k]) - draft.point(face.element, ours[k]);
    };
    for (std::size_t k = 0; k < ours.size(); ++k) {
      const std::int32_t from = draft.number(face.element, ours[k]);
      const std::int32_t to = draft.number(link.element, theirs[k]);
      if (from == to) continue;
      const Point shift =
          std::ranges::min(shifts, {}, [&](const Point& s) { return norm(s - step(0)); });
      const double gap = norm(step(k) - shift);
      if (!(gap <= 2 * draft.tolerance(face, extent))) {
        throw Flaw(Flaw::Kind::not_conforming,
                   "the mesh is not conforming: " + draft.text(face) + " and that of element " +
                       draft.label(link.element) + " are " + number_text(gap) + " apart");
      }
      ties.push_back({from, to, shift});
    }
  });
  return ties;
}

}  // namespace

void weld(Draft& draft, std::vector<Point> translations) {
  const Hull hull = draft.hull();
  const Point spacing = exact_spacing(hull.box);
  const std::vector<Point> shifts = exact_shifts(std::move(translations), spacing, hull.extent());
  const std::vector<Tie> ties = ties_across_faces(draft, shifts, hull.extent());
  for (int d = 0; d < draft.dimension(); ++d) {
    if (std::ranges::all_of(shifts, [&](const Point& shift) { return shift[d] == 0; })) continue;
    for (const Tie& tie : ties) {
      draft.points[tie.from][d] = rounded(draft.points[tie.from][d], spacing[d]);
    }
  }

  // Points that are tied together, however indirectly, follow the one with the least number.
  std::vector<std::int32_t> leaders(draft.points.size());
  std::iota(leaders.begin(), leaders.end(), 0);
  for (bool moved = true; moved;) {
    moved = false;
    for (const auto& [from, to, shift] : ties) {
      if (leaders[from] >= leaders[to]) continue;
      leaders[to] = leaders[from];
      draft.points[to] = draft.points[from] + shift;
      moved = true;
    }
  }
  for (const auto& [from, to, shift] : ties) {
    if (draft.points[to] == draft.points[from] + shift) continue;
    throw Flaw(Flaw::Kind::not_periodic,
               "the translations between periodic boundaries contradict each other at " +
                   draft.text(draft.points[to]));
  }
}

}  // namespace crkfr::detail::meshing
