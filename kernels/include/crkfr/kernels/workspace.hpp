#pragma once

#include <crkfr/core/target.hpp>
#include <crkfr/kernels/detail/equilibrium/equilibrium.hpp>
#include <crkfr/kernels/detail/stepping/engine.hpp>
#include <crkfr/kernels/equation.hpp>
#include <crkfr/kernels/functions.hpp>

#include <memory>
#include <stdexcept>
#include <utility>
#include <vector>

namespace crkfr {
namespace detail {
struct EngineAccess;
}

/// A problem and its state, in the layout that the kernels want.
///
/// `Solver` adds the time loop; a caller with a loop of its own uses <crkfr/kernels/kernels.hpp>.
/// Views are over (element, node, variable), in any layout, in memory that the execution space can
/// access. Elements are those of `partition().elements()`, and among nodes x runs fastest. A View
/// may hold just some variables, from `first` on. Copies are asynchronous, on the execution space.
///
/// Destroy a workspace before Kokkos is finalised.
template <class Eq, class Target = crkfr::Target<>>
class Workspace {
 protected:
  using Physics = typename detail::Checked<Eq>::type;
  using Engine = detail::Engine<Physics, Target>;

 public:
  using execution_space = typename Target::execution_space;
  static constexpr int variables = Physics::variables;

  /// Sides that are not periodic start as `outflow`. With a communicator, each rank holds its
  /// share of the mesh. Throws std::invalid_argument for settings that make no sense.
  Workspace(const Eq& equation, const Mesh& mesh, const Settings& settings = {},
            const execution_space& space = {}, std::shared_ptr<Communicator> communicator = {})
      : space_(space),
        engine_(
            std::make_unique<Engine>(space, equation, mesh, settings, std::move(communicator))) {}

  [[nodiscard]] const Physics& equation() const { return engine_->scheme.given_model.equation; }
  /// With `tableau` and `cfl` filled in.
  [[nodiscard]] const Settings& settings() const { return engine_->settings; }
  [[nodiscard]] const Partition& partition() const { return engine_->partition; }
  [[nodiscard]] const execution_space& space() const { return space_; }
  [[nodiscard]] const Progress& progress() const { return engine_->progress; }
  [[nodiscard]] const StepReport& report() const { return engine_->report; }

  /// This rank's elements, and the nodes in each.
  [[nodiscard]] int elements() const { return engine_->tables.elements; }
  [[nodiscard]] int nodes() const { return engine_->scheme.grid.shape.nodes(); }
  [[nodiscard]] Coordinates position(int element, int node) const {
    return engine_->inputs.host_sites().position(element, node);
  }

  /// Changes the equation's constants between steps. The tableau stays, and boundary functions
  /// keep the constants they were set with.
  void set_equation(const Physics& equation) { changed_problem().scheme.given_model = {equation}; }

  void set_boundary(Side side, BoundaryKind kind) {
    if (kind == BoundaryKind::dirichlet) {
      throw std::invalid_argument("a Dirichlet boundary needs a function");
    }
    if (kind == BoundaryKind::outlet) {
      throw std::invalid_argument(detail::has_outlet_state<Physics>
                                      ? "an outlet needs a function that gives its far pressure"
                                      : "this equation has no outlets");
    }
    if (kind == BoundaryKind::wall && !detail::has_flips_at_wall<Physics>) {
      throw std::invalid_argument("this equation has no walls");
    }
    boundary_of(side) = engine_->inputs.of_kind(kind);
  }

  /// The function returns primitive variables, or a BoundaryValue. See functions.hpp.
  template <class Function>
  void set_boundary(Side side, const Function& function) {
    boundary_of(side) = {function, detail::FromBoundaryValue<Physics>{{equation()}}};
  }

  /// A term that is added to the source, by conserved variable.
  template <class Function>
  void set_forcing(const Function& function) {
    changed_problem().inputs.forcing = {function, detail::Unchanged<variables>{}};
  }

  /// The acceleration of gravity, with one value per axis.
  template <class Function>
  void set_gravity(const Function& function) {
    static_assert(Engine::M::gravity_size > 0, "crkfr: this equation has no `acceleration_source`");
    changed_problem().inputs.gravity = {function, detail::Unchanged<Physics::dimension>{}};
  }

  /// The equation's coefficient fields, which are otherwise zero.
  template <class Function>
  void set_coefficients(const Function& function) {
    constexpr int count = Engine::M::coefficient_count;
    static_assert(count > 0, "crkfr: this equation has no coefficient fields");
    changed_problem().inputs.coefficients = {function, detail::Unchanged<count>{}};
  }

  /// Sets the state from primitive variables at the nodes, at the present time.
  template <class Function>
  void set_state(const Function& function) {
    Engine& engine = changed();
    const detail::Sampler<Physics::dimension, Target> sampler(
        function, detail::FromPrimitive<Physics>{{equation()}});
    engine.inputs.sample(space_, sampler, engine.fields.u.any(), {0, engine.tables.batches},
                         progress().time);
    space_.fence();
    if constexpr (constexpr int count = Engine::M::fraction_count; count > 0) {
      engine.sampled_extremes = detail::search_extremes(
          partition(), detail::probe_of(space_, sampler, variables, progress().time), count);
    }
  }

