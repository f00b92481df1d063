#pragma once

#include <crkfr/kernels/detail/element.hpp>
#include <crkfr/kernels/detail/faces/rusanov.hpp>
#include <crkfr/kernels/detail/implicit/newton.hpp>
#include <crkfr/kernels/detail/limiting/films.hpp>
#include <crkfr/kernels/detail/limiting/final_limiter.hpp>
#include <crkfr/kernels/detail/update/diagnostics.hpp>
#include <crkfr/kernels/detail/update/element_work.hpp>

namespace crkfr::detail {

/// A step runs all of these in one launch, while the element is in cache.
struct UpdatePhases {
  /// Work on the new state; otherwise on the present one.
  bool on_next = true;
  bool correct = true;
  bool limit_nodes = true;
  bool scale_traces = true;
  /// Lets a CPU skip the diagnostics, if another launch will take them.
  bool diagnose = true;
};

inline constexpr UpdatePhases bare_update{
    .limit_nodes = false, .scale_traces = false, .diagnose = false};

/// Adds the face fluxes to the high-order and the subcell update, blends the two, limits the
/// result and takes its diagnostics.
template <class Eq, class Target>
struct UpdateKernel {
  using M = Model<Eq>;
  using L = Layout<Eq>;
  using Work = ElementWork<Eq, Target>;
  using Value = typename Target::value_type;
  using Variables = Vec<Value, M::variables>;
  static constexpr int dim = M::dimension;
  static constexpr int variables = M::variables;
  static constexpr bool is_serial = Crew<Target>::is_serial;

  Scheme<Eq, Target> scheme;
  UpdatePhases phases;
  typename Target::real_type dt;
  In<Target, M::state_size> old;
  In<Target, M::face_size> face_fluxes;
  In<Target, M::face_size> subcell_fluxes;
  In<Target, L::Trace::size> traces;
  In<Target, L::SubcellTrace::size> subcell_traces;
  In<Target, L::Blend::size> blend;
  /// The new state, or else the present one: see `UpdatePhases::on_next`.
  Out<Target, M::state_size> state;
  Out<Target, variables> subcell_update;
  Out<Target, 1> failed_solves;
  Out<Target, L::Summary::size> summaries;
  Out<Target, L::Diagnostics::size> diagnostics;

  struct Scratch {
    Block<Value, variables> face_terms;  ///< per side; this is also `ElementWork::spare`
    Block<Value, 1> nodal;               ///< two
    typename Work::Nodes u;
  };

  static CRKFR_FUNCTION constexpr Scratch scratch(Arena<Value>& arena, const Shape<dim>& shape) {
    return {{arena.template take<1>(Work::spare_size(shape)).data, shape.lines()},
            arena.template take<1>(shape.nodes(), 2),
            {arena.template take<M::state_size, true>(shape.nodes(), is_serial ? 0 : 1).data,
             shape.nodes()}};
  }
  CRKFR_FUNCTION Scratch scratch(Arena<Value>& arena) const {
    return scratch(arena, scheme.grid.shape);
  }

  static constexpr bool fits_level_0() {
    Arena<Value> measure;
    scratch(measure, Shape<dim>(most_line_nodes));
    return Crew<Target>::is_full_width && measure.used * sizeof(Value) <= sure_level_0_bytes;
  }
  static constexpr int resident_warps = !Target::on_host && is_light<Eq> ? 12 : 0;

