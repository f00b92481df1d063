#pragma once

#include "ranks/ranks.hpp"

#include <crkfr/app/run.hpp>
#include <crkfr/core/detail/roots.hpp>

#include <cstdint>
#include <vector>

namespace crkfr::app::detail {

using crkfr::detail::Roots;

inline Roots roots_of(const Problem& problem) {
  return problem.curved_mesh ? Roots(*problem.curved_mesh) : Roots(problem.mesh);
}

/// What every part of a run works on.
struct RunContext {
  const RunRequest& request;
  const EquationInfo& equation;
  Simulation& simulation;
  const Ranks& ranks;
  Roots roots;
  /// If the mesh refines: how many elements the memory holds, over all ranks.
  std::int64_t room = 0;

  [[nodiscard]] const Mesh& mesh() const { return request.problem.mesh; }
  [[nodiscard]] const Progress& progress() const { return simulation.progress(); }
  [[nodiscard]] int degree() const { return request.problem.settings.degree; }
  /// The solution points of one element along one axis.
  [[nodiscard]] Quadrature nodes() const {
    return quadrature(request.problem.settings.points, degree() + 1);
  }

  /// Whether the elements are boxes in rows and columns, and stay so.
  [[nodiscard]] bool is_tensor() const {
    return !request.problem.refinement && !request.problem.curved_mesh;
  }
  /// Only if it is not `is_tensor`.
  [[nodiscard]] const Leaves& leaves() const { return *simulation.leaves(); }
  [[nodiscard]] std::int64_t all_elements() const {
    return is_tensor() ? mesh().fluid_elements() : leaves().total;
  }
  [[nodiscard]] std::int64_t own_elements() const {
    return is_tensor() ? std::ssize(simulation.partition().elements()) : std::ssize(leaves().own);
  }
  /// One of this rank's elements, on any kind of mesh.
  [[nodiscard]] Leaf element(std::int64_t own) const {
    return is_tensor() ? Leaf{.root = simulation.partition().elements()[own]} : leaves().own[own];
  }
  /// Since time zero.
  [[nodiscard]] std::int64_t element_steps() const {
    return is_tensor() ? progress().steps * all_elements() : progress().element_steps;
  }

  /// Room for one variable on this rank.
  [[nodiscard]] std::vector<double> nodal_array() const {
    return std::vector<double>(own_elements() * nodes_per_element(request.problem));
  }

  static std::int64_t nodes_per_element(const Problem& problem) {
    std::int64_t count = 1;
    for (int d = 0; d < problem.mesh.dimension(); ++d) count *= problem.settings.degree + 1;
    return count;
  }
};

}  // namespace crkfr::app::detail
