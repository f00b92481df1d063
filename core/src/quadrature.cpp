#include <crkfr/core/quadrature.hpp>

#include <cmath>
#include <numbers>
#include <stdexcept>

namespace crkfr {
namespace {

// Extended precision, so that nodes and weights are right to the last bit of a double.
using Wide = long double;

struct Legendre {
  Wide value;
  Wide derivative;
};

/// On [-1, 1].
Legendre legendre(int degree, Wide x) {
  Legendre previous{0, 0};
  Legendre current{1, 0};
  for (int k = 0; k < degree; ++k) {
    const Legendre next{((2 * k + 1) * x * current.value - k * previous.value) / (k + 1),
                        previous.derivative + (2 * k + 1) * current.value};
    previous = current;
    current = next;
  }
  return current;
}

struct Node {
  Wide position;
  Wide weight;
};

constexpr int newton_steps = 12;

/// A root of P_count.
Node gauss_node(int number, int count) {
  Wide x = -std::cos(std::numbers::pi * (number + 0.75) / (count + 0.5));
  for (int step = 0; step < newton_steps; ++step) {
    const Legendre p = legendre(count, x);
    x -= p.value / p.derivative;
  }
  const Wide slope = legendre(count, x).derivative;
  return {x, 2 / ((1 - x * x) * slope * slope)};
}

/// A root of (1 - x^2) P_n', whose derivative is -n (n + 1) P_n.
Node lobatto_node(int number, int count) {
  const int n = count - 1;
  Wide x = -std::cos(std::numbers::pi * number / n);
  for (int step = 0; step < newton_steps; ++step) {
    const Legendre p = legendre(n, x);
    x += (1 - x * x) * p.derivative / (n * (n + 1) * p.value);
  }
  const Wide value = legendre(n, x).value;
  return {x, 2 / (n * (n + 1) * value * value)};
}

/// The Lagrange polynomial of node `p`, without the factor of node `skipped`.
Wide lagrange_product(const std::vector<double>& nodes, std::size_t p, std::size_t skipped,
                      Wide x) {
  Wide product = 1;
  for (std::size_t q = 0; q < nodes.size(); ++q) {
    if (q != p && q != skipped) product *= (x - nodes[q]) / (Wide{nodes[p]} - nodes[q]);
  }
  return product;
}

}  // namespace

Quadrature quadrature(Points points, int count) {
  if (count < 1) throw std::invalid_argument("a quadrature rule needs at least one node");
  Quadrature rule;
  for (int number = 0; number < count; ++number) {
    const Node node = points == Points::lobatto && count > 1 ? lobatto_node(number, count)
                                                             : gauss_node(number, count);
    rule.nodes.push_back(static_cast<double>((node.position + 1) / 2));
    rule.weights.push_back(static_cast<double>(node.weight / 2));
  }
  return rule;
}

std::vector<double> lagrange_values(const std::vector<double>& nodes, double x) {
  std::vector<double> values;
  for (std::size_t p = 0; p < nodes.size(); ++p) {
    values.push_back(static_cast<double>(lagrange_product(nodes, p, p, x)));
  }
  return values;
}

std::vector<double> lagrange_derivatives(const std::vector<double>& nodes, double x) {
  std::vector<double> derivatives;
  for (std::size_t p = 0; p < nodes.size(); ++p) {
    Wide sum = 0;
    for (std::size_t q = 0; q < nodes.size(); ++q) {
      if (q != p) sum += lagrange_product(nodes, p, q, x) / (Wide{nodes[p]} - nodes[q]);
    }
    derivatives.push_back(static_cast<double>(sum));
  }
  return derivatives;
}

double orthonormal_legendre(int degree, double x) {
  return std::sqrt(2.0 * degree + 1) * static_cast<double>(legendre(degree, 2 * x - 1).value);
}

}  // namespace crkfr
