#pragma once

#include <crkfr/kernels/detail/equilibrium/corrections.hpp>
#include <crkfr/kernels/detail/equilibrium/point_physics.hpp>
#include <crkfr/kernels/detail/fields/probing.hpp>
#include <crkfr/kernels/detail/stepping/engine.hpp>

#include <cmath>
#include <string>
#include <utility>
#include <vector>

namespace crkfr::detail {

/// Keeps a steady state: the engine takes each step from that state too, and what the step does to
/// it is taken off the run's own. This holds for any equation, tableau, limiter and boundary.
///
/// The engine does so with the fields of the equilibrium swapped in for its own. It does it again
/// only when a step differs from the one before.
template <class Eq, class Target>
class Equilibrium final : public Balance<Target> {
  using M = Model<Eq>;
  using Space = typename Target::execution_space;
  using Value = typename Target::value_type;
  using Reduced = typename Engine<Eq, Target>::Reduced;
  using AnySampler = Sampler<M::dimension, Target>;
  static constexpr double epsilon = Limits<Value>::epsilon;

 public:
  /// `state` gives conserved variables.
  Equilibrium(Engine<Eq, Target>& engine, AnySampler state)
      : engine_(engine),
        state_(std::move(state)),
        inputs_(engine.roots, engine.tables, engine.geometry, engine.settings) {}

  AnyField<Value> state(const Space& space) override {
    if (!this->fits_problem || !this->fits_mesh) sample(space);
    return fields_.u.any();
  }

  void adopt(const Space& space) override {
    const AnyField<Value> steady = state(space);
    const bool is_new = std::exchange(is_new_, false);
    if (is_new) {
      shift_field(space, engine_.tables.elements,
                  ShiftKernel<Value>{steady, engine_.fields.shifts.any(), 0, M::variables, 1});
    }
    last_step_.clear();
    std::string fault;
    from_equilibrium(space, [&] {
      const Reduced found = engine_.collect(space);
      fault = engine_.fault_in(space, found, false);
      this->wave_rate = found.values[Reduced::wave_rate];
    });
    if (!fault.empty()) throw EquilibriumError("in the equilibrium, " + fault);
    if (!this->fits_problem) is_forced_ = needs_forcing(space);
    if (is_new && !is_forced_) drop_forcing(space);
    this->fits_problem = true;
  }

  void begin_step(const Space& space) override {
    if (!note_step()) return;
    from_equilibrium(space, [&] {
      engine_.subcells(space);
      engine_.stages(space, 0, engine_.tables.batches);
      engine_.trace_exchange.start(space);
      engine_.faces(space);
      launch_update(space, engine_.scheme, engine_.fields, bare_update, engine_.dt);
    });
  }

  void settle_blending(const Space& space) override {
    const auto& blend = engine_.fields.blend;
    const int batches = engine_.tables.batches;
    if (is_swapped_in_) {
      using Memory = typename Target::memory_space;
      return copy_values<Memory, Memory>(space, blend_.data, blend.data,
                                         std::size_t{1} * batches * blend.components);
    }
    launch_crews<Target>("crkfr::settle", space, batches, 1, engine_.settings.team_size,
                         SettleKernel<Eq, Target>{blend_, blend});
  }

  void restore(const Space& space) override {
    const auto& run = engine_.fields;
    launch_crews<Target>(
        "crkfr::restore", space, engine_.tables.batches, engine_.scheme.grid.shape.nodes(),
        engine_.settings.team_size,
        RestoreKernel<Eq, Target>{engine_.scheme, fields_.u, fields_.next, fields_.low, blend_,
                                  run.blend, run.next, run.low});
  }

 private:
  /// Calls `work` with the equilibrium diagnosed and blended in place of the run's state.
  template <class Work>
  void from_equilibrium(const Space& space, const Work& work) {
    const auto swap = [&] {
      std::swap(engine_.fields, fields_);
      is_swapped_in_ = !is_swapped_in_;
      engine_.diagnose_present(space, false);
    };
    swap();
    engine_.start_blending(space);
    engine_.finish_blending(space);
    work();
    swap();
  }

  /// Returns whether anything that shapes this step differs from the last one.
  bool note_step() {
    const Options& options = engine_.scheme.options;
    const StepRates rates = has_begin_step<Eq> ? engine_.rates() : StepRates{};
    step_ = {engine_.dt, rates.wave, rates.drift, options.all_at_risk ? 1.0 : 0.0,
             options.reconstructs ? 1.0 : 0.0};
    for (int k = 0; k < M::fraction_count; ++k) {
      const auto [lower, upper] = engine_.progress.fraction_ranges.at(k);
      step_.insert(step_.end(), {lower, upper});
    }
    std::swap(step_, last_step_);
    return step_ != last_step_;
  }

