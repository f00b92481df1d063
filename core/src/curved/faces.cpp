// Finds what lies across each face, from the numbers of its corners.

#include "draft.hpp"

#include <numeric>
#include <optional>
#include <tuple>

namespace crkfr::detail::meshing {
namespace {

/// In rising order. Those that a face lacks come last.
using Corners = std::array<std::int32_t, 4>;

template <class Number>
Corners sorted_corners(int count, const Number& number) {
  Corners corners;
  for (int k = 0; k < 4; ++k) {
    corners[k] = static_cast<std::int32_t>(k < count ? number(k) : most_items);
  }
  std::ranges::sort(corners);
  return corners;
}

/// All faces, sorted by their corners.
class FaceIndex {
 public:
  struct Entry {
    Corners corners;
    std::int32_t element;
    std::int32_t side;

    [[nodiscard]] Face face() const { return {element, side}; }
    bool operator<(const Entry& other) const {
      return std::tie(corners, element) < std::tie(other.corners, other.element);
    }
  };

  /// Deals them out by their least corner, which leaves only a few at a time to sort.
  explicit FaceIndex(const Draft& draft)
      : entries_(draft.links.size()), starts_(draft.points.size() + 1) {
    const auto corners_of = [&](const Face& face) {
      const std::vector<int>& nodes = draft.lattice.corners(face.side);
      return sorted_corners(static_cast<int>(nodes.size()),
                            [&](int k) { return draft.number(face.element, nodes[k]); });
    };
    draft.for_each_face([&](const Face& face) { ++starts_[corners_of(face)[0]]; });
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    draft.for_each_face([&](const Face& face) {
      const Corners corners = corners_of(face);
      entries_[--starts_[corners[0]]] = {corners, static_cast<std::int32_t>(face.element),
                                         face.side};
    });
    for (std::size_t point = 0; point < draft.points.size(); ++point) {
      std::sort(entries_.begin() + starts_[point], entries_.begin() + starts_[point + 1]);
    }
  }

  [[nodiscard]] std::span<const Entry> all() const { return entries_; }
  [[nodiscard]] std::span<const Entry> with(const Corners& corners) const {
    const std::span<const Entry> near(entries_.begin() + starts_[corners[0]],
                                      entries_.begin() + starts_[corners[0] + 1]);
    const auto first = std::ranges::lower_bound(near, corners, {}, &Entry::corners);
    return {first, std::ranges::upper_bound(near, corners, {}, &Entry::corners)};
  }

