#include <crkfr/core/detail/halves.hpp>

#include <algorithm>
#include <cmath>

namespace crkfr::detail {
namespace {

template <class Real>
void add_polynomial_maps(Halves<Real>& halves, const Quadrature& rule) {
  const auto length = static_cast<int>(rule.nodes.size());
  const Quadrature gauss = quadrature(Points::gauss, length);
  for (int half = 0; half < 2; ++half) {
    for (int fine = 0; fine < length; ++fine) {
      const std::vector<double> values = lagrange_values(rule.nodes, (half + rule.nodes[fine]) / 2);
      for (int coarse = 0; coarse < length; ++coarse) {
        double projected = 0;
        for (int q = 0; q < length; ++q) {
          const double weight =
              gauss.weights[q] / 2 * lagrange_values(rule.nodes, gauss.nodes[q])[fine];
          for (int mode = 0; mode < length; ++mode) {
            projected += weight * orthonormal_legendre(mode, (half + gauss.nodes[q]) / 2) *
                         orthonormal_legendre(mode, rule.nodes[coarse]);
          }
        }
        halves.to_fine[Spread::polynomial][half][fine][coarse] = static_cast<Real>(values[coarse]);
        halves.to_coarse[Spread::polynomial][half][coarse][fine] = static_cast<Real>(projected);
      }
    }
  }
}

/// The upper edge of a subcell, and the sum of weight times normal below it, by coarse node.
struct SubcellEdge {
  double place = 0;
  std::vector<double> normals;

  void advance(double weight, const std::vector<double>& normal) {
    place += weight;
    for (std::size_t q = 0; q < normals.size(); ++q) normals[q] += weight * normal[q];
  }
};

template <class Real>
void add_segments(Halves<Real>& halves, const Quadrature& rule) {
  const auto length = static_cast<int>(rule.nodes.size());
  constexpr double round_off = 1e-12;
  SubcellEdge below{0, std::vector<double>(length)};
  SubcellEdge coarse_edge = below;
  SubcellEdge fine_edge = below;
  int coarse = -1;
  int fine = -1;
  const auto next_coarse = [&] {
    ++coarse;
    coarse_edge.advance(rule.weights[coarse], lagrange_values(rule.nodes, rule.nodes[coarse]));
  };
  const auto next_fine = [&] {
    const int half = ++fine / length;
    fine_edge.advance(rule.weights[fine % length] / 2,
                      lagrange_values(rule.nodes, (half + rule.nodes[fine % length]) / 2));
  };
  next_coarse();
  next_fine();
  halves.segments = 3 * length - 1;
  for (int s = 0; s < halves.segments; ++s) {
    const bool coarse_ends = coarse + 1 < length && coarse_edge.place < fine_edge.place + round_off;
    const SubcellEdge above = coarse_ends ? coarse_edge : fine_edge;
    const double overlap = above.place - below.place < round_off ? 0 : above.place - below.place;
    halves.coarse_of[s] = coarse;
    halves.fine_of[s] = fine;
    halves.lengths[s] = static_cast<Real>(overlap);
    for (int q = 0; q < length; ++q) {
      halves.to_segment[s][q] = static_cast<Real>(above.normals[q] - below.normals[q]);
    }
    const int node = fine % length;
    halves.to_fine[Spread::subcells][fine / length][node][coarse] =
        static_cast<Real>(2 * overlap / rule.weights[node]);
    halves.to_coarse[Spread::subcells][fine / length][coarse][node] =
        static_cast<Real>(overlap / rule.weights[coarse]);
    below = above;
    if (s + 1 < halves.segments) coarse_ends ? next_coarse() : next_fine();
  }
}

}  // namespace

template <class Real>
Halves<Real> make_halves(Points points, int length) {
  const Quadrature rule = quadrature(points, length);
  Halves<Real> halves{};
  add_polynomial_maps(halves, rule);
  add_segments(halves, rule);
  return halves;
}

template Halves<float> make_halves(Points points, int length);
template Halves<double> make_halves(Points points, int length);

}  // namespace crkfr::detail
