#pragma once

#include <crkfr/core/target.hpp>
#include <crkfr/kernels/curved.hpp>
#include <crkfr/kernels/detail/adaptation/refiner.hpp>
#include <crkfr/kernels/detail/equilibrium/equilibrium.hpp>
#include <crkfr/kernels/detail/stepping/engine.hpp>
#include <crkfr/kernels/detail/stepping/wall_forces.hpp>
#include <crkfr/kernels/equation.hpp>
#include <crkfr/kernels/functions.hpp>
#include <crkfr/kernels/refinement.hpp>

#include <memory>
#include <optional>
#include <stdexcept>
#include <string_view>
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
/// access. Elements are those of `partition().elements()`, or with a forest or a CurvedMesh those
/// of `leaves()->own`, and among nodes x runs fastest. A View may hold just some variables, from
/// `first` on. Copies are asynchronous, on the execution space.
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
      : Workspace(equation, detail::Roots(mesh), settings, space, std::move(communicator)) {
    static_assert(!detail::is_curved<Eq>, "crkfr: a Curved equation needs a CurvedMesh");
  }

  Workspace(const Eq& equation, const CurvedMesh& mesh, const Settings& settings = {},
            const execution_space& space = {}, std::shared_ptr<Communicator> communicator = {})
      : Workspace(equation, detail::Roots(mesh), settings, space, std::move(communicator)) {
    static_assert(detail::is_curved<Eq>, "crkfr: on a CurvedMesh the equation must be Curved<...>");
  }

  [[nodiscard]] const Physics& equation() const { return engine_->scheme.given_model.equation; }
  /// With `tableau` and `cfl` filled in.
  [[nodiscard]] const Settings& settings() const { return engine_->settings; }
  [[nodiscard]] const Partition& partition() const { return engine_->partition; }
  /// Null for a Mesh without a forest.
  [[nodiscard]] const Leaves* leaves() const {
    return engine_->has_leaves() ? &engine_->leaves : nullptr;
  }
  [[nodiscard]] const execution_space& space() const { return space_; }
  [[nodiscard]] const Progress& progress() const { return engine_->progress; }
  [[nodiscard]] const StepReport& report() const { return engine_->report; }

  /// This rank's elements, and the nodes in each.
  [[nodiscard]] int elements() const { return engine_->tables.elements; }
  [[nodiscard]] int nodes() const { return engine_->scheme.grid.shape.nodes(); }
  [[nodiscard]] Coordinates position(int element, int node) const {
    return engine_->inputs.host_sites().position(engine_->tables.slot_of(element), node);
  }

  /// Changes the equation's constants between steps. The tableau stays, and boundary functions
  /// keep the constants they were set with.
  void set_equation(const Physics& equation) { changed_problem().scheme.given_model = {equation}; }

  /// A boundary is a Side of a Mesh, or the name of one of a CurvedMesh.
  void set_boundary(Side side, BoundaryKind kind) { set_kind(number_of(side), kind); }
  void set_boundary(std::string_view name, BoundaryKind kind) { set_kind(number_of(name), kind); }

  /// The function returns primitive variables, or a BoundaryValue. See functions.hpp.
  template <class Function>
  void set_boundary(Side side, const Function& function) {
    set_given(number_of(side), function);
  }
  template <class Function>
  void set_boundary(std::string_view name, const Function& function) {
    set_given(number_of(name), function);
  }

  /// Puts the run on the leaves of a forest over the same mesh and ranks. The state is lost, so
  /// call it first. `start` and `adapt` then change the elements. Collective.
  void set_forest(const std::shared_ptr<Forest>& forest, const Refinement& refinement) {
    engine_->adapter =
        std::make_unique<detail::Refiner<Physics, Target>>(*engine_, forest, refinement);
    engine_->set_leaves(space_, forest->leaves());
    started_ = false;
  }

  /// Takes the place of the default indicator of refinement. It runs on the device at every node,
  /// as `double(const Coordinates& x, double time, const Vec<double, variables>& primitive)`.
  template <class Function>
  void set_indicator(const Function& function) {
    engine_->indicator = [function](const execution_space& space, const Engine& engine,
                                    const auto& needs) {
      Kokkos::parallel_for("crkfr::given_indicator",
                           detail::light_range(space, engine.tables.elements),
                           detail::GivenIndicatorKernel<Physics, Target, Function>{
                               engine.scheme.given_model, function, engine.inputs.device_sites(),
                               engine.progress.time, engine.fields.u.any(), needs});
    };
  }

  /// Refines and coarsens by one level, and carries the state over. Returns whether the mesh has
  /// changed. Collective.
  bool adapt() {
    if (!engine_->adapter) throw std::logic_error("call set_forest() before adapt()");
    return diagnosed().adapter->adapt(space_);
  }

  /// The same if the Refinement says that it is time. `Solver::step` begins with it.
  bool adapt_if_due() { return engine_->adapter && engine_->adapter->is_due() && adapt(); }

  /// Adaptation moves a bed or an equilibrium in each element by a constant, of the size of its
  /// error of quadrature, so as to keep both it and the totals. A restart needs these shifts, in a
  /// View with one node.
  [[nodiscard]] int shift_count() const {
    return !engine_->adapter ? 0 : engine_->balance ? variables : int{Engine::M::has_bed};
  }
  template <class View>
  void export_shifts(const View& to) const {
    detail::export_field(space_, engine_->fields.shifts.any(), checked(to, 1, 0, shift_count()), 0);
  }
  template <class View>
  void import_shifts(const View& from) {
    if (shift_count() == 0) return;
    detail::import_field(space_, changed_problem().fields.shifts.any(),
                         checked(from, 1, 0, shift_count()), 0);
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

  /// Sets the state from primitive variables at the nodes, at the present time. With a forest,
  /// `start` samples the function again on each new mesh.
  template <class Function>
  void set_state(const Function& function) {
    Engine& engine = changed();
    const detail::Sampler<Physics::dimension, Target> sampler(
        function, detail::FromPrimitive<Physics>{{equation()}});
    engine.inputs.sample(space_, sampler, engine.fields.u.any(), {0, engine.tables.batches},
                         progress().time);
    space_.fence();
    if (engine.adapter) engine.adapter->first_state = sampler;
    if constexpr (constexpr int count = Engine::M::fraction_count; count > 0) {
      const detail::Probe states = detail::probe_of(space_, sampler, variables, progress().time);
      engine.sampled_extremes =
          engine.has_leaves() ? detail::search_extremes(roots(), engine.leaves.own, states, count)
                              : detail::search_extremes(partition(), states, count);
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
    if (engine_->adapter) engine_->adapter->first_state = {};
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

  /// The force of the fluid on the walls of a named boundary, or nothing if it has none. It has the
  /// same bits on any number of ranks. Collective; waits.
  [[nodiscard]] std::optional<Point> wall_force(std::string_view name) const
      requires(detail::is_curved<Eq>&& detail::offers_momentum_flux<Physics>) {
    const Engine& engine = diagnosed();
    return detail::measure_wall_force(space_, engine.scheme, engine.fields,
                                      engine.tables.boundaries.at(number_of(name)),
                                      engine.communicator.get());
  }

  /// Begins a run from the present state: checks it, derives auxiliary variables and, with a
  /// limiter that is not sharp, scales traces to be admissible. With a forest it first refines the
  /// mesh to suit that state. Collective. Throws SolverError for
  /// bad data.
  void start(double time = 0) {
    engine_->adapter ? engine_->adapter->start(space_, time) : engine_->start(space_, time);
    started_ = true;
  }

  /// Continues a run from the present state, bit for bit. Collective; throws as `start` does.
  void resume(const Progress& progress) {
    engine_->progress = progress;
    if (engine_->adapter) engine_->adapter->adapted_at = 0;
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
  [[nodiscard]] const detail::Roots& roots() const { return engine_->roots; }

 private:
  friend struct detail::EngineAccess;

  Workspace(const Eq& equation, detail::Roots roots, const Settings& settings,
            const execution_space& space, std::shared_ptr<Communicator> communicator)
      : space_(space),
        engine_(std::make_unique<Engine>(space, equation, std::move(roots), settings,
                                         std::move(communicator))) {}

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
    auto strided = detail::checked_view<Target>(view, elements(), points, first, components);
    strided.elements = engine_->leaf_of_slot;
    return strided;
  }

  [[nodiscard]] auto divergence() const requires detail::has_solenoidal_field<Physics> {
    Engine& engine = diagnosed();
    return engine.divergence.measure(space_, engine.scheme, engine.fields, engine.tables,
                                     engine.seams, engine.communicator.get());
  }

  [[nodiscard]] int number_of(Side side) const {
    const int axis = static_cast<int>(side) / 2;
    if (detail::is_curved<Eq>)
      throw std::invalid_argument("the boundaries of a curved mesh go by name");
    if (axis >= Physics::dimension || partition().mesh().axis(axis).is_periodic()) {
      throw std::invalid_argument("a boundary needs an axis that exists and is not periodic");
    }
    return static_cast<int>(side);
  }

  [[nodiscard]] int number_of(std::string_view name) const {
    return engine_->roots.boundary_named(name);
  }

  void set_kind(int boundary, BoundaryKind kind) {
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
    changed_problem().inputs.sides.at(boundary) = engine_->inputs.of_kind(kind);
  }

  template <class Function>
  void set_given(int boundary, const Function& function) {
    changed_problem().inputs.sides.at(boundary) = {
        function, detail::FromBoundaryValue<Physics>{{equation()}}};
  }

  execution_space space_;
  std::unique_ptr<Engine> engine_;
  bool started_ = false;
};

}  // namespace crkfr
