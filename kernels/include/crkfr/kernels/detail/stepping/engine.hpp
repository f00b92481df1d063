#pragma once

#include <crkfr/kernels/detail/adaptation/adapter.hpp>
#include <crkfr/kernels/detail/equilibrium/balance.hpp>
#include <crkfr/kernels/detail/faces/boundaries.hpp>
#include <crkfr/kernels/detail/faces/boundary_rates.hpp>
#include <crkfr/kernels/detail/faces/faces.hpp>
#include <crkfr/kernels/detail/faces/threaded_sides.hpp>
#include <crkfr/kernels/detail/fields/transfer.hpp>
#include <crkfr/kernels/detail/limiting/blending.hpp>
#include <crkfr/kernels/detail/limiting/fraction_ranges.hpp>
#include <crkfr/kernels/detail/limiting/subcells.hpp>
#include <crkfr/kernels/detail/stages/stages.hpp>
#include <crkfr/kernels/detail/stepping/fault_search.hpp>
#include <crkfr/kernels/detail/stepping/reduction.hpp>
#include <crkfr/kernels/detail/stepping/subdomain.hpp>
#include <crkfr/kernels/detail/update/update.hpp>
#include <crkfr/kernels/progress.hpp>
#include <crkfr/kernels/settings.hpp>

#include <algorithm>
#include <functional>
#include <memory>
#include <utility>
#include <vector>

namespace crkfr::detail {

/// Runs the pieces of a step on the fields of one rank.
template <class Eq, class Target>
class Engine : public Subdomain<Eq, Target> {
  using Base = Subdomain<Eq, Target>;

 public:
  using Base::communicator, Base::fields, Base::inputs, Base::scheme, Base::settings, Base::tables;
  using M = Model<Eq>;
  using Space = typename Target::execution_space;
  static constexpr double epsilon = Limits<typename Target::value_type>::epsilon;
  /// The step times the rate of an explicit source.
  static constexpr double source_reach = 0.25;
  using Reduced = Reduction<M::constraint_count, M::fraction_count>;
  static_assert(M::fraction_count <= max_mass_fractions, "crkfr: too many mass fractions");

  Engine(const Space& space, const Eq& equation, Roots mesh, const Settings& wanted,
         std::shared_ptr<Communicator> ranks)
      : Base(space, equation, std::move(mesh), wanted, std::move(ranks)),
        tableau(settings.tableau.value()),
        outer_weight_(quadrature(settings.points, settings.degree + 1).weights[0]) {}

  /// The state is lost.
  void set_leaves(const Space& space, const Leaves& next) {
    Base::set_leaves(space, next);
    if (balance) balance->fits_mesh = false;
    diagnosed = false;
  }

  void sample_inputs(const Space& space) { inputs.reset(space, scheme, fields, progress.time); }

  /// To a bed that has just been sampled. An equilibrium takes the shifts itself, if there is one.
  void apply_shifts([[maybe_unused]] const Space& space) {
    if constexpr (M::has_bed) {
      if (balance || inputs.coefficients.unsteady()) return;
      ShiftKernel<typename Target::value_type> kernel{fields.u.any(), fields.shifts.any(), M::bed,
                                                      1, -1};
      shift_field(space, tables.elements, kernel);
      kernel.field = fields.next.any();
      shift_field(space, tables.elements, kernel);
    }
  }

  /// Begins a run from the present state.
  void start(const Space& space, double time) {
    progress = {.time = time};
    is_steered = false;
    adopt_state(space, true);
  }

