#pragma once

#include <crkfr/core/curved_mesh.hpp>
#include <crkfr/core/forest.hpp>
#include <crkfr/core/mesh.hpp>
#include <crkfr/core/partition.hpp>
#include <crkfr/kernels/progress.hpp>
#include <crkfr/kernels/refinement.hpp>
#include <crkfr/kernels/settings.hpp>

#include <array>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <vector>

namespace crkfr::app {

/// Several values as a function of position and time, evaluated on the host by one thread.
struct FieldFunction {
  std::function<void(const Point& x, double time, std::span<double> values)> evaluate;
  bool depends_on_time = false;
};

/// The kind of boundary at a point. For `dirichlet` it also writes the primitive variables, and
/// for `outlet` those among them that an outlet is given.
struct BoundaryFunction {
  std::function<BoundaryKind(const Point& x, double time, std::span<double> primitive)> evaluate;
  bool depends_on_time = false;
};

/// All that a solver needs besides its equation and its first state. Functions may be empty.
struct Problem {
  Mesh mesh;
  Settings settings;
  /// The values of the equation's field parameters, one after the other.
  FieldFunction coefficients;
  /// By conserved variable; added to the source.
  FieldFunction forcing;
  /// By Side; not read for periodic axes.
  std::array<BoundaryFunction, 6> boundaries;
  /// An acceleration along each axis, for an equation that `has_gravity`.
  FieldFunction gravity{};
  /// The primitive variables of a steady state that the scheme is to keep.
  FieldFunction equilibrium{};
  /// For a command built on demand: the numbers in each of its groups of formulas.
  std::vector<std::vector<double>> formula_numbers{};
  /// Takes the place of `mesh`, which is then one element around it.
  std::optional<CurvedMesh> curved_mesh{};
  /// For a curved mesh, in place of `boundaries`: one for each of its `boundary_names`.
  std::vector<BoundaryFunction> named_boundaries{};
  /// With it a run needs `Simulation::set_forest`.
  std::optional<Refinement> refinement{};
};

/// A solver with its equation and Kokkos hidden, so that the command is compiled once.
///
/// A nodal array holds one variable as [local element][node], with the elements in the order of
/// `partition().elements()`, or of `leaves()` if there are any, and x running fastest among the
/// nodes. Variables are numbered as in `EquationInfo`: the conserved ones, then the auxiliary ones.
class Simulation {
 public:
  Simulation() = default;
  Simulation(const Simulation&) = delete;
  Simulation& operator=(const Simulation&) = delete;
  virtual ~Simulation() = default;

  [[nodiscard]] virtual const Partition& partition() const = 0;
  /// With `tableau` and `cfl` filled in.
  [[nodiscard]] virtual const Settings& settings() const = 0;
  [[nodiscard]] virtual const Progress& progress() const = 0;
  [[nodiscard]] virtual const StepReport& report() const = 0;

  /// Samples primitive variables at the nodes, at time zero. Follow with `start`.
  virtual void sample(const FieldFunction& primitive) = 0;
  /// Sets one variable. Follow with `start` or `resume`.
  virtual void write_conserved(int variable, std::span<const double> nodal) = 0;
  /// Begins a run at time zero: sets the auxiliary variables and makes the traces admissible.
  /// Collective. Throws SolverError for data that are not finite or not admissible.
  virtual void start() = 0;
  /// Continues a run from the state as it is. Collective; throws as `start` does.
  virtual void resume(const Progress& progress) = 0;

  /// `Solver::look_ahead`, for a run from time zero.
  virtual void look_ahead(double /*end*/) {}

  /// Takes one step, cut to end exactly at `until` if it would get there. Collective.
  /// On SolverError the state and the time are still those before the step.
  virtual void step(double until) = 0;

  virtual void read_conserved(int variable, std::span<double> nodal) const = 0;
  virtual void read_primitive(int variable, std::span<double> nodal) const = 0;
  /// The mean of a conserved variable over each local element; cheap.
  virtual void read_means(int variable, std::span<double> per_element) const = 0;
  /// The blending factor that the present state gives each local element. Collective.
  virtual void read_alpha(std::span<double> per_element) = 0;

  /// For each local element, the two means of `Workspace::export_divergence`. Collective. It does
  /// nothing unless the equation has a solenoidal field.
  virtual void read_divergence(std::span<double> /*pairs*/) {}

  /// `Workspace::totals` and `divergence_totals`. Collective. If they are empty, a run adds up what
  /// `read_means` and `read_divergence` give, on the host.
  [[nodiscard]] virtual std::vector<double> totals() const { return {}; }
  [[nodiscard]] virtual std::vector<double> divergence_totals() const { return {}; }

  /// Null for a Mesh that has no forest. They change in `start` and `adapt_if_due`.
  [[nodiscard]] virtual const Leaves* leaves() const { return nullptr; }
  /// `Workspace::set_forest`. Call it before the state is set. Collective.
  virtual void set_forest(const std::shared_ptr<Forest>& /*forest*/,
                          const Refinement& /*refinement*/) {
    throw std::invalid_argument("this simulation cannot refine its mesh");
  }
  /// What `step` would do first. Collective.
  virtual void adapt_if_due() {}
  /// `Workspace::shift_count`, `export_shifts` and `import_shifts`, as [local element][shift]. A
  /// restart needs them.
  [[nodiscard]] virtual int shift_count() const { return 0; }
  virtual void read_shifts(std::span<double> /*values*/) const {}
  virtual void write_shifts(std::span<const double> /*values*/) {}

  struct WallForce {
    /// Among the curved mesh's `boundary_names`.
    int boundary = 0;
    Point force{};
  };

  /// `Workspace::wall_force`, for each boundary that is a wall anywhere at the start. Collective.
  /// Empty for boxes, and for an equation without momentum.
  [[nodiscard]] virtual std::vector<WallForce> wall_forces() const { return {}; }

  /// Converts one state, without the auxiliary variables.
  virtual void to_conserved(std::span<const double> primitive,
                            std::span<double> conserved) const = 0;
};

}  // namespace crkfr::app
