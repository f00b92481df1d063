#pragma once

#include <crkfr/kernels/detail/stages/stage_work.hpp>

namespace crkfr::detail {

/// The stages in the order that suits a GPU: a thread per node, and one axis at a time, which
/// keeps the scratch small.
template <class Eq, class Target, class Shape, bool WithGravity>
class TeamStages {
  using Work = StageWork<Eq, Target, Shape>;
  using M = Model<Eq>;
  using Value = typename Work::Value;
  static constexpr int variables = M::variables;

 public:
  CRKFR_FUNCTION TeamStages(Arena<Value>& arena, const Shape& shape)
      : fluxes_(arena.template take<M::flux_size>(shape.nodes())),
        residual_(arena, shape.nodes()) {}

  CRKFR_FUNCTION void run(const Crew<Target>& crew, const Work& work) {
    const Shape& shape = work.shape;
    unrolled<M::dimension>([&](int axis) {
      each_end(crew, 0, shape.lines(), [&](int line, int end) { work.open_face(axis, line, end); });
    });
    for (int i = 0; i < work.plan.stages; ++i) {
      crew.each_once(shape.nodes(), [&](int node) {
        work.form_stage(i, node, [&] { return residual_.load(node); });
      });
      if (!work.plan.needs_flux[i]) continue;
      unrolled<M::dimension>([&](int axis) { sweep(crew, work, i, axis); });
      if constexpr (WithGravity) {
        crew.each_once(work.fields.gravity.times > 0 ? shape.nodes() : 0, [&](int node) {
          residual_.store(node, residual_.load(node) - work.gravity_source(i, node));
        });
      }
    }
    crew.each_once(shape.nodes(),
                   [&](int node) { work.finish(node, [&] { return residual_.load(node); }); });
  }

 private:
  /// Adds one axis to the residual of stage `i`, and the stage to the averages on its faces.
  CRKFR_FUNCTION void sweep(const Crew<Target>& crew, const Work& work, int i, int axis) {
    const Shape& shape = work.shape;
    const auto& grid = work.scheme.grid;
    crew.each_once(shape.nodes(), [&](int node) {
      fluxes_.store(
          node, work.model.flux(grid.direction(work.batch, axis, node), work.s.stage.load(node)));
    });
    crew.sync();

    crew.each_once(shape.nodes(), [&](int node) {
      const int line = shape.line(axis, node);
      const auto slope = along_line(grid.basis().derivative[shape.position(axis, node)], shape,
                                    [&](int p) { return fluxes_.load(shape.node(axis, line, p)); });
      const auto term = work.model.contract(grid.direction(work.batch, axis, node),
                                            work.s.stage.load(node), slope);
      const Value stretch = grid.stretch(work.batch, axis, node);
      residual_.store(node, axis == 0 ? stretch * term : residual_.load(node) + stretch * term);
    });
    if (const Value weight = work.plan.averaging[i]; any(weight != 0)) {
      each_end(crew, 0, shape.lines(), [&](int line, int end) {
        const Block<Value, variables> f{fluxes_.data, shape.nodes()};
        (work.s.flux_traces + (2 * axis + end))
            .add(line, weight, trace(grid, shape, f, axis, line, end));
        if constexpr (M::nonlinear_g_size > 0) {
          const Block<Value, M::g_size> g{&fluxes_(variables), shape.nodes()};
          (work.s.g_traces + (2 * axis + end))
              .add(line, weight, trace(grid, shape, g, axis, line, end));
        }
        if (work.is_averaged(i)) work.average_face(weight, axis, line, end);
      });
    }
    crew.sync();
  }

  Block<Value, M::flux_size> fluxes_;
  Private<Target, variables> residual_;
};

}  // namespace crkfr::detail
