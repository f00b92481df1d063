#pragma once

#include <crkfr/kernels/detail/element.hpp>
#include <crkfr/kernels/detail/fields/fields.hpp>
#include <crkfr/kernels/detail/implicit/newton.hpp>
#include <crkfr/kernels/detail/stages/stage_plan.hpp>

namespace crkfr::detail {

/// What the stages read and write.
template <class Eq, class Target>
struct StageFields {
  using M = Model<Eq>;

  In<Target, M::state_size> old;
  Samples<Target, M::variables> forcing;
  Samples<Target, M::coefficient_count> coefficients;
  Out<Target, M::state_size> next;
  Out<Target, Layout<Eq>::Trace::size> traces;
  Out<Target, 1> unsolved;
  Samples<Target, M::gravity_size> gravity;
};

/// The Runge-Kutta stages of one batch, node by node and face point by face point. The loops over
/// those, and the residual div f + B grad g, are left to SerialStages and TeamStages.
template <class Eq, class Target, class Shape>
struct StageWork {
  using M = Model<Eq>;
  using Trace = typename Layout<Eq>::Trace;
  using Value = typename Target::value_type;
  using Real = typename Target::real_type;
  using State = Vec<Value, M::state_size>;
  using Variables = Vec<Value, M::variables>;
  static constexpr int dim = M::dimension;
  static constexpr int variables = M::variables;

  struct Scratch {
    Block<Value, M::state_size> stage;
    Block<Value, variables> flux_traces;         ///< per side, time-averaged
    Block<Value, M::nonlinear_g_size> g_traces;  ///< likewise
    Block<Value, variables> pending;
    Block<Value, 1> unsolved;

    CRKFR_FUNCTION Scratch(Arena<Value>& arena, const Shape& shape, const StagePlan<Real>& plan)
        : stage(arena.template take<M::state_size>(shape.nodes())),
          flux_traces(arena.template take<variables>(shape.lines(), 2 * dim)),
          g_traces(arena.template take<M::nonlinear_g_size>(shape.lines(), 2 * dim)),
          pending(arena.template take<variables>(shape.nodes(), plan.pending_blocks)),
          unsolved(arena.template take<1>(shape.nodes(), has_source<Eq> ? 1 : 0)) {}
  };

  const Scheme<Eq, Target>& scheme;
  const StageFields<Eq, Target>& fields;
  const StagePlan<Real>& plan;
  Shape shape;
  int batch;
  /// The batch that this thread is likely to take next.
  int upcoming;
  Scratch s;
  M model = scheme.model;
  Block<const Value, M::state_size> old{fields.old[batch].data, shape.nodes()};
  Block<Value, M::state_size> step{fields.next[batch].data, shape.nodes()};
  Block<Value, Trace::size> published{fields.traces[std::int64_t{batch} * (2 * dim)].data,
                                      shape.lines()};

  /// Adds the residual of the stage before to stage `i`, which starts from `known`, and to the
  /// step.
  CRKFR_FUNCTION Variables advance(int i, int node, const Variables& known,
                                   const Variables& residual) const {
    const Variables u = known + plan.flux_terms[i][i - 1] * residual;
    s.stage.store(node, u);
    step.add(node, plan.flux_terms[plan.stages][i - 1], residual);
    return u;
  }

  /// Stage `i` of any tableau. `residual()` is that of the stage before.
  template <class Residual>
  CRKFR_FUNCTION void form_stage(int i, int node, const Residual& residual) const {
    if (i == 0) {
      const State u = old.load(node);
      s.stage.store(node, u);
      step.store(node, slice<variables>(u));
      if constexpr (has_source<Eq>) s.unsolved(0, node) = 0;
      for (int k = 0; k < plan.pending_blocks; ++k)
        (s.pending + k).store(node, slice<variables>(u));
    } else {
      const Value* known =
          plan.pending[i] < 0 ? &old(0, node) : &(s.pending + plan.pending[i])(0, node);
      const Variables term = plan.needs_flux[i - 1] ? residual() : Variables{};
      advance(i, node, Over<variables>::read(known, old.stride()), term);
      pass_on(node, term, plan.flux_terms, i - 1, i + 1);
    }
    if constexpr (M::coefficient_count > 0) {
      if (fields.coefficients.times > 1) {
        s.stage.store(node, fields.coefficients(i, batch).load(node), variables);
      }
    }
    if (plan.needs_source[i]) {
      const Variables source = apply_source(i, node);
      step.add(node, plan.source_terms[plan.stages][i], source);
      pass_on(node, source, plan.source_terms, i, i + 1);
    }
  }

  /// It is taken off the residual of stage `i`, so that it meets the pressure gradient with the
  /// same weights under any tableau.
  [[nodiscard]] CRKFR_FUNCTION Variables gravity_source(int i, int node) const {
    return model.equation.acceleration_source(s.stage.load(node),
                                              fields.gravity(i, batch).load(node));
  }

