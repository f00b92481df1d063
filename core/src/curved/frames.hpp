#pragma once

// The ways in which an element can lie, relative to a neighbour or to its former self.

#include <crkfr/core/curved_mesh.hpp>

#include <array>
#include <cstdint>
#include <vector>

namespace crkfr::detail::meshing {

/// For each side of one set of axes, the side of another that lies in the same direction.
using Frame = std::array<std::uint8_t, 6>;

inline constexpr Frame same_frame{0, 1, 2, 3, 4, 5};
inline constexpr Frame mirrored_frame{1, 0, 2, 3, 4, 5};

Frame inverse(const Frame& frame);
/// First `inner`, then `outer`.
Frame composed(const Frame& outer, const Frame& inner);
bool keeps_hand(const Frame& frame);

/// From the axes of an element to those of the neighbour across `side`.
Frame frame_across(int side, const Link& link);
/// The link to `element` that has this frame.
Link link_across(int side, const Frame& frame, std::int64_t element);

/// How many twists a face can have.
constexpr int twists(int dimension) {
  return dimension == 3 ? 8 : dimension;
}

/// The numbering of the nodes of an element.
class Lattice {
 public:
  Lattice(int dimension, int order);

  [[nodiscard]] int dimension() const { return dimension_; }
  [[nodiscard]] int order() const { return order_; }
  [[nodiscard]] int sides() const { return 2 * dimension_; }
  [[nodiscard]] int nodes() const { return stride(dimension_); }
  [[nodiscard]] int stride(int axis) const { return strides_[axis]; }
  /// How far along `axis` a node lies, from 0 to the order.
  [[nodiscard]] int along(int axis, int node) const { return node / stride(axis) % (order_ + 1); }

  /// The nodes of a side, in the order in which a neighbour whose link has this twist meets them.
  [[nodiscard]] const std::vector<int>& face(int side, int twist = 0) const {
    return faces_[side][twist];
  }
  /// Those of them that are corners.
  [[nodiscard]] const std::vector<int>& corners(int side, int twist = 0) const {
    return corners_[side][twist];
  }
  /// For each node, the one at its place in the axes that `frame` leads to.
  [[nodiscard]] std::vector<int> nodes_in(const Frame& frame) const;

 private:
  [[nodiscard]] std::vector<int> face_nodes(int side, int twist, int step) const;

  int dimension_;
  int order_;
  std::array<int, 4> strides_;
  std::array<std::array<std::vector<int>, 8>, 6> faces_;
  std::array<std::array<std::vector<int>, 8>, 6> corners_;
};

}  // namespace crkfr::detail::meshing
