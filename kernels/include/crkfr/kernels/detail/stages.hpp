#pragma once

#include <crkfr/core/detail/prefetcher.hpp>
#include <crkfr/core/tableau.hpp>
#include <crkfr/kernels/detail/element.hpp>
#include <crkfr/kernels/detail/fields.hpp>
#include <crkfr/kernels/detail/newton.hpp>

namespace crkfr::detail {

/// A tableau as the stage kernel uses it. Row `stages` of the matrices is the step itself.
template <class Real>
struct StagePlan {
  int stages;
  Real dt;
  Real flux_terms[max_stages + 1][max_stages];    ///< -dt E
  Real source_terms[max_stages + 1][max_stages];  ///< dt A
  Real inverse_diagonal[max_stages];              ///< of dt A
  Real averaging[max_stages];                     ///< e
  bool needs_flux[max_stages];
  bool needs_source[max_stages];
  /// The block in which a stage gathers terms from before its predecessor's flux, or -1.
  int pending[max_stages];
  int pending_blocks;
};

template <class Real>
StagePlan<Real> make_stage_plan(const Tableau& tableau, bool has_sources, double dt) {
  const int stages = tableau.stages();
  const Butcher& fluxes = tableau.explicit_part();
  const Butcher& sources = tableau.implicit_part();
  StagePlan<Real> plan{};
  plan.stages = stages;
  plan.dt = static_cast<Real>(dt);
  for (int i = 0; i <= stages; ++i) {
    bool gathers = false;
    for (int j = 0; j < stages; ++j) {
      const double e = (i < stages ? fluxes.a[i] : fluxes.b)[j];
      const double a = has_sources ? (i < stages ? sources.a[i] : sources.b)[j] : 0;
      plan.flux_terms[i][j] = static_cast<Real>(-dt * e);
      plan.source_terms[i][j] = static_cast<Real>(dt * a);
      plan.needs_flux[j] |= e != 0;
      plan.needs_source[j] |= a != 0;
      gathers |= (e != 0 && j < i - 1) || (a != 0 && j < i);
    }
    if (i == stages) break;
    plan.pending[i] = gathers ? plan.pending_blocks++ : -1;
    if (sources.a[i][i] != 0) {
      plan.inverse_diagonal[i] = static_cast<Real>(1 / (dt * sources.a[i][i]));
    }
    plan.averaging[i] = static_cast<Real>(fluxes.b[i]);
  }
  return plan;
}

/// All Runge-Kutta stages of an element, from its own nodes alone. Out go the update without the
/// face fluxes, and the face values of the time-averaged state and flux.
template <class Eq, class Target, class Shape>
struct StageKernel {
  using M = Model<Eq>;
  using Trace = typename Layout<Eq>::Trace;
  using Value = typename Target::value_type;
  using Real = typename Target::real_type;
  using State = Vec<Value, M::state_size>;
  using Variables = Vec<Value, M::variables>;
  static constexpr int dim = M::dimension;
  static constexpr int variables = M::variables;
  static constexpr bool alone = Crew<Target>::alone;

  Fields<Eq, Target> fields;
  Shape shape;
  StagePlan<Real> plan;
  /// The part of `Grid::border_first` to work on begins here.
  int first;

  struct Scratch {
    Block<Value, M::flux_size> fluxes;  ///< of one line for a lone thread, else of all
    Block<Value, M::state_size> stage;
    Block<Value, variables> residual;     ///< div f + B grad g of the stage
    Block<Value, variables> flux_traces;  ///< per side, time-averaged
    Block<Value, variables> pending;
    Block<Value, 1> unsolved;
  };

  CRKFR_FUNCTION Scratch scratch(Arena<Value>& arena) const {
    return {arena.template take<M::flux_size>(alone ? shape.length() : shape.nodes()),
            arena.template take<M::state_size>(shape.nodes()),
            arena.template take<variables>(shape.nodes()),
            arena.template take<variables>(shape.lines(), 2 * dim),
            arena.template take<variables>(shape.nodes(), plan.pending_blocks),
            arena.template take<1>(shape.nodes(), has_source<Eq> ? 1 : 0)};
  }

  CRKFR_FUNCTION void operator()(const Crew<Target>& crew, Arena<Value> arena, int item) const {
    const int batch = fields.grid.border_first(first + item);
    const Scratch s = scratch(arena);
    const M model = fields.model;

    Prefetcher ahead = next_batch(item);

    prepare_faces(crew, model, s, batch);
    for (int i = 0; i < plan.stages; ++i) {
      unrolled<dim>([&](int axis) { sweep(crew, model, s, ahead, batch, i, axis); });
    }
    crew.each(shape.nodes(), [&](int node) { finish(s, batch, node); });

    if constexpr (has_source<Eq>) {
      const auto solved = crew.minimum(s.stage.data, shape.nodes(), [&](int node) {
        return Vec<Value, 1>{-s.unsolved(0, node)};
      });
      crew.once([&] { fields.unsolved[batch](0) = -solved[0]; });
    }
  }