  /// Takes the diagnostics of a state that came from outside. `fresh` marks the start of a run.
  void adopt_state(const Space& space, bool fresh) {
    scheme.model = scheme.given_model;
    scheme.sides.probed = 0;
    scheme.options.probes_reaction = false;
    scheme.options.has_source = scheme.given_model.source_is_active();
    sample_inputs(space);
    apply_shifts(space);
    if constexpr (M::auxiliaries > 0) {
      if (fresh) {
        launch_crews<Target>("crkfr::auxiliaries", space, tables.batches, scheme.grid.shape.nodes(),
                             settings.team_size, AuxiliaryKernel<Eq, Target>{scheme, fields.u});
      }
    }
    scheme.options.tolerates_nothing = fresh;
    if (fresh) {
      diagnose_present(space, true);
      progress.amplitude = collect(space, true).values[Reduced::amplitude];
    }
    scheme.options.amplitude = progress.amplitude;
    if constexpr (M::fraction_count > 0) adopt_fraction_ranges(space);
    diagnose_present(space, false);
    scheme.options.tolerates_nothing = false;
    const Reduced found =
        checked(space, fresh ? "initial data" : "state at t = " + to_text(progress.time));
    if (progress.threaded_sides < 0) {
      progress.threaded_sides = find_threaded_sides(space, scheme, fields, communicator.get());
    }
    scheme.sides.threaded = progress.threaded_sides;
    report = {};
    entered_ = 0;
    settle_on(space, found);
  }

  /// The same in the middle of a run, for a state that has been carried to new leaves.
  void adopt_carried_state(const Space& space) {
    diagnose_present(space, true);
    settle_on(space, checked(space, "after adapting the mesh at t = " + to_text(progress.time)));
  }

  [[nodiscard]] double step_limit() const { return std::min(wave_limit(), source_limit()); }

  /// The longest step that resolves an explicit source.
  [[nodiscard]] double source_limit() const {
    return std::max(source_reach / source_rate(), shortest_source_step());
  }

  [[nodiscard]] double source_rate() const { return present_.values[Reduced::source_rate]; }

  /// A source such as -sqrt(u) gets ever faster as u runs out, and must not stop time.
  [[nodiscard]] double shortest_source_step() const {
    const double by_waves = wave_limit();
    return std::isfinite(by_waves) ? 1e-6 * by_waves : 1e-12 * std::abs(progress.time);
  }

  /// The longest step that stability allows and, with a limiter, the subcell scheme's positivity.
  [[nodiscard]] double wave_limit() const {
    double dt = std::min(settings.cfl_safety * settings.cfl.value() / rate(Reduced::wave_rate),
                         settings.max_dt);
    if (scheme.options.limited) {
      dt = std::min(dt, positivity_safety() * outer_weight_ / rate(Reduced::subcell_rate));
    }
    return dt;
  }

  [[nodiscard]] StepRates rates() const {
    const double wave = rate(Reduced::wave_rate);
    const double drift = present_.values[Reduced::drift_rate];
    return {wave, balance ? rounded_share(drift, wave) : drift, this->inverse_width};
  }

  /// In a step that is redone every element is at risk, and after that first order too.
  void begin_step(const Space& space, double step, double end) {
    dt = step;
    end_time = end;
    scheme.options.all_at_risk = discarded_ > 0;
    scheme.options.reconstructs = scheme.options.limited &&
                                  settings.limiter.reconstruction != Reconstruction::first_order &&
                                  discarded_ < 2;
    if constexpr (M::fraction_count > 0) follow_fractions();
    if constexpr (has_begin_step<Eq>) scheme.model.equation.begin_step(rates());
    scheme.options.probes_reaction = watches_reaction && progress.steps % 8 == 0;
    aim_wave_probe(scheme, progress.steps, entered_, present_.values[Reduced::wave_rate]);
    inputs.advance(space, scheme, fields, tableau, progress.time, dt, end);
    if (balance) balance->begin_step(space);
  }

  void start_blending(const Space& space) {
    if (scheme.options.limited) this->send_summaries(space);
  }

  void finish_blending(const Space& space, bool after_stages = false) {
    if (!scheme.options.limited) return;
    this->receive_summaries(space);
    launch_blending(space, scheme, fields, after_stages);
    if (balance) balance->settle_blending(space);
    this->fill_edges(space);
  }

  void subcells(const Space& space) const {
    if (scheme.options.limited) launch_subcells(space, scheme, fields, dt);
  }

  void stages(const Space& space, int first, int end) const {
    launch_stages(space, scheme, fields, tableau, dt, first, end - first);
  }