  CRKFR_FUNCTION void operator()(const Crew<Target>& crew, Arena<Value> arena, int batch) const {
    const Scratch s = scratch(arena);
    const auto stored = state[batch];
    auto u = s.u;
    if constexpr (is_serial) u.data = stored.data;
    const Work work{scheme, crew, scheme.model,      scheme.grid.shape,
                    batch,  u,    s.face_terms.data, {summaries[batch].data, 1}};
    if constexpr (!is_serial) {
      crew.each_once(scheme.grid.shape.nodes(),
                     [&](int node) { s.u.store(node, stored.load(node)); });
      crew.sync();
    }

    const bool after_stages =
        has_source<Eq> && phases.on_next && !(phases.correct && scheme.options.subcells_only);
    Value unsolved = after_stages ? failure_so_far(batch) : Value(0);
    if (phases.correct && !scheme.options.subcells_only) correct(work, s);
    if (phases.correct && scheme.options.limited) {
      unsolved += blend_in_subcells(work, s);
      // A later launch that only limits must not lose the failure.
      if constexpr (has_source<Eq>)
        crew.once([&] { failed_solves[batch](0) = StageVerdict::unsolved * unsolved; });
    }
    typename Work::Mask mends{};
    if (phases.limit_nodes && scheme.options.limited) {
      const Value treatment = blend[batch](L::Blend::treatment);
      apply_final_limiter(work, subcell_update[batch], treatment >= Treatment::at_risk);
      if constexpr (M::has_bed) stop_films(work, treatment >= Treatment::at_risk);
      mends = treatment >= Treatment::scaled && treatment < Treatment::at_risk;
    }
    if (phases.diagnose || !Target::on_host) {
      DiagnosticsPass<Eq, Target>{work, {diagnostics[batch].data, 1}}(mends, phases.scale_traces,
                                                                      unsolved, s.nodal);
    }

    if constexpr (!is_serial) {
      crew.each_once(scheme.grid.shape.nodes(),
                     [&](int node) { stored.store(node, s.u.template load<variables>(node)); });
    }
  }

  /// 1 where a solve has failed. One in the stages does not count if the subcells replace them.
  [[nodiscard]] CRKFR_FUNCTION Value failure_so_far(int batch) const {
    auto fails = failed_solves[batch](0) >= StageVerdict::unsolved;
    if (phases.correct && scheme.options.limited)
      fails = fails && blend[batch](L::Blend::alpha) < 1;
    return select(fails, Value(1), Value(0));
  }

  /// A point on one of the element's faces.
  struct FacePoint {
    const GridFor<Eq, Target>& grid;
    const Gather<Value>& above;
    int batch;
    int axis;
    int line;
    int end;

    [[nodiscard]] CRKFR_FUNCTION int side() const { return 2 * axis + end; }
    [[nodiscard]] CRKFR_FUNCTION auto direction() const {
      return grid.face_direction(batch, side(), line);
    }

    [[nodiscard]] CRKFR_FUNCTION auto flux(const In<Target, M::face_size>& field) const {
      const RowMap faces = grid.face_rows(axis);
      return end == 0 ? field[faces(batch)].template load<M::flux_size>(line, M::part_for(1))
                      : above.template load<M::flux_size>(field, faces, line);
    }

    /// The state that the element published here.
    template <int Components>
    [[nodiscard]] CRKFR_FUNCTION auto state(const In<Target, Components>& published) const {
      return published[grid.side_rows(side())(batch)].template load<M::state_size>(line);
    }

    /// Asks for those two of the next batch.
    template <int Components>
    CRKFR_DETAIL_HINT void prefetch(const In<Target, M::face_size>& field,
                                    const In<Target, Components>& published) const {
      field[grid.face_rows(axis)(end == 0 ? batch + 1 : above.upcoming())].prefetch(line);
      if constexpr (M::g_size > 0) {
        published[grid.side_rows(side())(batch + 1)].template prefetch<M::state_size>(line);
      }
    }
  };

  template <class F>
  CRKFR_FUNCTION void each_face(const Work& work, const F& f) const {
    const auto& grid = scheme.grid;
    unrolled<dim>([&](int axis) {
      const Gather<Value> above = grid.across(work.batch, 2 * axis + 1);
      each_end(work.crew, 0, grid.shape.lines(), [&](int line, int end) {
        f(FacePoint{grid, above, work.batch, axis, line, end});
      });
      work.crew.sync();
    });
  }

