#pragma once

// The nodes next to a face, whether an element or a ghost holds them.

#include <crkfr/kernels/detail/fields/fields.hpp>

namespace crkfr::detail {

template <class Eq, class Target>
struct EdgeNodes {
  using Value = typename Target::value_type;
  static constexpr int state_size = Model<Eq>::state_size;

  In<Target, state_size> of_elements;
  In<Target, state_size> of_ghosts;

  /// The outermost node of a line, on the given side of `slots`.
  [[nodiscard]] CRKFR_FUNCTION Vec<Value, state_size> load(const Grid<Eq::dimension, Target>& grid,
                                                           const Slots<Value>& slots, int side,
                                                           int line) const {
    const int node = grid.shape.end_node(side / 2, line, side % 2);
    return collect<state_size>(make_vec<Target::lanes>([&](int lane) {
      const int slot = slots.items[lane];
      return slot < grid.batches * Target::lanes
                 ? lane_of(of_elements, grid.element_rows(), slot, node)
                 : lane_of(of_ghosts, grid.ghost_rows(), slot, line);
    }));
  }
};

/// Gives each ghost the nodes inside it. A boundary or an exchange then turns those into its own.
template <class Eq, class Target>
struct EdgeKernel {
  static constexpr int state_size = Model<Eq>::state_size;

  Scheme<Eq, Target> scheme;
  In<Target, state_size> old;
  Out<Target, state_size> edges;

  CRKFR_FUNCTION void operator()(const Crew<Target>& crew,
                                 Arena<typename Target::value_type> /*unused*/, int ghost) const {
    const auto& grid = scheme.grid;
    const int side = grid.ghost_side(grid.batches + ghost);
    const auto inside = grid.across(grid.batches + ghost, side);
    crew.each(grid.shape.lines(), [&](int line) {
      const int node = grid.shape.end_node(side / 2, line, side % 2);
      edges[ghost].store(line, inside.template load<state_size>(old, grid.element_rows(), node));
    });
  }
};

template <class Eq, class Target>
void launch_edges(const typename Target::execution_space& space, const Scheme<Eq, Target>& scheme,
                  const Fields<Eq, Target>& fields) {
  launch_crews<Target>("crkfr::edges", space, scheme.grid.attached_batches,
                       scheme.grid.shape.lines(), scheme.options.team_size,
                       EdgeKernel<Eq, Target>{scheme, fields.u, fields.edges});
}

}  // namespace crkfr::detail