  void faces(const Space& space) {
    launch_boundaries(space, scheme, fields, GhostWork::traces);
    this->trace_exchange.finish(space);
    if constexpr (M::is_curved) this->turn_traces(space);
    launch_faces(space, scheme, fields, dt);
    if (adapter) adapter->hanging_faces(space);
  }

  void update(const Space& space, UpdatePhases phases) const {
    if (balance && phases.correct) {
      launch_update(space, scheme, fields, bare_update, dt);
      balance->restore(space);
      phases.correct = false;
    }
    launch_update(space, scheme, fields, phases, dt);
  }

  /// All of a step but its verdict. Batches next to another rank go first, so that the stages of
  /// the others hide the exchange. But implicit stages all come before the blending, which gives
  /// an element to the subcells if they fail in it.
  Reduced attempt_step(const Space& space) {
    const Options& options = scheme.options;
    const bool awaits_stages = options.solves() && options.limited && !options.subcells_only;
    const int early = awaits_stages ? tables.batches : tables.border_batches;
    start_blending(space);
    stages(space, 0, early);
    finish_blending(space, awaits_stages);
    launch_thinness(space, scheme, fields);
    subcells(space);
    this->trace_exchange.start(space);
    stages(space, early, tables.batches);
    faces(space);
    update(space, {});
    return collect(space);
  }

  /// The diagnostics of all ranks.
  Reduced collect(const Space& space, bool measures_amplitude = false) const {
    launch_boundary_rates(space, scheme, fields);
    launch_source_rates(space, scheme, fields);
    Reduced found = reduce_diagnostics(space, scheme, fields, measures_amplitude);
    if (communicator) communicator->all_reduce(found.values, Reduced::maxima);
    return found;
  }

  static bool has_bad_boundary(const Reduced& found) {
    return found.values[Reduced::boundary_rate] >= Limits<typename Target::value_type>::huge;
  }

  /// What is wrong, or an empty string. Collective if something is.
  [[nodiscard]] std::string fault_in(const Space& space, const Reduced& found, bool in_next) const {
    if (has_bad_boundary(found)) {
      return describe_bad_boundary(has_outlet_state<Eq>, !M::is_curved || offers_reflect<Eq>);
    }
    if (found.values[Reduced::fault] == Fault::none) return {};
    return describe_fault(space, scheme, fields, inputs.host_sites(), tables, communicator.get(),
                          in_next);
  }

  /// The middle of the element in which one of the `Layout::Diagnostics` is largest. Collective.
  [[nodiscard]] std::string place_of_largest(const Space& space, int component) const {
    return to_text(find_largest(space, scheme, fields, inputs.host_sites(), tables,
                                communicator.get(), component),
                   M::dimension);
  }

  void accept_step(const Reduced& found) {
    std::swap(fields.u, fields.next);
    progress.time = end_time;
    ++progress.steps;
    progress.element_steps += this->leaves.total;
    progress.tolerated_violations += static_cast<std::int64_t>(found.values[Reduced::tolerated]);
    report.dt = dt;
    note_entering_waves(found);
    report.largest_alpha = found.values[Reduced::alpha];
    report.blended_elements = static_cast<std::int64_t>(found.values[Reduced::blended]);
    remember(found);
  }

  void diagnose_present(const Space& space, bool scale_traces) const {
    update(
        space,
        {.on_next = false, .correct = false, .limit_nodes = false, .scale_traces = scale_traces});
  }

  /// The attempt has overwritten the diagnostics of the present state, but not the state. The next
  /// one is more `cautious`, unless only its accuracy was in doubt.
  void discard_step(const Space& space, bool cautious = true) {
    diagnose_present(space, false);
    if (cautious) ++discarded_;
    ++progress.rejected_steps;
  }

