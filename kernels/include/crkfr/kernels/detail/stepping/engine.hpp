#pragma once

#include <crkfr/core/communicator.hpp>
#include <crkfr/core/detail/connectivity.hpp>
#include <crkfr/core/detail/halo.hpp>
#include <crkfr/core/partition.hpp>
#include <crkfr/kernels/detail/faces/boundaries.hpp>
#include <crkfr/kernels/detail/faces/faces.hpp>
#include <crkfr/kernels/detail/fields/allocation.hpp>
#include <crkfr/kernels/detail/fields/inputs.hpp>
#include <crkfr/kernels/detail/fields/transfer.hpp>
#include <crkfr/kernels/detail/limiting/blending.hpp>
#include <crkfr/kernels/detail/limiting/subcells.hpp>
#include <crkfr/kernels/detail/stages/stages.hpp>
#include <crkfr/kernels/detail/stepping/fault_search.hpp>
#include <crkfr/kernels/detail/stepping/reduction.hpp>
#include <crkfr/kernels/detail/update/update.hpp>
#include <crkfr/kernels/progress.hpp>
#include <crkfr/kernels/settings.hpp>

#include <algorithm>
#include <memory>
#include <utility>

namespace crkfr::detail {

/// Owns the fields of one rank, and runs the pieces of a step on them.
template <class Eq, class Target>
class Engine {
 public:
  using M = Model<Eq>;
  using Space = typename Target::execution_space;
  using O = Outlook<M::constraint_count>;

  Engine(const Space& space, const Eq& equation, const Mesh& mesh, const Settings& wanted,
         std::shared_ptr<Communicator> ranks)
      : communicator(std::move(ranks)),
        settings(checked_settings(M{equation}, mesh, wanted)),
        tableau(settings.tableau.value()),
        partition(mesh, communicator ? communicator->rank() : 0,
                  communicator ? communicator->size() : 1),
        tables(partition, Target::lanes),
        fields(make_fields<Eq, Target>(storage, space, equation, tables, settings)),
        inputs(space, tables, settings),
        inverse_width_(largest_inverse_width(mesh)),
        outer_weight_(quadrature(settings.points, settings.degree + 1).weights[0]) {
    using Part = typename HaloExchange<Target>::Part;
    constexpr int sides = 2 * M::dimension;
    trace_exchange.connect(space, tables, communicator.get(),
                           {Part::of(fields.traces, sides), Part::of(fields.subcell_traces, sides),
                            Part::of(fields.blend, 1)});
    if (fields.options.limited) {
      note_exchange_.connect(space, tables, communicator.get(),
                             {Part::of(fields.notes, 1), Part::of(fields.edges, sides), Part{}});
    }
  }

  /// Surveys a state that came from outside. `fresh` marks the start of a run.
  void adopt_state(const Space& space, bool fresh) {
    fields.model = fields.resting;
    fields.options.has_source = fields.resting.source_is_active();
    inputs.reset(space, fields, progress.time);
    if constexpr (M::auxiliaries > 0) {
      if (fresh) {
        launch_crews<Target>("crkfr::auxiliaries", space, tables.batches, fields.grid.shape.nodes(),
                             settings.team_size, AuxiliaryKernel<Eq, Target>{fields});
      }
    }
    fields.options.tolerates_nothing = fresh;
    if (fresh) {
      survey_present(space, true);
      progress.amplitude = collect(space, true).values[O::amplitude];
    }
    fields.options.amplitude = progress.amplitude;
    survey_present(space, false);
    fields.options.tolerates_nothing = false;
    const O found = collect(space);
    if (const std::string fault = fault_in(space, found, false); !fault.empty()) {
      throw SolverError(
          (fresh ? "initial data: " : "state at t = " + to_text(progress.time) + ": ") + fault);
    }
    report = {};
    remember(found);
    surveyed = true;
  }

  /// The longest step that stability allows and, with a limiter, the subcell scheme's positivity.
  [[nodiscard]] double step_limit() const {
    double dt = std::min(settings.cfl_safety * settings.cfl.value() / outlook_.values[O::wave_rate],
                         settings.max_dt);
    if (fields.options.limited) {
      dt = std::min(dt, positivity_safety() * outer_weight_ / outlook_.values[O::subcell_rate]);
    }
    return dt;
  }

