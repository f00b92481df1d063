#include "input/sections.hpp"

#include <crkfr/kernels/detail/equilibrium/steadiness.hpp>

#include <limits>

namespace crkfr::app::detail {
namespace {

using crkfr::detail::Probe;

/// `fill(x, values)` writes some of `count` values, which start as zeros.
Probe probe_from(int count, std::function<void(const Point&, std::span<double>)> fill) {
  return [count, fill = std::move(fill)](std::span<const Point> points) {
    crkfr::detail::PointValues values{count, std::vector<double>(points.size() * count)};
    for (std::size_t i = 0; i < points.size(); ++i) {
      fill(points[i], std::span(values.all).subspan(i * count, count));
    }
    return values;
  };
}

Probe probe_from(int count, const FieldFunction& field, std::size_t given) {
  if (!field.evaluate) return {};
  return probe_from(count, [&field, given](const Point& x, std::span<double> values) {
    field.evaluate(x, 0, values.first(given));
  });
}

}  // namespace

void require_steady(const Node& section, const RunRequest& request, const EquationInfo& equation) {
  const Problem& problem = request.problem;
  if (!problem.equilibrium.evaluate || !request.entry.point_physics) return;
  const auto physics = request.entry.point_physics(request.parameters);
  Names names = equation.conserved;
  names.insert(names.end(), equation.auxiliary.begin(), equation.auxiliary.end());
  const auto variables = static_cast<int>(names.size());
  const std::size_t given = equation.conserved.size();
  const int dimension = problem.mesh.dimension();

  const auto conserved = [&](const Point& x, std::span<double> values) {
    problem.equilibrium.evaluate(x, 0, values.first(given));
    std::ranges::copy(physics->to_conserved(values), values.begin());
  };
  using crkfr::detail::Roots;
  const Roots roots = problem.curved_mesh ? Roots(*problem.curved_mesh) : Roots(problem.mesh);
  crkfr::detail::SteadyProblem steady{
      .roots = roots,
      .physics = *physics,
      .names = names,
      .coefficient_count = equation.coefficients,
      .epsilon = std::numeric_limits<double>::epsilon(),
      .state = probe_from(variables, conserved),
      .coefficients =
          probe_from(equation.coefficients, problem.coefficients, equation.coefficients),
      .gravity = probe_from(dimension, problem.gravity, dimension),
      .forcing = probe_from(variables, problem.forcing, given),
      .boundaries = {}};
  using Boundaries = std::span<const BoundaryFunction>;
  for (const BoundaryFunction& boundary : problem.curved_mesh ? Boundaries(problem.named_boundaries)
                                                              : Boundaries(problem.boundaries)) {
    steady.boundaries.push_back(
        probe_from(variables + 1, [&](const Point& x, std::span<double> values) {
          values.back() = static_cast<int>(boundary.evaluate(x, 0, values.first(given)));
        }));
  }
  try {
    crkfr::detail::require_steady(steady);
  } catch (const EquilibriumError& error) {
    section.refuse(error.what());
  }
}

}  // namespace crkfr::app::detail
