#pragma once

#include <vector>

namespace crkfr {

enum class Points { gauss, lobatto };

/// A rule on [0, 1], with ascending nodes and weights that sum to one.
struct Quadrature {
  std::vector<double> nodes;
  std::vector<double> weights;
};

/// A Lobatto rule needs two nodes, so with one node both kinds give the midpoint rule.
Quadrature quadrature(Points points, int count);

/// The values at `x` of the Lagrange polynomials through `nodes`.
std::vector<double> lagrange_values(const std::vector<double>& nodes, double x);

/// Their derivatives at `x`.
std::vector<double> lagrange_derivatives(const std::vector<double>& nodes, double x);

/// The Legendre polynomial that is orthonormal on [0, 1].
double orthonormal_legendre(int degree, double x);

}  // namespace crkfr
