#pragma once

// What the fluid does to the walls of a curved mesh. No step needs it.

#include <crkfr/kernels/detail/element.hpp>
#include <crkfr/kernels/detail/faces/boundary_data.hpp>
#include <crkfr/kernels/detail/stepping/integrator.hpp>

#include <algorithm>
#include <optional>
#include <vector>

namespace crkfr::detail {

/// For each face on a boundary, the flux of momentum through its walls, and how much of it is wall.
/// The trace is first given the normal velocity of the wall.
template <class Eq, class Target>
struct WallForceKernel {
  using M = Model<Eq>;
  using Value = typename Target::value_type;
  using State = Vec<Value, M::state_size>;
  static constexpr int dim = M::dimension;

  Scheme<Eq, Target> scheme;
  GivenBoundary<Eq, Target> boundary;
  In<Target, M::state_size> state;
  Out<Target, dim + 1> forces;
  int first_ghost;

  CRKFR_FUNCTION void operator()(const Crew<Target>& crew, Arena<Value> /*unused*/,
                                 int item) const {
    const int ghost = first_ghost + item;
    const auto& grid = scheme.grid;
    const M& model = scheme.given_model;
    const int side = grid.ghost_side(grid.batches + ghost);
    const Gather<Value> inside = grid.across(grid.batches + ghost, side);
    crew.once([&] {
      Vec<Value, dim + 1> total{};
      for (int point = 0; point < grid.shape.lines(); ++point) {
        const auto node = [&](int p) {
          return inside.template load<M::state_size>(state, grid.element_rows(),
                                                     grid.shape.node(side / 2, point, p));
        };
        const State on_face = along_line(grid.basis().trace[side % 2], grid.shape, node);
        const State w = model.primitive_state(select(model.is_admissible(on_face), on_face,
                                                     node(side % 2 * (grid.shape.length() - 1))));
        const auto n = grid.face_direction(grid.batches + ghost, side, point);
        const bool is_threaded = scheme.sides.is_threaded(grid.boundary_of(ghost));
        const State u = model.conserved_state(0.5 * (w + model.mirrored(n, w, is_threaded)));
        Vec<Value, dim> force{};
        unrolled<dim>([&](int d) {
          add_scaled(force, (2 * (side % 2) - 1) * n[d], model.equation.momentum_flux(d, u));
        });
        const Value weight = grid.basis().element_weights[grid.shape.node(side / 2, point, 0)] *
                             grid.basis().inverse_weights[0];
        total = select(boundary.is(BoundaryKind::wall, ghost, point, 0),
                       total + weight * join(force, Vec<Value, 1>{1}), total);
      }
      // Spare lanes repeat the face before them.
      const auto slots = grid.across(Slots<Value>::of_batch(grid.batches + ghost), side);
      Value is_own = 1;
      for (int lane = 1; lane < Target::lanes; ++lane) {
        if (slots.items[lane] == slots.items[lane - 1]) is_own[lane] = 0;
      }
      forces[item].store(0, is_own * total);
    });
  }
};

/// See `Workspace::wall_force`. Collective.
template <class Eq, class Target>
std::optional<Point> measure_wall_force(const typename Target::execution_space& space,
                                        const Scheme<Eq, Target>& scheme,
                                        const Fields<Eq, Target>& fields, BatchRange ghosts,
                                        Communicator* communicator) {
  constexpr int dim = Eq::dimension;
  Storage<typename Target::execution_space> storage;
  FieldOf<Target, dim + 1> forces;
  forces.allocate(storage, space, "wall_forces", ghosts.count, 1);
  launch_crews<Target>(
      "crkfr::wall_forces", space, ghosts.count, 1, scheme.options.team_size,
      WallForceKernel<Eq, Target>{scheme, {fields.boundary}, fields.u, forces, ghosts.first});
  const std::vector<double> sums = Integrator<Target>()(space, forces.any(), dim + 1, nullptr,
                                                        ghosts.count * Target::lanes, communicator);
  if (sums.back() == 0) return {};
  Point force{};
  std::copy_n(sums.begin(), dim, force.begin());
  return force;
}

}  // namespace crkfr::detail
