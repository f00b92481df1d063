#pragma once

// Which sides a magnetic field passes through. A conducting wall keeps its B_n, so this is decided
// once: later, the scheme's own error in B_n could not be told from a weak field.

#include <crkfr/core/communicator.hpp>
#include <crkfr/kernels/detail/fields/fields.hpp>

#include <algorithm>

namespace crkfr::detail {

/// Maxima over the mesh.
struct FieldStrengths {
  static constexpr int normal = 0;                ///< |B_n| on each of the `Sides`
  static constexpr int component = Sides::count;  ///< |B_d| of an element's mean, for each axis
  static constexpr int size = component + 3;

  double values[size];
};

template <class Eq, class Target>
struct FieldStrengthKernel {
  using M = Model<Eq>;
  using Value = typename Target::value_type;
  using value_type = FieldStrengths;

  Scheme<Eq, Target> scheme;
  In<Target, M::state_size> state;
  In<Target, Layout<Eq>::Summary::size> summaries;

  KOKKOS_FUNCTION void init(FieldStrengths& result) const { result = {}; }

  KOKKOS_FUNCTION void join(CRKFR_DETAIL_JOINED FieldStrengths& result,
                            const CRKFR_DETAIL_JOINED FieldStrengths& other) const {
    for (int i = 0; i < FieldStrengths::size; ++i) {
      const double a = result.values[i];
      const double b = other.values[i];
      result.values[i] = max(b, a);
    }
  }

  KOKKOS_FUNCTION void operator()(std::int64_t index, FieldStrengths& result) const {
    const auto& grid = scheme.grid;
    const auto batch = static_cast<int>(index);
    const auto raise = [&](int i, const Value& pack) {
      for (int lane = 0; lane < Target::lanes; ++lane) {
        if (batch < grid.batches && batch * Target::lanes + lane >= grid.elements) break;
        result.values[i] = max(static_cast<double>(pack[lane]), result.values[i]);
      }
    };
    if (batch < grid.batches) {
      const auto b = Eq::solenoidal_field(summaries[batch].template load<M::state_size>(0));
      unrolled<3>([&](int d) { raise(FieldStrengths::component + d, abs(b[d])); });
      return;
    }
    const int side = grid.ghost_side(batch);
    for (int point = 0; point < grid.shape.lines(); ++point) {
      raise(FieldStrengths::normal + grid.boundary_of(batch - grid.batches) % Sides::count,
            normal_field(grid.across(batch, side), side, point));
    }
  }

  /// |B_n| at a face point, or zero if it is so small beside the variation behind the face that it
  /// may be the error of extrapolating a field that vanishes there.
  [[nodiscard]] CRKFR_FUNCTION Value normal_field(const Gather<Value>& inside, int side,
                                                  int point) const {
    const auto& grid = scheme.grid;
    const auto at_node = [&](int p) {
      const auto u = inside.template load<M::state_size>(state, grid.element_rows(),
                                                         grid.shape.node(side / 2, point, p));
      if constexpr (M::is_curved) {
        const Bearing n(grid.face_direction(inside, side, point));
        return Vec<Value, 1>{dot(n.unit, slice<M::dimension>(Eq::solenoidal_field(u)))};
      } else {
        return Vec<Value, 1>{pick(Eq::solenoidal_field(u), side / 2)};
      }
    };
    const Value on_face = along_line(grid.basis().trace[side % 2], grid.shape, at_node)[0];
    Value variation = 0;
    for (int p = 0; p < grid.shape.length(); ++p) {
      variation = max(variation, abs(at_node(p)[0] - on_face));
    }
    return select(2 * abs(on_face) > variation, abs(on_face), Value(0));
  }
};

/// See `Progress::threaded_sides`. Needs the element means of the present state. Collective.
template <class Eq, class Target>
int find_threaded_sides([[maybe_unused]] const typename Target::execution_space& space,
                        [[maybe_unused]] const Scheme<Eq, Target>& scheme,
                        [[maybe_unused]] const Fields<Eq, Target>& fields,
                        [[maybe_unused]] Communicator* communicator) {
  int threaded = 0;
  if constexpr (has_flips_at_threaded_wall<Eq>) {
    FieldStrengths found{};
    Kokkos::parallel_reduce("crkfr::field_strengths",
                            light_range(space, scheme.grid.batches + scheme.grid.boundary_batches),
                            FieldStrengthKernel<Eq, Target>{scheme, fields.u, fields.summaries},
                            found);
    if (communicator != nullptr) communicator->all_reduce(found.values, FieldStrengths::size);

    // The faint tail of a field that lies elsewhere shall not stop the flow along a wall.
    constexpr double tail_share = 1e-3;
    const double* component = found.values + FieldStrengths::component;
    const double round_off = 100 * Limits<typename Target::value_type>::epsilon *
                             *std::max_element(component, component + 3);
    for (int side = 0; side < Sides::count; ++side) {
      const double across = is_curved<Eq> ? *std::max_element(component, component + Eq::dimension)
                                          : component[side / 2 % 3];
      const double least = std::max(tail_share * across, round_off);
      if (found.values[FieldStrengths::normal + side] > least) threaded |= 1 << side;
    }
  }
  return threaded;
}

}  // namespace crkfr::detail
