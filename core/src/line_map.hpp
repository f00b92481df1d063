#pragma once

// Polynomials on an element, as values at the tensor product of some nodes.

#include <crkfr/core/quadrature.hpp>

#include <span>
#include <vector>

namespace crkfr::detail {

using Numbers = std::vector<double>;

/// From values at some nodes of a line to values at others.
struct LineMap {
  int rows = 0;
  int columns = 0;
  Numbers entries{};
};

template <class Row>
LineMap line_map(const Numbers& targets, const Row& row) {
  LineMap map{.rows = static_cast<int>(targets.size())};
  for (const double x : targets) {
    const Numbers values = row(x);
    map.columns = static_cast<int>(values.size());
    map.entries.insert(map.entries.end(), values.begin(), values.end());
  }
  return map;
}

LineMap interpolation(const Numbers& from, const Numbers& to);
LineMap differentiation(const Numbers& nodes);
/// From values at the nodes of `fine` to their L2 projection on the polynomials through `to`.
LineMap projection(const Quadrature& fine, const Numbers& to);

/// Applies `map` to the index of `values` that has the given stride.
Numbers mapped(const LineMap& map, const Numbers& values, std::size_t stride);
/// Applies one map along each axis to `components` values per node.
Numbers mapped(std::span<const LineMap> maps, Numbers values, int components);

/// Of the rows of a matrix, with `dim` numbers in each.
inline double determinant(const double* a, int dim) {
  if (dim == 1) return a[0];
  if (dim == 2) return a[0] * a[3] - a[1] * a[2];
  return a[0] * (a[4] * a[8] - a[5] * a[7]) + a[1] * (a[5] * a[6] - a[3] * a[8]) +
         a[2] * (a[3] * a[7] - a[4] * a[6]);
}

}  // namespace crkfr::detail