  CRKFR_FUNCTION auto published(int batch, int axis, int end) const {
    return fields.traces[std::int64_t{batch} * (2 * dim) + 2 * axis + end];
  }

  /// The stages are bound by arithmetic, which leaves the memory idle. A lone thread uses that
  /// time to fetch the rows of its next batch, a piece with each line.
  [[nodiscard]] CRKFR_FUNCTION Prefetcher next_batch([[maybe_unused]] int item) const {
    Prefetcher ahead(plan.stages * dim * shape.lines());
    if constexpr (alone) {
      if (first + item + 1 == fields.grid.batches) return ahead;
      const int batch = fields.grid.border_first(first + item + 1);
      ahead.add(fields.u[batch], 1);
      ahead.add(fields.next[batch], 1);
      ahead.add(published(batch, 0, 0), 2 * dim);
    }
    return ahead;
  }

  /// Publishes the wave speeds of the old traces, and clears the time averages.
  CRKFR_FUNCTION void prepare_faces(const Crew<Target>& crew, const M& model, const Scratch& s,
                                    int batch) const {
    unrolled<dim>([&](int axis) {
      each_end(crew, shape, [&](int line, int end) {
        const State old = trace(fields.grid, shape, fields.u[batch], axis, line, end);
        published(batch, axis, end)
            .store(line, join(Vec<Value, Trace::speeds>{}, model.speeds(axis, old)));
        (s.flux_traces + (2 * axis + end)).store(line, Variables{});
      });
    });
  }

  /// Adds `term` to the stages from `from` on, as column `j` of `terms` says.
  CRKFR_FUNCTION void pass_on(const Scratch& s, int node, const Variables& term,
                              const Real (*terms)[max_stages], int j, int from) const {
    for (int k = from; k < plan.stages; ++k) {
      if (terms[k][j] != Real(0)) (s.pending + plan.pending[k]).add(node, terms[k][j], term);
    }
  }

  /// Stage `i` at one node, from the residual of the stage before.
  CRKFR_FUNCTION void form_stage(const M& model, const Scratch& s, int batch, int i,
                                 int node) const {
    const auto old = fields.u[batch];
    const auto step = fields.next[batch];
    if (i == 0) {
      s.stage.store(node, old.load(node));
      step.store(node, old.template load<variables>(node));
      for (int k = 0; k < plan.pending_blocks; ++k) {
        (s.pending + k).store(node, old.template load<variables>(node));
      }
      if constexpr (has_source<Eq>) s.unsolved(0, node) = 0;
    } else {
      const Value* known =
          plan.pending[i] < 0 ? &old(0, node) : &(s.pending + plan.pending[i])(0, node);
      const Variables residual = s.residual.load(node);
      s.stage.store(
          node, Over<variables>::read(known, old.stride()) + plan.flux_terms[i][i - 1] * residual);
      step.add(node, plan.flux_terms[plan.stages][i - 1], residual);
      if (plan.pending_blocks > 0) {
        pass_on(s, node, s.residual.load(node), plan.flux_terms, i - 1, i + 1);
      }
    }
    if constexpr (M::coefficient_count > 0) {
      if (fields.coefficients.times > 1) {
        s.stage.store(node, fields.coefficients(i, batch).load(node), variables);
      }
    }
    if (plan.needs_source[i]) {
      const Variables source = apply_source(model, s, batch, i, node);
      step.add(node, plan.source_terms[plan.stages][i], source);
      pass_on(s, node, source, plan.source_terms, i, i + 1);
    }
    if (!plan.needs_flux[i]) s.residual.store(node, Variables{});
  }

  /// Solves the stage equation in place, and returns the stage's source.
  CRKFR_FUNCTION Variables apply_source(const M& model, const Scratch& s, int batch, int i,
                                        int node) const {
    const Real c = plan.source_terms[i][i];
    const Variables forcing =
        fields.forcing.times > 0 ? fields.forcing(i, batch).load(node) : Variables{};
    if (fields.forcing.times > 0) s.stage.add(node, c, forcing);
    if constexpr (has_source<Eq>) {
      if (fields.options.has_source) {
        const State known = s.stage.load(node);
        if (c == Real(0)) return forcing + model.equation.source(known);
        const Variables solution = solve_source(model.equation, known, Value(c));
        s.stage.store(node, solution);
        s.unsolved(0, node) += solve_failure(known, solution);
        // Evaluating a stiff source at the solution would amplify its round-off.
        return forcing + plan.inverse_diagonal[i] * (solution - slice<variables>(known));
      }
    }
    return forcing;
  }

