#include "output/integrals.hpp"

#include "element_grid.hpp"

#include <crkfr/core/detail/exact_sum.hpp>

#include <algorithm>
#include <cmath>

namespace crkfr::app::detail {
namespace {

using crkfr::detail::ExactSum;

std::vector<double> sum_over_ranks(const std::vector<ExactSum>& sums, const Ranks& ranks) {
  return values_over_ranks(sums, [&](std::span<double> parts) { ranks.all_reduce(parts, 0); });
}

/// Those of a rule along one axis, multiplied out with x running fastest.
std::vector<double> product_weights(const Quadrature& rule, int dimension) {
  std::vector<double> weights{1};
  for (int d = 0; d < dimension; ++d) {
    std::vector<double> extended;
    for (const double factor : rule.weights) {
      for (const double weight : weights) extended.push_back(weight * factor);
    }
    weights = extended;
  }
  return weights;
}

/// The exact conserved variables as [position][variable].
void sample_exact(const RunContext& run, const std::vector<Point>& positions,
                  std::span<double> conserved) {
  std::vector<double> primitive(run.equation.primitive.size());
  for (const Point& x : positions) {
    run.request.exact.evaluate(x, run.progress().time, primitive);
    run.simulation.to_conserved(primitive, conserved.first(primitive.size()));
    conserved = conserved.subspan(primitive.size());
  }
}

}  // namespace

std::vector<double> Integrals::volumes() const {
  ElementGrid centre(run_, {0.5});
  std::vector<double> volumes(run_.own_elements());
  for (std::int64_t e = 0; e < std::ssize(volumes); ++e) {
    volumes[e] = centre.in(run_.element(e)).volume;
  }
  return volumes;
}

std::vector<double> Integrals::totals() const {
  if (std::vector<double> totals = run_.simulation.totals(); !totals.empty()) {
    totals.resize(run_.equation.conserved.size());
    return totals;
  }
  std::vector<ExactSum> sums(run_.equation.conserved.size());
  const std::vector<double> sizes = volumes();
  std::vector<double> means(sizes.size());
  for (int v = 0; v < std::ssize(sums); ++v) {
    run_.simulation.read_means(v, means);
    for (std::size_t e = 0; e < means.size(); ++e) sums[v].add(means[e] * sizes[e]);
  }
  return sum_over_ranks(sums, run_.ranks);
}

double Integrals::relative_divergence() const {
  std::vector<double> integrals = run_.simulation.divergence_totals();
  if (integrals.empty()) {
    const std::vector<double> sizes = volumes();
    std::vector<double> pairs(2 * sizes.size());
    run_.simulation.read_divergence(pairs);
    std::vector<ExactSum> sums(2);
    for (std::size_t i = 0; i < pairs.size(); ++i) sums[i % 2].add(pairs[i] * sizes[i / 2]);
    integrals = sum_over_ranks(sums, run_.ranks);
  }
  return integrals[1] > 0 ? integrals[0] / integrals[1] : 0;
}

std::vector<ErrorNorms> Integrals::errors() const {
  const std::size_t variables = run_.equation.conserved.size();
  const std::size_t nodes = RunContext::nodes_per_element(run_.request.problem);
  std::vector<std::vector<double>> fields(variables, run_.nodal_array());
  for (int v = 0; v < std::ssize(fields); ++v) run_.simulation.read_conserved(v, fields[v]);

  // For each variable the integrals of |error| and of its square; last, the volume.
  std::vector<ExactSum> sums(2 * variables + 1);
  std::vector<double> largest(variables);
  run_.ranks.each([&] {
    const Quadrature rule = quadrature(Points::gauss, run_.degree() + 3);
    const std::vector<double> weights = product_weights(rule, run_.roots.dimension());
    ElementGrid grid(run_, rule.nodes);
    std::vector<double> exact(grid.size() * variables);
    std::vector<double> numerical;
    for (std::int64_t e = 0; e < run_.own_elements(); ++e) {
      const ElementGrid::Geometry& geometry = grid.in(run_.element(e));
      sample_exact(run_, geometry.positions, exact);
      for (std::size_t v = 0; v < variables; ++v) {
        grid.interpolate(std::span(fields[v]).subspan(e * nodes, nodes), numerical);
        double absolute = 0;
        double square = 0;
        for (std::size_t q = 0; q < numerical.size(); ++q) {
          const double error = std::abs(numerical[q] - exact[q * variables + v]);
          const double weight = weights[q] * geometry.dilations[q];
          absolute += weight * error;
          square += weight * error * error;
          if (error > largest[v] || std::isnan(error)) largest[v] = error;
        }
        sums[2 * v].add(absolute * geometry.volume);
        sums[2 * v + 1].add(square * geometry.volume);
      }
      sums.back().add(geometry.volume);
    }
  });
  const std::vector<double> integrals = sum_over_ranks(sums, run_.ranks);
  run_.ranks.all_reduce(largest, variables);

  std::vector<ErrorNorms> norms;
  for (std::size_t v = 0; v < variables; ++v) {
    norms.push_back({.variable = run_.equation.conserved[v],
                     .l1 = integrals[2 * v] / integrals.back(),
                     .l2 = std::sqrt(integrals[2 * v + 1] / integrals.back()),
                     .linf = largest[v]});
  }
  return norms;
}

}  // namespace crkfr::app::detail