  Tableau tableau;
  std::unique_ptr<Balance<Target>> balance;
  std::unique_ptr<Adapter<M::dimension, Target>> adapter;
  /// The caller's, for refinement. It writes one value per element.
  std::function<void(const Space&, const Engine&, const AnyField<typename Target::value_type>&)>
      indicator;
  /// Of this rank's mass fractions, between the nodes too, if the state came from a function.
  FractionExtremes sampled_extremes;
  /// Whether the caller has changed anything since the run began or resumed.
  bool is_steered = false;
  bool watches_reaction = has_front_reaction<Eq>;
  Progress progress;
  StepReport report;
  /// False once the state or an input has been changed from outside.
  bool diagnosed = false;
  double dt = 0;
  double end_time = 0;

 private:
  /// The diagnostics of the present state. Throws SolverError, beginning with `when`, for a fault.
  [[nodiscard]] Reduced checked(const Space& space, const std::string& when) const {
    const Reduced found = collect(space);
    const std::string fault = fault_in(space, found, false);
    if (!fault.empty()) throw SolverError(when + ": " + fault);
    return found;
  }

  void settle_on(const Space& space, const Reduced& found) {
    remember(found);
    if (balance) balance->adopt(space);
    diagnosed = true;
  }

  void note_entering_waves(const Reduced& found) {
    const auto* values = found.values + Reduced::wave_enters;
    if (const int boundary = static_cast<int>(values[0]) - 1; M::is_curved && boundary >= 0) {
      entered_ |= Sides::bit(boundary);
      report.warnings.push_back(
          "at t = " + to_text(progress.time) + ", a wave enters through '" +
          this->roots.curved()->boundary_names()[boundary] +
          "', where `extrapolate` has no data for it; use `outflow`, an outlet or a given state");
    }
    for (int side = 0; side < 2 * M::dimension && !M::is_curved; ++side) {
      if (values[side] <= 0) continue;
      entered_ |= Sides::bit(side);
      report.wave_entered.at(side) = true;
    }
  }

  [[nodiscard]] double positivity_safety() const { return std::min(settings.cfl_safety, 1.0); }

  [[nodiscard]] double rate(int which) const {
    return balance ? rounded_rate(present_.values[which], balance->wave_rate)
                   : present_.values[which];
  }

  static std::span<const double> extremes_in(const Reduced& found, int first) {
    return {found.values + first, 2 * M::fraction_count};
  }

  void adopt_fraction_ranges(const Space& space) {
    FractionRanges& ranges = progress.fraction_ranges;
    if (ranges[0].lower > ranges[0].upper) {
      diagnose_present(space, false);
      const Reduced found = collect(space);
      widen(ranges, extremes_in(found, Reduced::extremes));
      widen(ranges, extremes_in(found, Reduced::given_extremes));
      sampled_extremes.resize(2 * M::fraction_count, -HUGE_VAL);
      if (communicator) communicator->all_reduce(sampled_extremes, sampled_extremes.size());
      widen(ranges, sampled_extremes);
    }
    bound_fractions();
  }

  /// Inflow, a source or the caller may take a mass fraction out of its range.
  void follow_fractions() {
    widen(progress.fraction_ranges, extremes_in(present_, Reduced::given_extremes));
    if (scheme.options.has_source || fields.forcing.times > 0 || is_steered) {
      give_way(progress.fraction_ranges, extremes_in(present_, Reduced::extremes), epsilon);
    }
    bound_fractions();
  }

  void bound_fractions() {
    for (int k = 0; k < M::fraction_count; ++k) {
      const FractionRange bounds = with_slack(progress.fraction_ranges.at(k), epsilon);
      scheme.model.equation.set_fraction_range(k, bounds.lower, bounds.upper);
    }
  }

  void remember(const Reduced& found) {
    present_ = found;
    discarded_ = 0;
    report.constraint_minima.resize(M::named_constraints);
    for (int k = 0; k < M::named_constraints; ++k) {
      report.constraint_minima[k] = -found.values[Reduced::negated_minima + k];
    }
  }

  /// The reduced diagnostics of the present state.
  Reduced present_{};
  /// Attempts at the present step so far.
  int discarded_ = 0;
  /// A bit for each boundary through which a wave has been seen to enter.
  int entered_ = 0;
  double outer_weight_;
};

}  // namespace crkfr::detail
