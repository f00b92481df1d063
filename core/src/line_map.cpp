#include "line_map.hpp"

namespace crkfr::detail {

LineMap interpolation(const Numbers& from, const Numbers& to) {
  return line_map(to, [&](double x) { return lagrange_values(from, x); });
}

LineMap differentiation(const Numbers& nodes) {
  return line_map(nodes, [&](double x) { return lagrange_derivatives(nodes, x); });
}

LineMap projection(const Quadrature& fine, const Numbers& to) {
  return line_map(to, [&](double x) {
    Numbers row(fine.nodes.size());
    for (std::size_t q = 0; q < row.size(); ++q) {
      for (int mode = 0; mode < std::ssize(to); ++mode) {
        row[q] += fine.weights[q] * orthonormal_legendre(mode, fine.nodes[q]) *
                  orthonormal_legendre(mode, x);
      }
    }
    return row;
  });
}

Numbers mapped(const LineMap& map, const Numbers& values, std::size_t stride) {
  const std::size_t blocks = values.size() / (stride * map.columns);
  Numbers result(blocks * map.rows * stride);
  for (std::size_t block = 0; block < blocks; ++block) {
    for (int row = 0; row < map.rows; ++row) {
      double* const to = &result[(block * map.rows + row) * stride];
      for (int column = 0; column < map.columns; ++column) {
        const double entry = map.entries[row * map.columns + column];
        const double* const from = &values[(block * map.columns + column) * stride];
        for (std::size_t i = 0; i < stride; ++i) to[i] += entry * from[i];
      }
    }
  }
  return result;
}

Numbers mapped(std::span<const LineMap> maps, Numbers values, int components) {
  std::size_t stride = components;
  for (const LineMap& map : maps) {
    values = mapped(map, values, stride);
    stride *= map.rows;
  }
  return values;
}

}  // namespace crkfr::detail
