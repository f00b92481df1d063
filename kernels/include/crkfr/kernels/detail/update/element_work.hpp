#pragma once

#include <crkfr/kernels/detail/fields/fields.hpp>
#include <crkfr/kernels/detail/limiting/admissibility.hpp>

namespace crkfr::detail {

/// What the phases of the update kernel share while a crew works on one batch.
template <class Eq, class Target>
struct ElementWork {
  using M = Model<Eq>;
  using L = Layout<Eq>;
  using Value = typename Target::value_type;
  using Mask = typename Value::mask_type;
  using State = Vec<Value, M::state_size>;
  using Variables = Vec<Value, M::variables>;

  const Scheme<Eq, Target>& scheme;
  const Crew<Target>& crew;
  M model;
  Shape<M::dimension> shape;
  int batch;
  /// The new state.
  Block<Value, M::state_size> u;
  /// Scratch for `Crew::reduce`.
  Value* spare;

  /// The widest reduction: the mean, or two sets of constraints and two flags.
  static constexpr int spare_components =
      M::state_size > 2 * M::constraint_count + 3 ? M::state_size : 2 * M::constraint_count + 3;

  template <class F>
  CRKFR_FUNCTION auto minimum_over_nodes(const F& f) const {
    return crew.minimum(spare, shape.nodes(), f);
  }

  template <class F>
  CRKFR_FUNCTION auto mean_over_nodes(const F& f) const {
    return crew.sum(spare, shape.nodes(),
                    [&](int node) { return scheme.grid.basis().element_weights[node] * f(node); });
  }

  /// Moves the variables at each node towards `safe(node)`, keeping the share `theta`.
  template <class Safe>
  CRKFR_FUNCTION void pull_towards(const Safe& safe, const Value& theta) const {
    crew.each(shape.nodes(), [&](int node) {
      u.store(node, mix(safe(node), u.template load<M::variables>(node), theta));
    });
    crew.sync();
  }
};

}  // namespace crkfr::detail
