#pragma once

#include <crkfr/core/quadrature.hpp>

#include <algorithm>
#include <vector>

namespace crkfr::detail {

inline constexpr int most_line_nodes = 6;
inline constexpr int most_element_nodes = most_line_nodes * most_line_nodes * most_line_nodes;

/// The operators of one degree on [0, 1]. A leading index of 2 is the end: lower, upper.
template <class Real>
struct Basis {
  using Row = Real[most_line_nodes];

  Row weights;
  Row inverse_weights;
  Row derivative[most_line_nodes];
  /// Nodal values to coefficients of orthonormal Legendre polynomials.
  Row to_modes[most_line_nodes];
  Row trace[2];
  /// The derivative of the correction function: how a face flux enters each node.
  Row lift[2];
  /// The same for the subcell scheme, where it enters the outermost node alone.
  Row subcell_lift[2];
  /// From a node to the two faces of its subcell.
  Row subcell_offset[2];
  /// One over the size of those; zero for a node on its face.
  Row subcell_reach[2];
  /// The trace at the lower end plus the integral of the derivative, up to each edge of a subcell.
  Row to_subcell_edge[most_line_nodes + 1];
  Row nodes;
  /// Gauss weights, with which boundary data are averaged over a step.
  Row time_weights;
  /// Products of `weights`, by node of the element.
  Real element_weights[most_element_nodes];
};

template <class Real>
Basis<Real> make_basis(Points points, int length, int dimension) {
  const Quadrature rule = quadrature(points, length);
  const Quadrature gauss = quadrature(Points::gauss, length);
  const auto real = [](double x) { return static_cast<Real>(x); };
  Basis<Real> basis{};

  double edge = 0;
  for (int p = 0; p < length; ++p) {
    const double weight = rule.weights[p];
    basis.nodes[p] = real(rule.nodes[p]);
    basis.weights[p] = real(weight);
    basis.inverse_weights[p] = real(1 / weight);
    basis.time_weights[p] = real(gauss.weights[p]);
    std::ranges::transform(lagrange_derivatives(rule.nodes, rule.nodes[p]), basis.derivative[p],
                           real);
    for (int end = 0; end < 2; ++end) {
      const double outward = 2 * end - 1;
      const double value = lagrange_values(rule.nodes, end)[p];
      basis.trace[end][p] = real(value);
      basis.lift[end][p] = real(outward * value / weight);
      basis.subcell_lift[end][p] = real(p == end * (length - 1) ? outward / weight : 0);
      const double offset = edge + end * weight - rule.nodes[p];
      basis.subcell_offset[end][p] = real(offset);
      basis.subcell_reach[end][p] = real(rule.nodes[p] == end ? 0 : outward / offset);
    }
    edge += weight;
    for (int mode = 0; mode < length; ++mode) {
      double integral = 0;
      for (int q = 0; q < length; ++q) {
        integral += gauss.weights[q] * lagrange_values(rule.nodes, gauss.nodes[q])[p] *
                    orthonormal_legendre(mode, gauss.nodes[q]);
      }
      basis.to_modes[mode][p] = real(integral);
    }
  }

  std::vector<double> to_edge = lagrange_values(rule.nodes, 0);
  for (int p = 0; p <= length; ++p) {
    std::ranges::transform(to_edge, basis.to_subcell_edge[p], real);
    for (int q = 0; q < length && p < length; ++q) {
      to_edge[q] += rule.weights[p] * lagrange_derivatives(rule.nodes, rule.nodes[p])[q];
    }
  }

  for (int node = 0; node < most_element_nodes; ++node) {
    double weight = 1;
    for (int axis = 0, rest = node; axis < dimension; ++axis, rest /= length) {
      weight *= rule.weights[rest % length];
    }
    basis.element_weights[node] = real(weight);
  }
  return basis;
}

}  // namespace crkfr::detail