  /// A step that is redone watches every element, and after that also drops the reconstruction.
  void begin_step(const Space& space, double step, double end) {
    dt = step;
    end_time = end;
    fields.options.watches_all = discarded_ > 0;
    fields.options.reconstructs = fields.edges.exists() && discarded_ < 2;
    if constexpr (has_begin_step<Eq>) {
      fields.model.equation.begin_step(
          StepRates{outlook_.values[O::wave_rate], outlook_.values[O::drift_rate], inverse_width_});
    }
    inputs.advance(space, fields, tableau, progress.time, dt, end);
  }

  void start_blending(const Space& space) {
    if (!fields.options.limited) return;
    if (fields.edges.exists()) {
      launch_edges(space, fields);
      launch_boundaries(space, fields, GhostWork::edges);
    }
    note_exchange_.start(space);
  }

  void finish_blending(const Space& space) {
    if (!fields.options.limited) return;
    note_exchange_.finish(space);
    launch_blending(space, fields);
  }

  void subcells(const Space& space) const {
    if (fields.options.limited) launch_subcells(space, fields, dt);
  }

  void stages(const Space& space, int first, int end) const {
    launch_stages(space, fields, tableau, dt, first, end - first);
  }

  void faces(const Space& space) {
    launch_boundaries(space, fields, GhostWork::traces);
    trace_exchange.finish(space);
    launch_faces(space, fields, dt);
  }

  void update(const Space& space, const UpdatePhases& phases) const {
    launch_update(space, fields, phases, dt);
  }

  /// All of a step but its verdict. Batches next to another rank go first, so that the stages of
  /// the others hide the exchange.
  O attempt_step(const Space& space) {
    start_blending(space);
    stages(space, 0, tables.border_batches);
    finish_blending(space);
    subcells(space);
    trace_exchange.start(space);
    stages(space, tables.border_batches, tables.batches);
    faces(space);
    update(space, {});
    return collect(space);
  }

  /// The findings of all ranks.
  O collect(const Space& space, bool measures_amplitude = false) const {
    launch_boundaries(space, fields, GhostWork::rates);
    O found = reduce_findings(space, fields, measures_amplitude);
    if (communicator) communicator->all_reduce(found.values, O::maxima);
    return found;
  }

  static bool has_bad_boundary(const O& found) {
    return found.values[O::boundary_rate] >= Limits<typename Target::value_type>::huge;
  }

  /// What is wrong, or an empty string. Collective if something is.
  [[nodiscard]] std::string fault_in(const Space& space, const O& found, bool in_next) const {
    if (has_bad_boundary(found)) return "a given boundary state is not finite or not admissible";
    if (found.values[O::fault] == Fault::none) return {};
    return describe_fault(space, fields, inputs.host_sites(), partition, communicator.get(),
                          in_next);
  }

  void accept_step(const O& found) {
    std::swap(fields.u, fields.next);
    progress.time = end_time;
    ++progress.steps;
    progress.tolerated_violations += static_cast<std::int64_t>(found.values[O::tolerated]);
    report.dt = dt;
    report.largest_alpha = found.values[O::alpha];
    report.blended_elements = static_cast<std::int64_t>(found.values[O::blended]);
    remember(found);
  }

  /// The attempt has overwritten the survey of the present state, but not the state.
  void discard_step(const Space& space) {
    survey_present(space, false);
    ++discarded_;
    ++progress.rejected_steps;
  }

  std::shared_ptr<Communicator> communicator;
  Settings settings;
  Tableau tableau;
  Partition partition;
  Connectivity tables;
  Storage<Space> storage;
  Fields<Eq, Target> fields;
  Inputs<Eq, Target> inputs;
  HaloExchange<Target> trace_exchange;
  Progress progress;
  StepReport report;
  /// False once the state or an input has been changed from outside.
  bool surveyed = false;
  double dt = 0;
  double end_time = 0;

 private:
  [[nodiscard]] double positivity_safety() const { return std::min(settings.cfl_safety, 1.0); }

  void survey_present(const Space& space, bool scale_traces) const {
    update(
        space,
        {.on_next = false, .correct = false, .limit_nodes = false, .scale_traces = scale_traces});
  }

  void remember(const O& found) {
    outlook_ = found;
    discarded_ = 0;
    report.constraint_minima.resize(M::constraint_count);
    for (int k = 0; k < M::constraint_count; ++k) {
      report.constraint_minima[k] = -found.values[O::negated_minima + k];
    }
  }

  HaloExchange<Target> note_exchange_;
  O outlook_{};
  /// Attempts at the present step so far.
  int discarded_ = 0;
  double inverse_width_;
  double outer_weight_;
};

}  // namespace crkfr::detail
