#pragma once

#include <crkfr/kernels/detail/faces/troubled_faces.hpp>
#include <crkfr/kernels/detail/fields/fields.hpp>

namespace crkfr::detail {

/// The faces that a batch sees to along one axis: its lower ones. The ghosts above the last
/// elements do the rest.
template <class Grid, class F>
CRKFR_FUNCTION void each_lower_side(const Grid& grid, int batch, const F& f) {
  unrolled<Grid::sides / 2>([&](int axis) {
    if (batch < grid.batches || grid.ghost_side(batch) == 2 * axis + 1) {
      f(axis, grid.across(batch, 2 * axis));
    }
  });
}

/// Blends the flux on those of them that have a troubled element with the subcell flux, and limits
/// it so that the subcells next to the face stay admissible.
template <class Eq, class Target, class Value>
CRKFR_FUNCTION void limit_faces(const Crew<Target>& crew, const Scheme<Eq, Target>& scheme,
                                const FaceFields<Eq, Target>& fields, int batch, int axis,
                                const Gather<Value>& below) {
  using Blend = typename Layout<Eq>::Blend;
  const auto& grid = scheme.grid;
  const auto blend_a = below.template load<Blend::size>(fields.blend, grid.element_rows());
  const auto blend_b = fields.blend[batch].load(0);
  const TroubledFaces<Eq, Target> faces{scheme,
                                        fields,
                                        below,
                                        batch,
                                        axis,
                                        Value(fields.dt),
                                        {blend_a[Blend::alpha], blend_b[Blend::alpha]},
                                        {blend_a[Blend::treatment], blend_b[Blend::treatment]}};
  if (!any(faces.is_troubled())) return;
  const auto result = fields.face_fluxes[grid.face_rows(axis)(batch)];
  crew.each_once(grid.shape.lines(), [&](int point) {
    const auto high = result.load(point);
    if (scheme.options.is_sharp) {
      const auto fluxes = faces.sharp(point, high);
      result.store(point, fluxes.lifted);
      fields.subcell_fluxes[grid.face_rows(axis)(batch)].store(point, fluxes.shared);
    } else {
      result.store(point, faces.blended(point, high));
    }
  });
}

template <class Eq, class Target>
struct TroubledFaceKernel {
  using Value = typename Target::value_type;

  Scheme<Eq, Target> scheme;
  FaceFields<Eq, Target> fields;

  CRKFR_FUNCTION void operator()(const Crew<Target>& crew, Arena<Value> /*unused*/,
                                 int batch) const {
    each_lower_side(scheme.grid, batch, [&](int axis, const Gather<Value>& below) {
      limit_faces(crew, scheme, fields, batch, axis, below);
    });
  }
};

/// The high-order flux of every face, once. What it leaves on hanging faces is overwritten.
///
/// A CPU goes on to the troubled faces while they are in its cache. On a GPU those get a launch of
/// their own, since the registers that they need would keep all other faces waiting for memory.
template <class Eq, class Target>
struct FaceKernel {
  using M = Model<Eq>;
  using Trace = typename Layout<Eq>::Trace;
  using Value = typename Target::value_type;
  static constexpr bool limits = Crew<Target>::is_serial;

  Scheme<Eq, Target> scheme;
  FaceFields<Eq, Target> fields;

  CRKFR_FUNCTION void operator()(const Crew<Target>& crew, Arena<Value> /*unused*/,
                                 int batch) const {
    const M model = scheme.model;
    each_lower_side(scheme.grid, batch, [&](int axis, const Gather<Value>& below) {
      high_order(crew, model, batch, axis, below);
      if constexpr (limits) {
        if (scheme.options.limited) limit_faces(crew, scheme, fields, batch, axis, below);
      }
    });
  }

  CRKFR_FUNCTION void high_order(const Crew<Target>& crew, const M& model, int batch, int axis,
                                 const Gather<Value>& below) const {
    const auto& grid = scheme.grid;
    const RowMap rows_below = grid.side_rows(2 * axis + 1);
    const std::int64_t row_above = grid.side_rows(2 * axis)(batch);
    const auto result = fields.face_fluxes[grid.face_rows(axis)(batch)];

    // The kernel waits for memory most of the time, so it asks for the next batch's data early.
    const std::int64_t next_below = rows_below(below.upcoming());
    const std::int64_t next_above = row_above + grid.sides;
    const bool next_is_troubled = prefetches_trouble(scheme, fields.blend, batch + 1) ||
                                  prefetches_trouble(scheme, fields.blend, below.upcoming());

    crew.each_once(scheme.options.subcells_only ? 0 : grid.shape.lines(), [&](int point) {
      fields.traces[next_below].prefetch(point);
      fields.traces[next_above].prefetch(point);
      (result + M::dimension).prefetch(point);
      if (next_is_troubled) {
        constexpr int usual = Layout<Eq>::SubcellTrace::base;
        fields.subcell_traces[next_below].template prefetch<usual>(point);
        fields.subcell_traces[next_above].template prefetch<usual>(point);
        fields.subcell_fluxes[grid.face_rows(axis)(batch + 1)].prefetch(point);
      }
      const auto a = below.template load<Trace::size>(fields.traces, rows_below, point);
      const auto b = fields.traces[row_above].load(point);
      result.store(point, high_order_face(model, grid.face_direction(batch, 2 * axis, point), a, b,
                                          Value(fields.dt)));
    });
  }
};

template <class Eq, class Target>
void launch_faces(const typename Target::execution_space& space, const Scheme<Eq, Target>& scheme,
                  const Fields<Eq, Target>& fields, double dt) {
  const auto own = FaceFields<Eq, Target>::of(fields, dt);
  const auto launch = [&](const char* label, const auto& kernel) {
    launch_crews<Target>(label, space, scheme.grid.batches + scheme.grid.conforming_batches,
                         scheme.grid.shape.lines(), scheme.options.team_size, kernel);
  };
  launch("crkfr::faces", FaceKernel<Eq, Target>{scheme, own});
  if constexpr (!FaceKernel<Eq, Target>::limits) {
    if (scheme.options.limited) {
      launch("crkfr::troubled_faces", TroubledFaceKernel<Eq, Target>{scheme, own});
    }
  }
}

}  // namespace crkfr::detail
