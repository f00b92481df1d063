#pragma once

#include "input/sections.hpp"
#include "input/typed/graph.hpp"

#include <vector>

namespace crkfr::app::detail {

/// A function of the case that depends on time, and which the solver samples in every step.
struct UnsteadyFunction {
  enum class Role { coefficients, forcing, gravity, side };

  Role role;
  /// For a side, its kind and then its primitive variables.
  TermIds values{};
  /// So many of the first values stand for their derivatives along x, y and z.
  int slopes = 0;
  /// A Side of a box, or the number of a boundary of a curved mesh.
  int side = 0;
};

/// The functions of a case that may depend on time.
struct GivenFunctions {
  /// Of the field parameters.
  Field coefficients;
  /// So many of those are a gradient.
  int slopes;
  Field forcing;
  Field gravity;
  const std::vector<BoundarySide>& sides;
};

/// Those that do. The `typed_fields` follow the coefficients.
std::vector<UnsteadyFunction> unsteady_functions(const GivenFunctions& given,
                                                 const TermIds& typed_fields, std::size_t variables,
                                                 Formulas& formulas, Graph& graph);

/// Roughly how long the host takes to sample them for one step. No clock is asked, so that every
/// rank and every restart finds the same.
double host_seconds_per_step(const std::vector<UnsteadyFunction>& functions, const Graph& graph,
                             const Problem& problem);

}  // namespace crkfr::app::detail
