#pragma once

#include <crkfr/kernels/detail/faces/rusanov.hpp>
#include <crkfr/kernels/detail/fields/fields.hpp>
#include <crkfr/kernels/detail/limiting/admissibility.hpp>

namespace crkfr::detail {

/// The flux of every face, once: high order, blended with the subcell flux, and limited so that
/// the subcells next to the face stay admissible. A batch does its lower faces; the ghosts above
/// the last elements do the rest.
template <class Eq, class Target>
struct FaceKernel {
  using M = Model<Eq>;
  using Trace = typename Layout<Eq>::Trace;
  using SubcellTrace = typename Layout<Eq>::SubcellTrace;
  using Blend = typename Layout<Eq>::Blend;
  using Value = typename Target::value_type;
  using State = Vec<Value, M::state_size>;
  using Flux = Vec<Value, M::flux_size>;
  static constexpr int variables = M::variables;

  Scheme<Eq, Target> scheme;
  typename Target::real_type dt;
  In<Target, Trace::size> traces;
  In<Target, SubcellTrace::size> subcell_traces;
  In<Target, Blend::size> blend;
  Out<Target, M::flux_size> face_fluxes;

  CRKFR_FUNCTION void operator()(const Crew<Target>& crew, Arena<Value> /*unused*/,
                                 int batch) const {
    const M model = scheme.model;
    unrolled<M::dimension>([&](int axis) {
      if (batch < scheme.grid.batches || scheme.grid.ghost_side(batch) == 2 * axis + 1) {
        lower_faces(crew, model, batch, axis);
      }
    });
  }

  CRKFR_FUNCTION void lower_faces(const Crew<Target>& crew, const M& model, int batch,
                                  int axis) const {
    const auto& grid = scheme.grid;
    const Gather<Value> below = grid.across(batch, 2 * axis);
    const RowMap rows_below = grid.side_rows(2 * axis + 1);
    const std::int64_t row_above = grid.side_rows(2 * axis)(batch);
    const auto result = face_fluxes[grid.face_rows(axis)(batch)];

    crew.each(scheme.options.subcells_only ? 0 : grid.shape.lines(), [&](int point) {
      const auto a = below.template load<Trace::size>(traces, rows_below, point);
      const auto b = traces[row_above].load(point);
      const Value speed = sum(slice<M::speed_parts>(max(a, b), Trace::speeds));
      result.store(point, rusanov(model, axis, slice<M::state_size>(a), slice<M::state_size>(b),
                                  slice<variables>(a, Trace::flux),
                                  slice<variables>(b, Trace::flux), speed, Value(dt)));
    });

    if (!scheme.options.limited) return;
    const auto blend_a = below.template load<Blend::size>(blend, grid.element_rows());
    const auto blend_b = blend[batch].load(0);
    const auto troubled_a = blend_a[Blend::troubled] > 0;
    const auto troubled_b = blend_b[Blend::troubled] > 0;
    if (!any(troubled_a || troubled_b)) return;
    const Value alpha = 0.5 * (blend_a[Blend::alpha] + blend_b[Blend::alpha]);

    crew.each(grid.shape.lines(), [&](int point) {
      const auto above = subcell_traces[row_above];
      const Flux low = subcell_flux(
          model, axis, below.template load<M::state_size>(subcell_traces, rows_below, point),
          above.template load<M::state_size>(point), Value(dt));
      const Flux high = result.load(point);
      (above + grid.sides).prefetch(point);
      (above + (grid.sides + 1)).prefetch(point);
      // Lanes in which neither side is troubled keep their flux whole.
      const Value high_share = select(is_finite(high), 1 - alpha, Value(0));
      result.store(point, mix(low, high, select(troubled_a || troubled_b, high_share, Value(1))));

      if constexpr (M::constraint_count > 0) {
        // Both sides get the smaller weight, which keeps the flux conservative.
        Value theta = 1;
        for (int end = 0; end < 2; ++end) {
          const auto side =
              end == 0 ? above.load(point)
                       : below.template load<SubcellTrace::size>(subcell_traces, rows_below, point);
          const State state = slice<M::state_size>(side);
          const auto outermost = [&](const Flux& face) {
            return replaced(state, slice<variables>(side, SubcellTrace::base) +
                                       (1 - 2 * end) * side[SubcellTrace::courant] *
                                           seen_from(model, axis, state, face));
          };
          theta = min(theta, share_for_all(model, outermost(low), outermost(result.load(point)),
                                           end == 0 ? troubled_b : troubled_a));
        }
        if (any(theta < 1)) result.store(point, mix(low, result.load(point), theta));
      }
    });
  }
};

template <class Eq, class Target>
void launch_faces(const typename Target::execution_space& space, const Scheme<Eq, Target>& scheme,
                  const Fields<Eq, Target>& fields, double dt) {
  const auto& grid = scheme.grid;
  launch_crews<Target>(
      "crkfr::faces", space, grid.batches + grid.ghost_batches, grid.shape.lines(),
      scheme.options.team_size,
      FaceKernel<Eq, Target>{scheme, static_cast<typename Target::real_type>(dt), fields.traces,
                             fields.subcell_traces, fields.blend, fields.face_fluxes});
}

}  // namespace crkfr::detail
