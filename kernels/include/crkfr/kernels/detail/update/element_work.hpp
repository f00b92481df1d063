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
  /// A serial crew works on the field itself, and the others on a PointBlock in scratch.
  using Nodes = Block<Value, M::state_size, (Target::lanes > 1 || !Crew<Target>::is_serial)>;

  const Scheme<Eq, Target>& scheme;
  const Crew<Target>& crew;
  M model;
  Shape<M::dimension> shape;
  int batch;
  /// The new state.
  Nodes u;
  /// Scratch for one phase at a time.
  Value* spare;
  /// It begins with the element's mean, which would take too many of a GPU's registers to carry.
  PointBlock<Value, L::Summary::size> summary;

  /// The values in `spare`. It holds the terms on the faces; or a reduction of the state, or of two
  /// sets of constraints and two flags; or the variables and a reduction over the lines.
  static CRKFR_FUNCTION constexpr int spare_size(const Shape<M::dimension>& shape) {
    const auto larger = [](int a, int b) { return a > b ? a : b; };
    const int face_points = 2 * M::dimension * shape.lines();
    const int reduced = larger(M::state_size, 2 * M::constraint_count + 3) *
                        larger(shape.nodes(), 2 * shape.lines());
    return larger(larger(M::variables * face_points, reduced),
                  M::variables * shape.nodes() + face_points);
  }

  template <class F>
  CRKFR_FUNCTION auto minimum_over_nodes(const F& f) const {
    return crew.minimum(spare, shape.nodes(), f);
  }

  template <class F>
  CRKFR_FUNCTION auto mean_over_nodes(const F& f) const {
    return crew.sum(spare, shape.nodes(),
                    [&](int node) { return scheme.grid.share(batch, node) * f(node); });
  }

  CRKFR_FUNCTION void find_mean() const {
    const State found = mean_over_nodes([&](int node) { return u.load(node); });
    crew.once([&] { summary.store(0, found); });
    crew.sync();
  }

  /// As `find_mean` last found it.
  [[nodiscard]] CRKFR_FUNCTION State mean() const {
    return summary.template load<M::state_size>(0);
  }

  /// Moves the variables at each node towards `safe(node)`, keeping the share `theta`.
  template <class Safe>
  CRKFR_FUNCTION void pull_towards(const Safe& safe, const Value& theta) const {
    crew.each_once(shape.nodes(), [&](int node) {
      u.store(node, mix(safe(node), u.template load<M::variables>(node), theta));
    });
    crew.sync();
  }
};

}  // namespace crkfr::detail