 private:
  std::vector<Entry> entries_;
  std::vector<std::int64_t> starts_;
};

void join_by_corners(Draft& draft, const Face& ours, const Face& theirs) {
  const auto same_point = [&](int our_node, int their_node) {
    return draft.number(ours.element, our_node) == draft.number(theirs.element, their_node);
  };
  for (int twist = 0; twist < twists(draft.dimension()); ++twist) {
    if (std::ranges::equal(draft.lattice.corners(ours.side),
                           draft.lattice.corners(theirs.side, twist), same_point)) {
      draft.join(ours, theirs, twist);
      return;
    }
  }
  throw Flaw(Flaw::Kind::tangled, draft.text(ours) + " shares its corners with element " +
                                      draft.label(theirs.element) + ", but not its edges");
}

void join_neighbours(Draft& draft, std::span<const FaceIndex::Entry> entries) {
  for (std::size_t i = 0; i + 1 < entries.size(); ++i) {
    if (entries[i].corners != entries[i + 1].corners) continue;
    if (i + 2 < entries.size() && entries[i].corners == entries[i + 2].corners) {
      throw Flaw(Flaw::Kind::overlap, draft.text(entries[i].face()) + " also belongs to elements " +
                                          draft.label(entries[i + 1].element) + " and " +
                                          draft.label(entries[i + 2].element) +
                                          ", but a face can have only two");
    }
    join_by_corners(draft, entries[i].face(), entries[i + 1].face());
  }
}

void name_faces(Draft& draft, const FaceIndex& index, const MeshArrays::Boundary& boundary) {
  const auto number = static_cast<int>(draft.boundary_names.size());
  draft.boundary_names.push_back(boundary.name);
  const std::string title = "boundary \"" + boundary.name + "\"";
  const int count = 1 << (draft.dimension() - 1);
  std::optional<Face> inner;
  bool has_outer = false;
  for (std::size_t first = 0; first < boundary.faces.size(); first += count) {
    const Corners corners = sorted_corners(count, [&](int k) { return boundary.faces[first + k]; });
    const auto found = index.with(corners);
    if (found.empty()) {
      throw Flaw(Flaw::Kind::stray, title + " has a face with a corner at " +
                                        draft.text(draft.points[corners[0]]) +
                                        " that is not the face of any element");
    }
    const Face face = found.front().face();
    Link& link = draft.link(face);
    if (link.element >= 0) {
      inner = face;
      continue;
    }
    if (link.boundary >= 0 && link.boundary != number) {
      throw Flaw(Flaw::Kind::misnamed, draft.text(face) + " is in both " + title + " and \"" +
                                           draft.boundary_names[link.boundary] + "\"");
    }
    link.boundary = number;
    has_outer = true;
  }
  // To ignore just these faces would open what may be meant as a thin wall.
  if (inner && has_outer) {
    throw Flaw(Flaw::Kind::misnamed,
               title + " lies partly inside the mesh: " + draft.text(*inner) + " has a neighbour");
  }
}

/// Whether `x` lies on the face, taken as flat.
bool covers(const Draft& draft, const Face& face, const Point& x) {
  const std::vector<int>& corners = draft.lattice.corners(face.side);
  const auto corner = [&](int k) { return draft.point(face.element, corners[k]); };
  Point rest = x - draft.centre(face);
  double size = draft.dimension() == 1 ? 0 : infinity;
  Point previous{};
  for (int d = 0; d + 1 < draft.dimension(); ++d) {
    Point edge = corner(1 << d) - corner(0);
    if (d == 1) edge = edge - dot(edge, previous) / dot(previous, previous) * previous;
    const double along = dot(rest, edge) / dot(edge, edge);
    if (!(std::abs(along) < 0.45)) return false;
    rest = rest - along * edge;
    size = std::min(size, norm(edge));
    previous = edge;
  }
  return norm(rest) <= size / 100;
}

void require_all_named(const Draft& draft) {
  std::vector<Face> open;
  draft.for_each_face([&](const Face& face) {
    if (draft.link(face) == Link{}) open.push_back(face);
  });
  if (open.empty()) return;
  const Face face = open.front();
  for (const Face& other : open) {
    if (other.element == face.element) continue;
    if (covers(draft, face, draft.centre(other)) || covers(draft, other, draft.centre(face))) {
      throw Flaw(Flaw::Kind::not_conforming, "the mesh is not conforming: " + draft.text(face) +
                                                 " touches element " + draft.label(other.element) +
                                                 ", but they do not share its corner points");
    }
  }
  throw Flaw(Flaw::Kind::unnamed,
             draft.text(face) + " has no neighbour and is in no named boundary" +
                 (open.size() > 1 ? " (" + std::to_string(open.size()) + " such faces)" : ""));
}

}  // namespace

void connect(Draft& draft, const std::vector<MeshArrays::Boundary>& boundaries) {
  draft.links.assign(draft.elements() * draft.lattice.sides(), Link{});
  const FaceIndex index(draft);
  join_neighbours(draft, index.all());
  require_no_folds(draft);
  for (const MeshArrays::Boundary& boundary : boundaries) name_faces(draft, index, boundary);
  require_all_named(draft);
}

void require_no_folds(const Draft& draft) {
  draft.for_each_face([&](const Face& face) {
    const Link& link = draft.link(face);
    if (link.element >= 0 && !keeps_hand(frame_across(face.side, link))) {
      throw Flaw(Flaw::Kind::tangled, "the mesh is tangled: element " + draft.label(link.element) +
                                          " lies on the inner side of " + draft.text(face));
    }
  });
}

}  // namespace crkfr::detail::meshing