  /// A state in primitive variables, which the scheme then keeps exactly. It has to be steady
  /// between the walls and under the given functions at time zero; otherwise the next `start`,
  /// `resume` or step throws EquilibriumError.
  template <class Function>
  void set_equilibrium(const Function& function) {
    changed().balance = std::make_unique<detail::Equilibrium<Physics, Target>>(
        *engine_, detail::Sampler<Physics::dimension, Target>(
                      function, detail::FromPrimitive<Physics>{{equation()}}));
  }

  template <class View>
  void import_conserved(const View& from, int first = 0) {
    const auto view = checked(from, nodes(), first, variables);
    detail::import_field(space_, changed().fields.u.any(), view, first);
    engine_->sampled_extremes.clear();
  }

  template <class View>
  void export_conserved(const View& to, int first = 0) const {
    detail::export_field(space_, engine_->fields.u.any(), checked(to, nodes(), first, variables),
                         first);
  }

  template <class View>
  void export_primitive(const View& to, int first = 0) const {
    detail::export_primitive(space_, engine_->scheme.given_model, engine_->fields.u.any(),
                             checked(to, nodes(), first, variables), first);
  }

  /// Element means of the conserved variables, into a View with one node.
  template <class View>
  void export_means(const View& to, int first = 0) const {
    detail::export_field(space_, diagnosed().fields.summaries.any(),
                         checked(to, 1, first, variables), first);
  }

  /// The blending factors of the present state, into a View with one node and one variable.
  /// Collective.
  template <class View>
  void export_alpha(const View& to) {
    Engine& engine = diagnosed();

    engine.start_blending(space_);
    engine.finish_blending(space_);
    detail::export_field(space_, engine.fields.blend.any(), checked(to, 1, 0, 1), 0);
  }

  /// For an equation with a `solenoidal_field` B, two means over each element, into a View with one
  /// node: of |div B| times the smallest mean spacing of nodes, and of |B|. The first includes half
  /// the jump of B_n on each face between elements. Collective.
  template <class View>
  void export_divergence(const View& to) {
    static_assert(detail::has_solenoidal_field<Physics>,
                  "crkfr: this equation has no `solenoidal_field`");
    const auto view = checked(to, 1, 0, 2);
    detail::export_field(space_, divergence(), view, 0);
  }

  /// The integral of each conserved variable over the whole mesh. It is summed on the device
  /// without round-off, and so has the same bits on any number of threads and ranks. Collective;
  /// waits.
  [[nodiscard]] std::vector<double> totals() const {
    Engine& engine = diagnosed();
    return engine.integrals(space_, engine.fields.summaries.any(), variables);
  }

  /// Likewise, the integrals of the two means of `export_divergence`.
  [[nodiscard]] std::vector<double> divergence_totals()
      const requires detail::has_solenoidal_field<Physics> {
    return diagnosed().integrals(space_, divergence(), 2);
  }

  /// Begins a run from the present state: checks it, derives auxiliary variables and, with a
  /// limiter that is not sharp, scales traces to be admissible. Collective. Throws SolverError for
  /// bad data.
  void start(double time = 0) {
    engine_->progress = {.time = time};
    engine_->is_steered = false;
    engine_->adopt_state(space_, true);
    started_ = true;
  }

  /// Continues a run from the present state, bit for bit. Collective; throws as `start` does.
  void resume(const Progress& progress) {
    engine_->progress = progress;
    engine_->is_steered = false;
    engine_->adopt_state(space_, false);
    started_ = true;
  }

  /// The longest step that the present state allows. Infinite if no wave moves.
  [[nodiscard]] double step_limit() const { return diagnosed().step_limit(); }

 protected:
  /// The engine, with changes since the last step taken in.
  [[nodiscard]] Engine& diagnosed() const {
    if (!started_) throw std::logic_error("call start() or resume() after setting the state");
    if (!engine_->diagnosed) engine_->adopt_state(space_, false);
    return *engine_;
  }

  [[nodiscard]] const auto& inputs() const { return engine_->inputs; }

 private:
  friend struct detail::EngineAccess;

  Engine& changed() {
    engine_->diagnosed = false;
    engine_->is_steered = true;
    return *engine_;
  }

  Engine& changed_problem() {
    if (engine_->balance) engine_->balance->fits_problem = false;
    return changed();
  }

  template <class View>
  [[nodiscard]] auto checked(const View& view, int points, int first, int components) const {
    return detail::checked_view<Target>(view, elements(), points, first, components);
  }

  [[nodiscard]] auto divergence() const requires detail::has_solenoidal_field<Physics> {
    Engine& engine = diagnosed();
    return engine.divergence.measure(space_, engine.scheme, engine.fields, engine.tables,
                                     engine.communicator.get());
  }

  auto& boundary_of(Side side) {
    const int axis = static_cast<int>(side) / 2;
    if (axis >= Physics::dimension || partition().mesh().axis(axis).is_periodic()) {
      throw std::invalid_argument("a boundary needs an axis that exists and is not periodic");
    }
    return changed_problem().inputs.sides.at(static_cast<int>(side));
  }

  execution_space space_;
  std::unique_ptr<Engine> engine_;
  bool started_ = false;
};

}  // namespace crkfr