  CRKFR_FUNCTION void correct(const Work& work, const Scratch& s) const {
    const bool next_is_troubled = prefetches_trouble(scheme, blend, work.batch + 1);
    each_face(work, [&](const FacePoint& at) {
      auto face = at.flux(face_fluxes);
      unrolled<M::nonlinear_g_size>([&](int c) {
        face[variables + c] -=
            traces[scheme.grid.side_rows(at.side())(work.batch)](L::Trace::g_defect + c, at.line);
      });
      (s.face_terms + at.side())
          .store(at.line, work.model.seen_from(at.direction(), at.state(traces), face));
      at.prefetch(face_fluxes, traces);
      if (next_is_troubled) at.prefetch(subcell_fluxes, subcell_traces);
    });
    work.crew.each_once(scheme.grid.shape.nodes(), [&](int node) {
      const Variables divergence = lifted(scheme.grid, scheme.grid.shape, scheme.grid.basis().lift,
                                          s.face_terms, work.batch, node);
      work.u.store(node, work.u.template load<variables>(node) - dt * divergence);
      state[work.batch + 1].prefetch(node);
      scheme.grid.prefetch(work.batch + 1, node);
      if (next_is_troubled) subcell_update[work.batch + 1].prefetch(node);
    });
    work.crew.sync();
  }

  /// Returns a positive number where an implicit solve failed.
  CRKFR_FUNCTION Value blend_in_subcells(const Work& work, const Scratch& s) const {
    const auto troubled = blend[work.batch](L::Blend::treatment) >= Treatment::troubled;
    if (!work.crew.needs(troubled)) return 0;
    const Value high_share = 1 - blend[work.batch](L::Blend::alpha);
    const bool solves = has_source<Eq> && scheme.options.has_source && scheme.options.is_implicit;
    const auto stored_low = subcell_update[work.batch];

    const bool has_two_fluxes = subcell_fluxes.data != face_fluxes.data;
    each_face(work, [&](const FacePoint& at) {
      const auto own = at.state(subcell_traces);
      const auto shared = at.flux(subcell_fluxes);
      (s.face_terms + at.side()).store(at.line, work.model.seen_from(at.direction(), own, shared));
      if (!has_two_fluxes) return;
      // What the polynomial did not take goes to its outermost node, so that both updates conserve.
      const Variables rest =
          work.model.contract(at.direction(), own, shared - at.flux(face_fluxes));
      const int node = work.shape.end_node(at.axis, at.line, at.end);
      const Value weight = Value(1 - 2 * at.end) * dt * scheme.grid.basis().inverse_weights[0] *
                           scheme.grid.stretch(work.batch, at.axis, node);
      work.u.add(node, weight, select(troubled, rest, Variables{}));
    });
    work.crew.each_once(scheme.grid.shape.nodes(), [&](int node) {
      const auto high = work.u.load(node);
      Variables low = stored_low.load(node) - dt * lifted(scheme.grid, scheme.grid.shape,
                                                          scheme.grid.basis().subcell_lift,
                                                          s.face_terms, work.batch, node);
      if (solves) {
        // Lanes that are not troubled hold no update; give the solve something harmless.
        const auto known = select(troubled, replaced(high, low), old[work.batch].load(node));
        low = solve_source(work.model.equation, known, Value(dt));
        s.nodal(0, node) = solve_failure(known, low);
      }
      stored_low.store(node, low);
      work.u.store(node, mix(low, slice<variables>(high), high_share));
    });
    work.crew.sync();
    if (!solves) return 0;
    const auto failures = work.crew.sum(work.spare, scheme.grid.shape.nodes(),
                                        [&](int node) { return s.nodal.load(node); });
    return select(troubled, failures[0], Value(0));
  }
};

template <class Eq, class Target>
void launch_update(const typename Target::execution_space& space, const Scheme<Eq, Target>& scheme,
                   const Fields<Eq, Target>& fields, const UpdatePhases& phases, double dt) {
  launch_crews<Target>(
      phases.correct ? "crkfr::update" : "crkfr::diagnostics", space, scheme.grid.batches,
      scheme.grid.shape.nodes(), scheme.options.team_size,
      UpdateKernel<Eq, Target>{scheme, phases, static_cast<typename Target::real_type>(dt),
                               fields.u, fields.face_fluxes, fields.subcell_fluxes, fields.traces,
                               fields.subcell_traces, fields.blend,
                               phases.on_next ? fields.next : fields.u, fields.low, fields.unsolved,
                               fields.summaries, fields.diagnostics});
}

}  // namespace crkfr::detail
