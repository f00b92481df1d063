#pragma once

// Between an element's nodes and its faces.

#include <crkfr/core/detail/grid.hpp>
#include <crkfr/core/detail/team.hpp>
#include <crkfr/kernels/detail/frame.hpp>

namespace crkfr::detail {

/// Calls f(line, end) for the face points on both ends of `count` lines, from `first` on.
template <class Crew, class F>
CRKFR_FUNCTION void each_end(const Crew& crew, int first, int count, const F& f) {
  if constexpr (Crew::is_serial) {
    for (int line = first; line < first + count; ++line) {
      for (int end = 0; end < 2; ++end) f(line, end);
    }
  } else {
    // Both ends read the same nodes, which neighbouring threads get for the price of one.
    crew.each(2 * count, [&](int point) { f(first + point / 2, point % 2); });
  }
}

/// The polynomial through the nodes of a line, at its lower (0) or upper (1) end.
template <class Grid, class Shape, class Nodal>
CRKFR_FUNCTION auto trace(const Grid& grid, const Shape& shape, const Nodal& nodal, int axis,
                          int line, int end) {
  return along_line(grid.basis().trace[end], shape,
                    [&](int p) { return nodal.load(shape.node(axis, line, p)); });
}

/// The divergence at a node that fluxes on the element's sides give, by the weights in `lift`.
/// `by_side` is the first of one Block per side.
template <class Grid, class Shape, class Row, class Value, int Count>
CRKFR_FUNCTION Vec<Value, Count> lifted(const Grid& grid, const Shape& shape, const Row* lift,
                                        const Block<Value, Count>& by_side, int batch, int node) {
  const auto weight = [&](int side) {
    return grid.stretch(batch, side / 2, node) * lift[side % 2][shape.position(side / 2, node)];
  };
  const auto flux = [&](int side) { return (by_side + side).load(shape.line(side / 2, node)); };
  auto total = weight(0) * flux(0);
  unrolled<2 * Shape::dimension - 1>([&](int i) { add_scaled(total, weight(i + 1), flux(i + 1)); });
  return total;
}

/// The largest `speed(direction)` along an axis of some elements, per unit of length. The normals
/// of a curved element turn, and are furthest apart in opposite corners.
template <class Grid, class Elements, class Speed>
CRKFR_FUNCTION auto speed_across(const Grid& grid, const Elements& elements, int axis,
                                 const Speed& speed) {
  if constexpr (Grid::is_curved) {
    const auto at = [&](int node) {
      return speed(Bearing(grid.direction(elements, axis, node)).unit);
    };
    return max(at(0), at(grid.shape.nodes() - 1));
  } else {
    return speed(axis);
  }
}

}  // namespace crkfr::detail
