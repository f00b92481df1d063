#pragma once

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
  Real averaging[max_stages];                     ///< e
  bool needs_flux[max_stages];
  bool needs_source[max_stages];
  /// The block in which a stage gathers terms from before its predecessor's flux, or -1.
  int pending[max_stages];
  int pending_blocks;
  /// The first stage with a weight in the time averages.
  int first_averaged;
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
    if (i < stages) plan.pending[i] = gathers ? plan.pending_blocks++ : -1;
  }
  for (int i = stages - 1; i >= 0; --i) {
    plan.averaging[i] = static_cast<Real>(fluxes.b[i]);
    if (fluxes.b[i] != 0) plan.first_averaged = i;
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

    publish_speeds(crew, model, batch);
    for (int i = 0; i < plan.stages; ++i) {
      crew.each(shape.nodes(), [&](int node) { form_stage(model, s, batch, i, node); });
      crew.sync();
      if (plan.needs_flux[i])
        unrolled<dim>([&](int axis) { sweep(crew, model, s, batch, i, axis); });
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

  CRKFR_FUNCTION void publish_speeds(const Crew<Target>& crew, const M& model, int batch) const {
    unrolled<dim>([&](int axis) {
      each_end(crew, shape, [&](int line, int end) {
        published(batch, axis, end)
            .store(line,
                   model.speeds(axis, trace(fields.grid, shape, fields.u[batch], axis, line, end)),
                   Trace::speeds);
      });
    });
  }

  /// Adds `term` to the step and to the stages from `from` on, as column `j` of `terms` says.
  CRKFR_FUNCTION void spread(const Scratch& s, int node, const Variables& term,
                             const Real (*terms)[max_stages], int j, int from,
                             Variables& step) const {
    for (int k = from; k < plan.stages; ++k) {
      if (terms[k][j] == Real(0)) continue;
      const auto block = s.pending + plan.pending[k];
      block.store(node, block.load(node) + terms[k][j] * term);
    }
    step = step + terms[plan.stages][j] * term;
  }

  /// Stage `i` at one node, from the residual of the stage before.
  CRKFR_FUNCTION void form_stage(const M& model, const Scratch& s, int batch, int i,
                                 int node) const {
    State u = fields.u[batch].load(node);
    Variables known = slice<variables>(u);
    Variables step = known;
    if (i == 0) {
      for (int k = 0; k < plan.pending_blocks; ++k) (s.pending + k).store(node, known);
      if constexpr (has_source<Eq>) s.unsolved(0, node) = 0;
    } else {
      step = fields.next[batch].template load<variables>(node);
      if (plan.pending[i] >= 0) known = (s.pending + plan.pending[i]).load(node);
      if (plan.needs_flux[i - 1]) {
        const Variables residual = s.residual.load(node);
        known = known + plan.flux_terms[i][i - 1] * residual;
        spread(s, node, residual, plan.flux_terms, i - 1, i + 1, step);
      }
    }

    u = replaced(u, known);
    if constexpr (M::coefficient_count > 0) {
      if (fields.coefficients.times > 1) {
        u = replaced(u, fields.coefficients(i, batch).load(node), variables);
      }
    }
    if (plan.needs_source[i]) {
      spread(s, node, apply_source(model, s, batch, i, node, u), plan.source_terms, i, i + 1, step);
    }
    s.stage.store(node, u);
    fields.next[batch].store(node, step);
  }

  /// Solves the stage equation in `u` and returns the stage's source.
  CRKFR_FUNCTION Variables apply_source(const M& model, const Scratch& s, int batch, int i,
                                        int node, State& u) const {
    const Real c = plan.source_terms[i][i];
    Variables source{};
    if (fields.forcing.times > 0) {
      source = fields.forcing(i, batch).load(node);
      u = replaced(u, slice<variables>(u) + c * source);
    }
    if constexpr (has_source<Eq>) {
      if (!fields.options.has_source) return source;
      if (c == Real(0)) return source + model.equation.source(u);
      // Evaluating a stiff source at the solution would amplify its round-off.
      const Variables solution = solve_source(model.equation, u, Value(c));
      source = source + (Real(1) / c) * (solution - slice<variables>(u));
      s.unsolved(0, node) += solve_failure(u, solution);
      u = replaced(u, solution);
    }
    return source;
  }

  /// Adds one axis to the residual of stage `i`, and the stage to the face averages.
  CRKFR_FUNCTION void sweep(const Crew<Target>& crew, const M& model, const Scratch& s, int batch,
                            int i, int axis) const {
    const Value inverse_width = fields.grid.inverse_width(batch, axis);
    const auto slot = [&](int line, int p) { return alone ? p : shape.node(axis, line, p); };

    const auto evaluate = [&](int line, int p) {
      s.fluxes.store(slot(line, p), model.flux(axis, s.stage.load(shape.node(axis, line, p))));
    };
    const auto differentiate = [&](int line, int p) {
      const int node = shape.node(axis, line, p);
      const auto slope = along_line(fields.grid.basis().derivative[p], shape,
                                    [&](int q) { return s.fluxes.load(slot(line, q)); });
      const Variables term = inverse_width * model.contract(axis, s.stage.load(node), slope);
      s.residual.store(node, axis == 0 ? term : s.residual.load(node) + term);
    };
    const auto average = [&](int line, int end) {
      const auto add = [&](const auto& block, const auto& values, int offset) {
        auto total = plan.averaging[i] * values;
        if (i > plan.first_averaged)
          total = total + block.template load<decltype(total)::size>(line, offset);
        block.store(line, total, offset);
      };
      const Variables flux_trace = along_line(fields.grid.basis().trace[end], shape, [&](int p) {
        return s.fluxes.template load<variables>(slot(line, p));
      });
      add(s.flux_traces + (2 * axis + end), flux_trace, 0);
      const auto face = published(batch, axis, end);
      if (!fields.options.evaluates_face_flux) add(face, flux_trace, Trace::flux);
      const State state = trace(fields.grid, shape, s.stage, axis, line, end);
      add(face, state, Trace::state);
      if (fields.options.evaluates_face_flux) add(face, model.f(axis, state), Trace::flux);
    };
    const bool averaged = plan.averaging[i] != Real(0);

    if constexpr (alone) {
      // Line by line, so that the fluxes never leave the first-level cache.
      for (int line = 0; line < shape.lines(); ++line) {
        for (int p = 0; p < shape.length(); ++p) evaluate(line, p);
        for (int p = 0; p < shape.length(); ++p) differentiate(line, p);
        for (int end = 0; end < 2 && averaged; ++end) average(line, end);
      }
    } else {
      const auto at_nodes = [&](const auto& f) {
        crew.each(shape.nodes(),
                  [&](int node) { f(shape.line(axis, node), shape.position(axis, node)); });
      };
      at_nodes(evaluate);
      crew.sync();
      at_nodes(differentiate);
      if (averaged) each_end(crew, shape, average);
      crew.sync();
    }
  }

  /// The last residual, and the element's own half of the correction terms.
  CRKFR_FUNCTION void finish(const Scratch& s, int batch, int node) const {
    const int last = plan.stages - 1;
    Variables step = fields.next[batch].template load<variables>(node);
    if (plan.needs_flux[last])
      step = step + plan.flux_terms[plan.stages][last] * s.residual.load(node);
    fields.next[batch].store(
        node, step + plan.dt * lifted(fields.grid, shape, fields.grid.basis().lift, s.flux_traces,
                                      batch, node));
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
