#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <stdexcept>
#include <string>
#include <vector>

namespace crkfr {

inline constexpr int max_mass_fractions = 15;

/// The values that a mass fraction is held to. It starts empty.
struct FractionRange {
  double lower = std::numeric_limits<double>::infinity();
  double upper = -std::numeric_limits<double>::infinity();
};

/// With the conserved variables, all that a run needs to continue bit for bit.
struct Progress {
  double time = 0;
  std::int64_t steps = 0;
  std::int64_t rejected_steps = 0;
  /// Element updates that ended in breach of a best-effort constraint.
  std::int64_t tolerated_violations = 0;
  /// The size of the initial and boundary data, by which the indicator judges signed variables.
  double amplitude = 0;
  /// Bit s says that the initial magnetic field passes through Side s, and bit 6 + s that it passes
  /// through solids on that side of the fluid. If negative, it is found from the present state.
  int threaded_sides = -1;
  /// For an equation with `mass_fractions`. If empty, they are found from the present state.
  std::array<FractionRange, max_mass_fractions> fraction_ranges{};
  /// The number of elements, summed over the steps.
  std::int64_t element_steps = 0;
};

/// The last step, over all ranks. Before the first step only `constraint_minima` is set.
struct StepReport {
  double dt = 0;
  /// Over the nodes and, with a limiter that is not sharp, the traces that a constraint applies to.
  std::vector<double> constraint_minima;
  double largest_alpha = 0;
  std::int64_t blended_elements = 0;
  /// By Side: whether a wave has entered where the side is `extrapolate`, which has no data for it.
  /// It is looked for in every eighth step, and stays set until the state or an input is changed.
  std::array<bool, 6> wave_entered{};
  /// What a Solver has found doubtful so far, each kind once, with its place and likely cause. The
  /// list is emptied when the state or an input is changed.
  std::vector<std::string> warnings{};
};

/// A state that is not finite or not admissible, or a step that could not be completed.
/// The message names step, time, variable and position. Every rank throws the same one.
class SolverError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// An equilibrium that is not admissible, or not steady. The message names the residual and its
/// place.
class EquilibriumError : public SolverError {
 public:
  using SolverError::SolverError;
};

}  // namespace crkfr