  /// The given functions stay as they are at time zero.
  void sample(const Space& space) {
    const auto& scheme = engine_.scheme;
    const int batches = engine_.tables.batches;
    const int nodes = scheme.grid.shape.nodes();
    const int limited_batches = scheme.options.limited ? batches : 0;
    this->fits_mesh = is_new_ = true;
    fields_ = engine_.fields;
    fields_.u.allocate(storage_, space, "equilibrium", batches, nodes);
    fields_.next.allocate(storage_, space, "equilibrium_stepped", batches, nodes);
    fields_.low.allocate(storage_, space, "equilibrium_subcell_update", limited_batches, nodes);
    blend_.allocate(storage_, space, "equilibrium_blend", limited_batches, 1);
    fields_.forcing = {};
    fields_.gravity = {};
    fields_.coefficients = {};
    fields_.boundary = {};
    fields_.boundary_coefficients = {};

    Inputs<Eq, Target>& inputs = inputs_;
    inputs.locate(space);
    inputs.forcing = engine_.inputs.forcing;
    inputs.gravity = engine_.inputs.gravity;
    inputs.coefficients = engine_.inputs.coefficients;
    inputs.sides = engine_.inputs.sides;
    inputs.sample(space, state_, fields_.u.any(), {0, batches}, 0);
    inputs.reset(space, scheme, fields_, 0);
    inputs.advance(space, scheme, fields_, engine_.tableau, 0, 0, 0);
    put_on_boundaries(space, inputs);
  }

  /// Given states and far pressures become those of the equilibrium, so that the run feels by how
  /// much its own differ. Those that differ by round-off stay, and the run feels nothing.
  void put_on_boundaries(const Space& space, const Inputs<Eq, Target>& inputs) {
    const int ghosts = engine_.tables.boundary_batches;
    const int points = engine_.scheme.grid.shape.lines();
    FieldOf<Target, M::variables> on_sides;
    on_sides.allocate(storage_, space, "equilibrium_sides", ghosts, points);
    inputs.sample(space, state_, on_sides.any(), {engine_.tables.batches, ghosts}, 0);
    const HostRows<Target> steady(space, on_sides.any(), ghosts);
    HostRows<Target> given(space, fields_.boundary.field.any(), ghosts);

    for (int index = 0; index < ghosts * Target::lanes * points; ++index) {
      const int slot = index / points;
      const int point = index % points;
      const auto kind =
          static_cast<BoundaryKind>(given(slot, Layout<Eq>::BoundaryData::kind, point));
      if (kind != BoundaryKind::dirichlet && kind != BoundaryKind::outlet) continue;
      Vec<Scalar, M::variables> u;
      for (int v = 0; v < M::variables; ++v) u[v] = steady(slot, v, point);
      if (kind == BoundaryKind::outlet) u = engine_.scheme.given_model.to_primitive(u);
      for (int v = 0; v < M::variables; ++v) {
        const bool is_same =
            std::abs(given(slot, v, point) - u[v][0]) <= 64 * epsilon * std::abs(u[v][0]);
        if (!is_same) given.set(slot, v, point, u[v][0]);
      }
    }
    for (int time = 0; time < fields_.boundary.times; ++time) {
      given.copy_to(space, fields_.boundary.at(time).data);
    }
  }

  [[nodiscard]] bool needs_forcing(const Space& space) const {
    PointPhysicsOf<Uncurved<Eq>> physics({engine_.scheme.given_model.equation});
    const Inputs<Eq, Target>& inputs = engine_.inputs;
    SteadyProblem problem{
        .roots = engine_.roots,
        .physics = physics,
        .names = Eq::conserved_names(),
        .coefficient_count = M::coefficient_count,
        .epsilon = epsilon,
        .state = probe_of(space, state_, M::variables, 0),
        .coefficients = probe_of(space, inputs.coefficients, M::coefficient_count, 0),
        .gravity = probe_of(space, inputs.gravity, M::gravity_size, 0),
        .forcing = probe_of(space, inputs.forcing, M::variables, 0),
        .boundaries = {}};
    for (const AnySampler& side : inputs.sides) {
      problem.boundaries.push_back(probe_of(space, side, M::variables + 1, 0));
    }
    return require_steady(problem);
  }

  /// Zeros in its place keep the arithmetic the same as the run's.
  void drop_forcing(const Space& space) {
    if (fields_.forcing.times == 0) return;
    FieldOf<Target, M::variables> zeros;
    zeros.allocate(storage_, space, "equilibrium_forcing", engine_.tables.batches,
                   engine_.scheme.grid.shape.nodes());
    fields_.forcing = {zeros, engine_.tables.batches, 1};
  }

  Engine<Eq, Target>& engine_;
  AnySampler state_;
  Storage<Space> storage_;
  Inputs<Eq, Target> inputs_;
  /// The state, its updates and the samples are its own. It shares the others with the run.
  Fields<Eq, Target> fields_;
  FieldOf<Target, Layout<Eq>::Blend::size> blend_;
  bool is_swapped_in_ = false;
  /// Sampled, but not yet adopted.
  bool is_new_ = false;
  bool is_forced_ = false;
  std::vector<double> step_;
  std::vector<double> last_step_;
};

}  // namespace crkfr::detail
