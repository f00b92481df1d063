#pragma once

#include <crkfr/core/curved_mesh.hpp>
#include <crkfr/core/forest.hpp>
#include <crkfr/core/mesh.hpp>

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

namespace crkfr::detail {

/// The elements of either kind of mesh, as the roots of a forest.
class Roots {
 public:
  /// The boundaries of boxes are the six Sides, and then the faces of solids by the side of the
  /// fluid element.
  static constexpr int box_boundaries = 12;

  explicit Roots(Mesh boxes);
  explicit Roots(CurvedMesh curved);

  /// For a curved mesh, one element that holds all of it.
  [[nodiscard]] const Mesh& boxes() const { return boxes_; }
  /// Null for boxes.
  [[nodiscard]] const CurvedMesh* curved() const { return curved_ ? &*curved_ : nullptr; }

  [[nodiscard]] int dimension() const { return boxes_.dimension(); }
  [[nodiscard]] std::int64_t size() const;
  [[nodiscard]] int boundaries() const;
  /// Throws std::invalid_argument, with the names that there are.
  [[nodiscard]] int boundary_named(std::string_view name) const;
  [[nodiscard]] bool is_solid(int boundary) const;
  [[nodiscard]] Link across(std::int64_t root, int side) const;

  struct Beside {
    /// Of the same level, whether or not the forest has it. None on a boundary.
    Leaf leaf;
    Link link;
  };

  [[nodiscard]] Beside beside(const Leaf& leaf, int side) const;

  /// All roots, along a curve that keeps neighbours close.
  [[nodiscard]] std::vector<std::int64_t> in_order() const;
  /// A rank's equal run of those, unrefined.
  [[nodiscard]] Leaves share(int rank, int ranks) const;

  struct Extent {
    Point lower{};
    Point widths{};
  };

  /// Of a leaf of boxes.
  [[nodiscard]] Extent extent(const Leaf& leaf) const;
  /// `within` runs from 0 to 1 along each axis of the leaf.
  [[nodiscard]] Point position(const Leaf& leaf, const Point& within) const;

 private:
  Mesh boxes_;
  std::optional<CurvedMesh> curved_;
};

/// Whether all children of one parent follow each other from `leaves[first]` on.
inline bool begins_family(std::span<const Leaf> leaves, std::size_t first, int dimension) {
  const int last = (1 << dimension) - 1;
  const Leaf& leaf = leaves[first];
  return leaf.level > 0 && leaf.number() == 0 && first + last < leaves.size() &&
         leaves[first + last] == leaf.parent().child(last);
}

}  // namespace crkfr::detail
