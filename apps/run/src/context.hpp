#pragma once

#include "ranks/ranks.hpp"

#include <crkfr/app/run.hpp>

#include <cstdint>
#include <vector>

namespace crkfr::app::detail {

/// What every part of a run works on.
struct RunContext {
  const RunRequest& request;
  const EquationInfo& equation;
  Simulation& simulation;
  const Ranks& ranks;

  [[nodiscard]] const Mesh& mesh() const { return request.problem.mesh; }
  [[nodiscard]] const Progress& progress() const { return simulation.progress(); }
  [[nodiscard]] int degree() const { return request.problem.settings.degree; }
  /// The solution points of one element along one axis.
  [[nodiscard]] Quadrature nodes() const {
    return quadrature(request.problem.settings.points, degree() + 1);
  }
  /// The ids of this rank's elements.
  [[nodiscard]] const std::vector<std::int64_t>& elements() const {
    return simulation.partition().elements();
  }
  /// Room for one variable on this rank.
  [[nodiscard]] std::vector<double> nodal_array() const {
    return std::vector<double>(elements().size() * nodes_per_element(request.problem));
  }

  static std::int64_t nodes_per_element(const Problem& problem) {
    std::int64_t count = 1;
    for (int d = 0; d < problem.mesh.dimension(); ++d) count *= problem.settings.degree + 1;
    return count;
  }
};

}  // namespace crkfr::app::detail
