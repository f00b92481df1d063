#pragma once

#include <crkfr/app/simulation.hpp>
#include <crkfr/core/communicator.hpp>

#include <algorithm>
#include <functional>
#include <limits>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace crkfr::detail {
class PointPhysics;
}

namespace crkfr::app {

/// The values that a parameter may take.
struct Range {
  double lower = -std::numeric_limits<double>::infinity();
  double upper = std::numeric_limits<double>::infinity();
  bool excludes_bounds = false;

  static Range above(double bound) { return {.lower = bound, .excludes_bounds = true}; }
  static Range at_least(double bound) { return {.lower = bound}; }
};

/// A key of [equation] that holds constants: one number, or a list as long as `fallback`.
/// A switch is the number 0 or 1, which a case file may spell false or true.
struct Parameter {
  std::string name;
  std::string meaning;
  std::vector<double> fallback;
  Range range{};
};

/// A key of [equation] that holds formulas in position and time.
struct FieldParameter {
  std::string name;
  std::string meaning;
  /// One default for each coefficient that the key feeds.
  std::vector<double> fallback;
  /// The key holds one formula, and the coefficients are its derivatives along x, y, ...
  bool takes_gradient = false;
};

/// Every parameter by name, defaults filled in. A field parameter has an empty entry if the case
/// gives it, and none otherwise.
using ParameterValues = std::map<std::string, std::vector<double>>;

/// An equation as its parameters make it.
struct EquationInfo {
  std::vector<std::string> conserved;
  std::vector<std::string> primitive;
  /// The primitive variables that are zero unless a case gives them.
  std::vector<std::string> zero_by_default;
  /// State that the scheme carries beside the conserved variables, and that a restart needs.
  std::vector<std::string> auxiliary;
  std::vector<std::string> constraints;
  bool has_walls = false;
  bool is_stiff = false;
  /// The primitive variables that an outlet is given; none if the equation has no outlets.
  std::vector<std::string> outlet_variables{};
  bool has_solenoidal_field = false;
  /// The number of coefficient fields.
  int coefficients = 0;

  /// For checks on the host; they may be empty. None sees auxiliary variables.
  std::function<std::vector<double>(std::span<const double> primitive)> to_conserved{};
  std::function<std::vector<double>(std::span<const double> conserved)> to_primitive{};
  /// The state is the conserved variables, followed by the coefficients.
  std::function<double(int axis, std::span<const double> state)> wave_speed{};
  /// Whether the first variable is a depth over a bed, and so may be zero.
  bool has_bed = false;
  /// Such a state in the mirror normal to `n`, if the equation has `reflect`.
  std::function<std::vector<double>(const Point& n, std::span<const double> state)> reflect{};
};

/// One equation in one dimension, as the command offers it.
struct EquationEntry {
  std::string name;
  int dimension = 1;
  std::string summary;
  std::vector<Parameter> parameters;
  std::vector<FieldParameter> field_parameters;

  std::function<EquationInfo(const ParameterValues&)> describe;
  /// The bytes that the solver's fields would take over all ranks. Allocates nothing.
  std::function<double(const ParameterValues&, const Problem&)> memory;
  /// Needs a live `Backend`. The communicator is null for a single process.
  std::function<std::unique_ptr<Simulation>(const ParameterValues&, const Problem&,
                                            std::shared_ptr<Communicator>)>
      create;
  /// Whether the equation has a source for `Problem::gravity`.
  bool has_gravity = false;

  /// Set by the `crkfr` command alone, which can write a program for the equation.
  bool builds_on_demand = false;
  bool takes_tracers = false;
  /// For the test of an equilibrium. It comes with `create`.
  std::function<std::shared_ptr<crkfr::detail::PointPhysics>(const ParameterValues&)>
      point_physics{};
  /// `create` for a problem with a curved mesh; empty if the command has no such kernels.
  decltype(create) create_curved{};
};

/// An equation that derives from a built-in gas may have a key `gravity` of its own.
inline bool takes_gravity(const EquationEntry& entry) {
  const auto is_gravity = [](const auto& parameter) { return parameter.name == "gravity"; };
  return entry.has_gravity && std::ranges::none_of(entry.parameters, is_gravity) &&
         std::ranges::none_of(entry.field_parameters, is_gravity);
}

/// The equations that were compiled into the `crkfr` command.
std::vector<EquationEntry> built_in_equations();

}  // namespace crkfr::app
