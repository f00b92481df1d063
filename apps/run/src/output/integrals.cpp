#include "output/integrals.hpp"

#include <crkfr/core/detail/exact_sum.hpp>

#include <algorithm>
#include <cmath>

namespace crkfr::app::detail {
namespace {

using crkfr::detail::ExactSum;

std::vector<double> sum_over_ranks(const std::vector<ExactSum>& sums, const Ranks& ranks) {
  return values_over_ranks(sums, [&](std::span<double> parts) { ranks.all_reduce(parts, 0); });
}

/// A Gauss rule on the unit element, and interpolation from the nodes to its points.
class FineRule {
 public:
  FineRule(const Quadrature& nodes, int dimension)
      : dimension_(dimension), nodes_(nodes.nodes.size()) {
    const Quadrature rule = quadrature(Points::gauss, static_cast<int>(nodes_) + 2);
    for (const double x : rule.nodes) lagrange_.push_back(lagrange_values(nodes.nodes, x));
    for (int d = 0; d < dimension; ++d) {
      std::vector<Sample> extended;
      for (std::size_t q = 0; q < rule.nodes.size(); ++q) {
        for (Sample sample : samples_) {
          sample.position[d] = rule.nodes[q];
          sample.weight *= rule.weights[q];
          extended.push_back(sample);
        }
      }
      samples_ = extended;
    }
  }

  struct Sample {
    Point position{};
    double weight = 1;
  };
  /// With x running fastest.
  [[nodiscard]] const std::vector<Sample>& samples() const { return samples_; }

  /// Each pass interpolates along the fastest axis and makes that the slowest.
  void interpolate(std::span<const double> nodal, std::vector<double>& values) {
    values.assign(nodal.begin(), nodal.end());
    for (int d = 0; d < dimension_; ++d) {
      work_.clear();
      for (const std::vector<double>& weights : lagrange_) {
        for (std::size_t row = 0; row < values.size(); row += nodes_) {
          double sum = 0;
          for (std::size_t i = 0; i < nodes_; ++i) sum += weights[i] * values[row + i];
          work_.push_back(sum);
        }
      }
      values.swap(work_);
    }
  }

 private:
  int dimension_;
  std::size_t nodes_;
  std::vector<std::vector<double>> lagrange_;
  std::vector<Sample> samples_{1};
  std::vector<double> work_;
};

/// The exact conserved variables at the samples of one element, as [sample][variable].
void sample_exact(const RunContext& run, const FineRule& rule, std::int64_t element_id,
                  std::span<double> conserved) {
  const Mesh& mesh = run.mesh();
  const ElementIndex index = mesh.index(element_id);
  Point corner{};
  Point width{};
  for (int d = 0; d < mesh.dimension(); ++d) {
    corner[d] = mesh.axis(d).edge(index[d]);
    width[d] = mesh.axis(d).width(index[d]);
  }
  std::vector<double> primitive(run.equation.primitive.size());
  for (const FineRule::Sample& sample : rule.samples()) {
    Point x{};
    for (int d = 0; d < 3; ++d) x[d] = corner[d] + width[d] * sample.position[d];
    run.request.exact.evaluate(x, run.progress().time, primitive);
    run.simulation.to_conserved(primitive, conserved.first(primitive.size()));
    conserved = conserved.subspan(primitive.size());
  }
}

}  // namespace

Integrals::Integrals(const RunContext& run) : run_(run) {
  volumes_.reserve(run.elements().size());
  for (const std::int64_t id : run.elements()) {
    const ElementIndex index = run.mesh().index(id);
    double volume = 1;
    for (int d = 0; d < run.mesh().dimension(); ++d) volume *= run.mesh().axis(d).width(index[d]);
    volumes_.push_back(volume);
  }
}

std::vector<double> Integrals::totals() const {
  if (std::vector<double> totals = run_.simulation.totals(); !totals.empty()) {
    totals.resize(run_.equation.conserved.size());
    return totals;
  }
  std::vector<ExactSum> sums(run_.equation.conserved.size());
  std::vector<double> means(volumes_.size());
  for (int v = 0; v < std::ssize(sums); ++v) {
    run_.simulation.read_means(v, means);
    for (std::size_t e = 0; e < means.size(); ++e) sums[v].add(means[e] * volumes_[e]);
  }
  return sum_over_ranks(sums, run_.ranks);
}

double Integrals::relative_divergence() const {
  std::vector<double> integrals = run_.simulation.divergence_totals();
  if (integrals.empty()) {
    std::vector<double> pairs(2 * volumes_.size());
    run_.simulation.read_divergence(pairs);
    std::vector<ExactSum> sums(2);
    for (std::size_t i = 0; i < pairs.size(); ++i) sums[i % 2].add(pairs[i] * volumes_[i / 2]);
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
    FineRule rule(run_.nodes(), run_.mesh().dimension());
    std::vector<double> exact(rule.samples().size() * variables);
    std::vector<double> numerical;
    for (std::size_t e = 0; e < volumes_.size(); ++e) {
      sample_exact(run_, rule, run_.elements()[e], exact);
      for (std::size_t v = 0; v < variables; ++v) {
        rule.interpolate(std::span(fields[v]).subspan(e * nodes, nodes), numerical);
        double absolute = 0;
        double square = 0;
        for (std::size_t q = 0; q < numerical.size(); ++q) {
          const double error = std::abs(numerical[q] - exact[q * variables + v]);
          absolute += rule.samples()[q].weight * error;
          square += rule.samples()[q].weight * error * error;
          if (error > largest[v] || std::isnan(error)) largest[v] = error;
        }
        sums[2 * v].add(absolute * volumes_[e]);
        sums[2 * v + 1].add(square * volumes_[e]);
      }
      sums.back().add(volumes_[e]);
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
