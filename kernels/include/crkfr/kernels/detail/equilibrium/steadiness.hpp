#pragma once

// Whether a function is a steady solution of the differential equations. It is tried on the host,
// along lines through the whole domain, so that every rank finds the same without a message.

#include <crkfr/core/detail/roots.hpp>
#include <crkfr/kernels/detail/fields/probe.hpp>

#include <span>
#include <string>
#include <vector>

namespace crkfr::detail {

/// An equation as host code sees it. A state is the variables followed by the coefficients.
class PointPhysics {
 public:
  using In = std::span<const double>;
  using Values = std::vector<double>;

  PointPhysics() = default;
  PointPhysics(const PointPhysics&) = delete;
  PointPhysics& operator=(const PointPhysics&) = delete;
  virtual ~PointPhysics() = default;

  /// Sets what an equation chooses before each step, such as a cleaning speed, to suit a state.
  virtual void adapt_to(In state) = 0;
  [[nodiscard]] virtual Values to_conserved(In primitive) const = 0;
  /// f followed by g.
  [[nodiscard]] virtual Values flux(int axis, In state) const = 0;
  /// df + B dg.
  [[nodiscard]] virtual Values contract(int axis, In state, In change) const = 0;
  /// `gravity` may be empty.
  [[nodiscard]] virtual Values source(In state, In gravity) const = 0;
  /// The fastest wave times the natural size of each variable.
  [[nodiscard]] virtual Values flux_sizes(In state) const = 0;
  /// In a wall with a unit normal.
  [[nodiscard]] virtual Values mirrored(const Point& normal, In state, bool is_threaded) const = 0;
};

struct SteadyProblem {
  const Roots& roots;
  PointPhysics& physics;
  std::vector<std::string> names;
  int coefficient_count;
  /// The round-off of the probes' values.
  double epsilon;
  /// Conserved variables. Of the other probes, only those of boundaries must be there.
  Probe state;
  Probe coefficients;
  Probe gravity;
  Probe forcing;
  /// By their numbers in `roots`. The last value at a point is its BoundaryKind. Solids and
  /// periodic sides need none.
  std::vector<Probe> boundaries;
};

/// Throws EquilibriumError unless the state is steady. Returns whether it is so only with the
/// forcing, which otherwise disturbs it.
bool require_steady(const SteadyProblem& problem);

}  // namespace crkfr::detail