  /// Publishes the wave speeds of an old trace, and starts the time averages at that face point.
  CRKFR_FUNCTION void open_face(int axis, int line, int end) const {
    const State u = trace(scheme.grid, shape, old, axis, line, end);
    const Value weight = plan.starts_from_old ? plan.averaging[0] : Real(0);
    const auto n = scheme.grid.face_direction(batch, 2 * axis + end, line);
    (published + (2 * axis + end))
        .store(line, join(weight * join(u, model.f(n, u)), model.speeds(n, u)));
    (s.flux_traces + (2 * axis + end)).store(line, Variables{});
    (s.g_traces + (2 * axis + end)).store(line, Vec<Value, M::nonlinear_g_size>{});
  }

  /// Whether stage `i` has yet to enter the averages of the state.
  [[nodiscard]] CRKFR_FUNCTION bool is_averaged(int i) const {
    return plan.averaging[i] != Real(0) && !(i == 0 && plan.starts_from_old);
  }

  CRKFR_FUNCTION void average_face(const Value& weight, int axis, int line, int end) const {
    const auto face = published + (2 * axis + end);
    const State u = trace(scheme.grid, shape, s.stage, axis, line, end);
    face.add(line, weight, u, Trace::state);
    if (!scheme.options.evaluates_face_flux) return;
    face.add(line, weight, model.f(scheme.grid.face_direction(batch, 2 * axis + end, line), u),
             Trace::flux);
  }

  /// Adds the last residual, and the element's own half of the correction terms.
  template <class Residual>
  CRKFR_FUNCTION void finish(int node, const Residual& residual) const {
    const int last = plan.stages - 1;
    Variables u = step.template load<variables>(node);
    const Variables own_half =
        lifted(scheme.grid, shape, scheme.grid.basis().lift, s.flux_traces, batch, node);
    add_scaled(u, plan.dt, own_half);
    if (plan.needs_flux[last]) add_scaled(u, plan.flux_terms[plan.stages][last], residual());
    step.store(node, u);
    if constexpr (has_source<Eq> && M::named_constraints > 0) {
      if (scheme.options.is_sharp && scheme.options.solves()) {
        check_overshoot(node, replaced(s.stage.load(node), u - plan.dt * own_half));
      }
    }
  }

  /// The weights of a tableau extrapolate, so a source that flares up within the step can take
  /// more than there is. `u` is the new state but for the jumps on the faces.
  CRKFR_FUNCTION void check_overshoot(int node, const State& u) const {
    const auto values = model.constraints(u);
    unrolled<M::named_constraints>(
        [&](int k) { note(node, M::breaks(k, values[k]), StageVerdict::overshot); });
  }

  CRKFR_FUNCTION void note(int node, const typename Value::mask_type& lanes, int verdict) const {
    Value& worst = s.unsolved(0, node);
    worst = select(lanes, max(worst, Value(verdict)), worst);
  }

  /// Publishes what is known only after the last stage.
  CRKFR_FUNCTION void close(const Crew<Target>& crew) const {
    for (int side = 0; side < 2 * dim && !scheme.options.evaluates_face_flux; ++side) {
      crew.each(shape.lines(), [&](int line) {
        (published + side).store(line, (s.flux_traces + side).load(line), Trace::flux);
      });
    }
    if constexpr (M::nonlinear_g_size > 0) {
      unrolled<dim>([&](int axis) {
        each_end(
            crew, 0, scheme.options.extrapolates_g ? shape.lines() : 0, [&](int line, int end) {
              const auto face = published + (2 * axis + end);
              const auto at_trace = model.g(scheme.grid.face_direction(batch, 2 * axis + end, line),
                                            face.template load<M::state_size>(line));
              face.store(line, (s.g_traces + (2 * axis + end)).load(line) - at_trace,
                         Trace::g_defect);
            });
      });
    }
    if constexpr (has_source<Eq>) {
      const auto solved = crew.minimum(s.stage.data, shape.nodes(), [&](int node) {
        return Vec<Value, 1>{-s.unsolved(0, node)};
      });
      crew.once([&] { fields.unsolved[batch](0) = -solved[0]; });
    }
  }

  /// Adds `term` to the stages from `from` on, as column `j` of `terms` says.
  CRKFR_FUNCTION void pass_on(int node, const Variables& term, const Real (*terms)[max_stages],
                              int j, int from) const {
    for (int k = from; k < plan.stages; ++k) {
      if (terms[k][j] != Real(0)) (s.pending + plan.pending[k]).add(node, terms[k][j], term);
    }
  }

  /// Solves the stage equation in place, and returns the stage's source.
  [[nodiscard]] CRKFR_FUNCTION Variables apply_source(int i, int node) const {
    const Real c = plan.source_terms[i][i];
    const Variables forcing =
        fields.forcing.times > 0 ? fields.forcing(i, batch).load(node) : Variables{};
    if (fields.forcing.times > 0) s.stage.add(node, c, forcing);
    if constexpr (has_source<Eq>) {
      if (scheme.options.has_source) {
        const State known = s.stage.load(node);
        if (c == Real(0)) return forcing + model.equation.source(known);
        const Variables solution = solve_source(model.equation, known, Value(c));
        s.stage.store(node, solution);
        note(node, solve_failure(known, solution) > 0, StageVerdict::unsolved);
        // Evaluating a stiff source at the solution would amplify its round-off.
        return forcing + plan.inverse_diagonal[i] * (solution - slice<variables>(known));
      }
    }
    return forcing;
  }
};

}  // namespace crkfr::detail
