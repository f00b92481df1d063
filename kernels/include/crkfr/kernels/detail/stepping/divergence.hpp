#pragma once

// How far an equation's solenoidal field is from having no divergence. No step needs it.

#include <crkfr/core/detail/halo.hpp>
#include <crkfr/core/detail/seams.hpp>
#include <crkfr/kernels/detail/element.hpp>
#include <crkfr/kernels/detail/fields/fields.hpp>

namespace crkfr::detail {

template <class T>
CRKFR_FUNCTION T part_along(int axis, const Vec<T, 3>& b) {
  return b[axis];
}
template <class T, int Dim>
CRKFR_FUNCTION T part_along(const Vec<T, Dim>& n, const Vec<T, 3>& b) {
  return dot(n, slice<Dim>(b));
}

/// B_n on the sides of each element. A boundary ghost takes that of its element: it has no jump.
template <class Eq, class Target>
struct NormalFieldKernel {
  using Value = typename Target::value_type;
  static constexpr int state_size = Model<Eq>::state_size;

  Scheme<Eq, Target> scheme;
  bool fills_ghosts;
  In<Target, state_size> state;
  Out<Target, 1> normal_fields;

  CRKFR_FUNCTION void operator()(const Crew<Target>& crew, Arena<Value> /*unused*/,
                                 int item) const {
    const auto& grid = scheme.grid;
    if (fills_ghosts) {
      const int batch = grid.batches + item;
      const RowMap rows = grid.side_rows(grid.ghost_side(batch));
      const Gather<Value> inside = grid.across(batch, 0);
      crew.each(grid.shape.lines(), [&](int line) {
        normal_fields[rows(batch)].store(line, inside.template load<1>(normal_fields, rows, line));
      });
      return;
    }
    unrolled<Eq::dimension>([&](int axis) {
      each_end(crew, 0, grid.shape.lines(), [&](int line, int end) {
        normal_fields[grid.side_rows(2 * axis + end)(item)](0, line) =
            part_along(grid.face_direction(item, 2 * axis + end, line),
                       Eq::solenoidal_field(trace(grid, grid.shape, state[item], axis, line, end)));
      });
    });
  }
};

/// See `Workspace::export_divergence`.
template <class Eq, class Target>
struct DivergenceKernel {
  using Value = typename Target::value_type;
  static constexpr int dim = Eq::dimension;

  Scheme<Eq, Target> scheme;
  In<Target, Model<Eq>::state_size> state;
  In<Target, 1> normal_fields;
  Out<Target, 2> means;

  struct Scratch {
    Block<Value, 1> jumps;  ///< per side
    Block<Value, 2> spare;
  };

  CRKFR_FUNCTION Scratch scratch(Arena<Value>& arena) const {
    const auto& shape = scheme.grid.shape;
    return {arena.template take<1>(shape.lines(), 2 * dim), arena.template take<2>(shape.nodes())};
  }

  CRKFR_FUNCTION void operator()(const Crew<Target>& crew, Arena<Value> arena, int batch) const {
    const auto& grid = scheme.grid;
    const auto& shape = grid.shape;
    const Scratch s = scratch(arena);
    Value inverse_width = 0;
    for (int side = 0; side < grid.sides; ++side) {
      inverse_width = max(inverse_width, grid.inverse_width(batch, side / 2));
      const Gather<Value> across = grid.across(batch, side);
      crew.each(shape.lines(), [&](int line) {
        const Value jump =
            across.template load<1>(normal_fields, grid.side_rows(side ^ 1), line)[0] -
            normal_fields[grid.side_rows(side)(batch)](0, line);
        // Each neighbour takes half. With the sign of the outward normal, lifting adds them all up.
        (s.jumps + side)(0, line) = (side % 2 - 0.5) * abs(jump);
      });
    }
    crew.sync();

    const Value spacing = 1 / (shape.length() * inverse_width);
    const auto field = [&](int node) { return Eq::solenoidal_field(state[batch].load(node)); };
    const auto result = crew.sum(s.spare.data, shape.nodes(), [&](int node) {
      Value divergence = 0;
      unrolled<dim>([&](int axis) {
        const int line = shape.line(axis, node);
        const auto slope = along_line(grid.basis().derivative[shape.position(axis, node)], shape,
                                      [&](int p) { return field(shape.node(axis, line, p)); });
        divergence +=
            grid.stretch(batch, axis, node) * part_along(grid.direction(batch, axis, node), slope);
      });
      const Value jumps = lifted(grid, shape, grid.basis().subcell_lift, s.jumps, batch, node)[0];
      return grid.share(batch, node) * Vec<Value, 2>{spacing * (abs(divergence) + jumps),
                                                     sqrt(dot(field(node), field(node)))};
    });
    crew.once([&] { means[batch].store(0, result); });
  }
};

/// Owns the fields and the exchange that the measure needs.
template <class Eq, class Target>
class DivergenceMeter {
  using Space = typename Target::execution_space;

 public:
  /// See `Workspace::export_divergence`. Allocates at the first call on a mesh. Collective.
  auto measure(const Space& space, const Scheme<Eq, Target>& scheme,
               const Fields<Eq, Target>& fields, const Connectivity& tables,
               const Seams<Eq::dimension, Target>& seams, Communicator* communicator) {
    const auto& grid = scheme.grid;
    if (!std::exchange(fits_mesh, true)) {
      using Part = typename HaloExchange<Target>::Part;
      means_.allocate(storage_, space, "divergence", grid.batches, 1);
      normal_fields_.allocate(storage_, space, "normal_fields",
                              std::int64_t{grid.batches} * grid.sides + grid.ghost_batches,
                              grid.shape.lines());
      exchange_.connect(space, tables, communicator,
                        {Part::of(normal_fields_, grid.sides), Part{}, Part{}});
    }
    for (const bool ghosts : {false, true}) {
      launch_crews<Target>("crkfr::normal_fields", space,
                           ghosts ? grid.boundary_batches : grid.batches, 2 * grid.shape.lines(),
                           scheme.options.team_size,
                           NormalFieldKernel<Eq, Target>{scheme, ghosts, fields.u, normal_fields_});
    }
    exchange_.start(space);
    exchange_.finish(space);
    fill_seams(space, seams, SeamKind::both,
               {.field = normal_fields_.any(),
                .rows_per_batch = grid.sides,
                .end_flux = 1,
                .spread = Spread::polynomial},
               is_curved<Eq>);
    launch_crews<Target>("crkfr::divergence", space, grid.batches, grid.shape.nodes(),
                         scheme.options.team_size,
                         DivergenceKernel<Eq, Target>{scheme, fields.u, normal_fields_, means_});
    return means_.any();
  }

  bool fits_mesh = false;

 private:
  Storage<Space> storage_;
  FieldOf<Target, 1> normal_fields_{};
  FieldOf<Target, 2> means_{};
  HaloExchange<Target> exchange_;
};

}  // namespace crkfr::detail
