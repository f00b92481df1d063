#pragma once

#include <crkfr/kernels/detail/fields/fields.hpp>
#include <crkfr/kernels/detail/limiting/edges.hpp>

namespace crkfr::detail {

/// What the subcell kernel reads and writes.
template <class Eq, class Target>
struct SubcellFields {
  using L = Layout<Eq>;

  EdgeNodes<Eq, Target> old;
  In<Target, L::Blend::size> blend;
  In<Target, L::Diagnostics::size> diagnostics;
  Samples<Target, Eq::variables> forcing;
  Out<Target, Eq::variables> low;
  Out<Target, L::SubcellTrace::size> subcell_traces;
  Samples<Target, Model<Eq>::gravity_size> gravity;
};

/// A pack of troubled elements, one to a lane, and their nodes in scratch.
template <class Eq, class Target>
struct SubcellWork {
  using M = Model<Eq>;
  using Blend = typename Layout<Eq>::Blend;
  using Value = typename Target::value_type;
  using State = Vec<Value, M::state_size>;
  using Variables = Vec<Value, M::variables>;
  static constexpr int dim = M::dimension;

  const Scheme<Eq, Target>& scheme;
  const SubcellFields<Eq, Target>& fields;
  const Crew<Target>& crew;
  Slots<Value> slots;
  Value dt;
  Block<Value, M::state_size> u;
  Vec<Value, dim> inverse_widths;
  /// On a curved mesh, the normal along each axis and then 1 / J.
  Block<Value, dim * dim + 1> metrics;
  M model = scheme.model;
  Shape<dim> shape = scheme.grid.shape;
  Vec<Value, Blend::size> blend = of_elements<Blend::size>(fields.blend);

  template <int Count, int Components>
  [[nodiscard]] CRKFR_FUNCTION Vec<Value, Count> of_elements(const In<Target, Components>& field,
                                                             int point = 0, int first = 0) const {
    return slots.template load<Count>(field, scheme.grid.element_rows(), point, first);
  }

  [[nodiscard]] CRKFR_FUNCTION auto is_at_risk() const {
    return blend[Blend::treatment] >= Treatment::at_risk;
  }

  /// Copies a node to scratch.
  CRKFR_FUNCTION void fetch(int node) const {
    u.store(node, of_elements<M::state_size>(fields.old.of_elements, node));
    if constexpr (M::is_curved) {
      unrolled<dim>([&](int axis) {
        metrics.store(node, scheme.grid.direction(slots, axis, node), axis * dim);
      });
      metrics(dim * dim, node) = scheme.grid.stretch(slots, 0, node);
    }
  }

  // As those of the Grid.
  [[nodiscard]] CRKFR_FUNCTION auto direction(int axis, [[maybe_unused]] int node) const {
    if constexpr (M::is_curved) {
      return metrics.template load<dim>(node, axis * dim);
    } else {
      return axis;
    }
  }
  [[nodiscard]] CRKFR_FUNCTION Value stretch(int axis, int node) const {
    return M::is_curved ? metrics(dim * dim, node) : inverse_widths[axis];
  }

  /// On the lower (0) or upper (1) face of a subcell. These normals close every subcell.
  [[nodiscard]] CRKFR_FUNCTION auto face_direction(int axis, [[maybe_unused]] int node,
                                                   [[maybe_unused]] int end) const {
    if constexpr (M::is_curved) {
      const int p = shape.position(axis, node);
      return along_line(scheme.grid.basis().to_subcell_edge[p + end], shape, [&](int q) {
        return direction(axis, node + (q - p) * shape.stride(axis));
      });
    } else {
      return axis;
    }
  }

  /// The node of the neighbour that continues a line beyond one of its ends.
  [[nodiscard]] CRKFR_FUNCTION State beyond(int axis, int line, int end) const {
    return fields.old.load(scheme.grid, scheme.grid.across(slots, 2 * axis + end),
                           2 * axis + 1 - end, line);
  }

  [[nodiscard]] CRKFR_FUNCTION Variables forcing(int node) const {
    if (fields.forcing.times == 0) return {};
    return of_elements<M::variables>(fields.forcing.at(scheme.options.stages), node);
  }

  [[nodiscard]] CRKFR_FUNCTION Variables gravity_source(int node, const State& state) const {
    return model.equation.acceleration_source(
        state, of_elements<dim>(fields.gravity.at(scheme.options.stages), node));
  }
};

}  // namespace crkfr::detail
