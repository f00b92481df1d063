#pragma once

#include <crkfr/kernels/detail/faces/rusanov.hpp>
#include <crkfr/kernels/detail/faces/troubled_faces.hpp>
#include <crkfr/kernels/detail/fields/fields.hpp>

namespace crkfr::detail {

/// The flux of every face, once: high order, blended with the subcell flux, and limited so that
/// the subcells next to the face stay admissible. A batch does its lower faces; the ghosts above
/// the last elements do the rest.
template <class Eq, class Target>
struct FaceKernel {
  using M = Model<Eq>;
  using Trace = typename Layout<Eq>::Trace;
  using Blend = typename Layout<Eq>::Blend;
  using Value = typename Target::value_type;
  using Flux = Vec<Value, M::flux_size>;
  static constexpr int variables = M::variables;

  Scheme<Eq, Target> scheme;
  typename Target::real_type dt;
  FaceInputs<Eq, Target> in;
  Out<Target, M::flux_size> face_fluxes;
  Out<Target, M::flux_size> subcell_fluxes;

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

    // The kernel waits for memory most of the time, so it asks for the next batch's data early.
    const std::int64_t next_below = rows_below(below.upcoming());
    const std::int64_t next_above = row_above + grid.sides;
    const bool next_is_troubled = prefetches_trouble(scheme, in.blend, batch + 1) ||
                                  prefetches_trouble(scheme, in.blend, below.upcoming());

    crew.each(scheme.options.subcells_only ? 0 : grid.shape.lines(), [&](int point) {
      in.traces[next_below].prefetch(point);
      in.traces[next_above].prefetch(point);
      (result + M::dimension).prefetch(point);
      if (next_is_troubled) {
        constexpr int usual = Layout<Eq>::SubcellTrace::base;
        in.subcell_traces[next_below].template prefetch<usual>(point);
        in.subcell_traces[next_above].template prefetch<usual>(point);
        subcell_fluxes[grid.face_rows(axis)(batch + 1)].prefetch(point);
      }
      const auto a = below.template load<Trace::size>(in.traces, rows_below, point);
      const auto b = in.traces[row_above].load(point);
      const Value speed = sum(slice<M::speed_parts>(max(a, b), Trace::speeds));
      Flux flux = rusanov(model, axis, slice<M::state_size>(a), slice<M::state_size>(b),
                          slice<variables>(a, Trace::flux), slice<variables>(b, Trace::flux), speed,
                          Value(dt));
      unrolled<M::nonlinear_g_size>([&](int c) {
        flux[variables + c] += 0.5 * (a[Trace::g_defect + c] + b[Trace::g_defect + c]);
      });
      result.store(point, flux);
    });

    if (!scheme.options.limited) return;
    const auto blend_a = below.template load<Blend::size>(in.blend, grid.element_rows());
    const auto blend_b = in.blend[batch].load(0);
    const TroubledFaces<Eq, Target> faces{scheme,
                                          in,
                                          below,
                                          batch,
                                          axis,
                                          Value(dt),
                                          {blend_a[Blend::alpha], blend_b[Blend::alpha]},
                                          {blend_a[Blend::treatment], blend_b[Blend::treatment]}};
    if (!any(faces.is_troubled())) return;
    crew.each(grid.shape.lines(), [&](int point) {
      const Flux high = result.load(point);
      if (scheme.options.is_sharp) {
        const auto fluxes = faces.sharp(point, high);
        result.store(point, fluxes.lifted);
        subcell_fluxes[grid.face_rows(axis)(batch)].store(point, fluxes.shared);
      } else {
        result.store(point, faces.blended(point, high));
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
      FaceKernel<Eq, Target>{
          scheme,
          static_cast<typename Target::real_type>(dt),
          {fields.traces, fields.subcell_traces, fields.blend, {fields.u, fields.edges}},
          fields.face_fluxes,
          fields.subcell_fluxes});
}

}  // namespace crkfr::detail