  /// Adds one axis to the residual of stage `i`, and the stage to the face averages. The first
  /// axis also forms the stage.
  CRKFR_FUNCTION void sweep(const Crew<Target>& crew, const M& model, const Scratch& s,
                            [[maybe_unused]] Prefetcher& ahead, int batch, int i, int axis) const {
    const Value inverse_width = fields.grid.inverse_width(batch, axis);
    const auto slot = [&](int line, int p) { return alone ? p : shape.node(axis, line, p); };

    const auto evaluate = [&](int line, int p) {
      s.fluxes.store(slot(line, p), model.flux(axis, s.stage.load(shape.node(axis, line, p))));
    };
    const auto differentiate = [&](int line, int p) {
      const int node = shape.node(axis, line, p);
      const auto slope = along_line(fields.grid.basis().derivative[p], shape,
                                    [&](int q) { return s.fluxes.load(slot(line, q)); });
      const Variables term = model.contract(axis, s.stage.load(node), slope);
      axis == 0 ? s.residual.store(node, inverse_width * term)
                : s.residual.add(node, inverse_width, term);
    };
    const Value weight = plan.averaging[i];
    const auto average = [&](int line, int end) {
      const auto face = published(batch, axis, end);
      const auto flux_trace = s.flux_traces + (2 * axis + end);
      flux_trace.add(line, weight, along_line(fields.grid.basis().trace[end], shape, [&](int p) {
                       return s.fluxes.template load<variables>(slot(line, p));
                     }));
      const State state = trace(fields.grid, shape, s.stage, axis, line, end);
      face.add(line, weight, state, Trace::state);
      if (fields.options.evaluates_face_flux) {
        face.add(line, weight, model.f(axis, state), Trace::flux);
      } else {
        face.store(line, flux_trace.load(line), Trace::flux);
      }
    };
    const bool averaged = plan.averaging[i] != Real(0);

    if constexpr (alone) {
      // Line by line, so that what one phase writes is in the first-level cache for the next.
      for (int line = 0; line < shape.lines(); ++line) {
        for (int p = 0; p < shape.length() && axis == 0; ++p) {
          form_stage(model, s, batch, i, shape.node(axis, line, p));
        }
        if (!plan.needs_flux[i]) continue;
        for (int p = 0; p < shape.length(); ++p) evaluate(line, p);
        ahead.advance();
        for (int p = 0; p < shape.length(); ++p) differentiate(line, p);
        for (int end = 0; end < 2 && averaged; ++end) average(line, end);
      }
    } else {
      const auto at_nodes = [&](const auto& f) {
        crew.each(shape.nodes(),
                  [&](int node) { f(shape.line(axis, node), shape.position(axis, node)); });
      };
      if (axis == 0) {
        crew.each(shape.nodes(), [&](int node) { form_stage(model, s, batch, i, node); });
      }
      if (!plan.needs_flux[i]) return;
      at_nodes(evaluate);
      crew.sync();
      at_nodes(differentiate);
      if (averaged) each_end(crew, shape, average);
      crew.sync();
    }
  }

  /// The last residual, and the element's own half of the correction terms.
  CRKFR_FUNCTION void finish(const Scratch& s, int batch, int node) const {
    const Variables correction =
        lifted(fields.grid, shape, fields.grid.basis().lift, s.flux_traces, batch, node);
    const auto step = fields.next[batch];
    step.store(node, step.template load<variables>(node) + plan.dt * correction +
                         plan.flux_terms[plan.stages][plan.stages - 1] * s.residual.load(node));
  }
};

/// Works on `count` batches of `Grid::border_first`, from `first` on.
template <class Eq, class Target>
void launch_stages(const typename Target::execution_space& space, const Fields<Eq, Target>& fields,
                   const Tableau& tableau, double dt, int first, int count) {
  if (fields.options.subcells_only) return;
  const auto plan = make_stage_plan<typename Target::real_type>(
      tableau, fields.options.has_source || fields.forcing.times > 0, dt);
  with_tuned_shape(fields.grid.shape, typename Target::tuned_degrees{}, [&](auto shape) {
    launch_crews<Target>("crkfr::stages", space, count, shape.nodes(), fields.options.team_size,
                         StageKernel<Eq, Target, decltype(shape)>{fields, shape, plan, first});
  });
}

}  // namespace crkfr::detail
