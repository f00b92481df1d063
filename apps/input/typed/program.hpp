#pragma once

#include "input/typed/physics.hpp"
#include "input/typed/unsteady.hpp"

#include <string>
#include <vector>

namespace crkfr::app::detail {

/// What a command built for a case has to hold.
struct Blueprint {
  const Graph& graph;
  /// Of the built-in equation, or `custom_name`.
  std::string name;
  int dimension;
  /// With the tracers, but without the fields of the source.
  const EquationInfo& equation;
  int tracers;
  const std::optional<CustomEquation>& custom;
  const std::optional<Source>& source;
  bool is_curved = false;
  std::vector<UnsteadyFunction> functions{};
  /// The formula that marks where to refine, if there is one.
  TermIds indicator{};
};

struct ProgramText {
  /// A C++ file. It depends on the structure of the formulas, and not on their numbers.
  std::string code;
  /// For `Problem::formula_numbers`.
  std::vector<std::vector<double>> numbers;
};

ProgramText write_program(const Blueprint& blueprint);

}  // namespace crkfr::app::detail
