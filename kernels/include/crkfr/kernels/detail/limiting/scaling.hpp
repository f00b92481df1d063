#pragma once

// Scaling an element towards its mean, after Zhang and Shu. It turns kinetic and magnetic energy
// into heat, so it is kept for where nothing gentler will do.

#include <crkfr/kernels/detail/element.hpp>
#include <crkfr/kernels/detail/limiting/admissibility.hpp>
#include <crkfr/kernels/detail/update/element_work.hpp>

namespace crkfr::detail {

template <class Eq, class Target, class F>
CRKFR_FUNCTION auto minimum_over_traces(const ElementWork<Eq, Target>& work, const F& f) {
  using Work = ElementWork<Eq, Target>;
  using Value = typename Work::Value;
  const int lines = work.shape.lines();
  auto smallest = make_vec<decltype(f(typename Work::State{}))::size>(
      [](int) { return Value(Limits<Value>::huge); });
  for (int axis = 0; axis < Eq::dimension; ++axis) {
    smallest = min(smallest, work.crew.minimum(work.spare, 2 * lines, [&](int point) {
      const int end = point >= lines ? 1 : 0;
      return f(trace(work.scheme.grid, work.shape, work.u, axis, point - end * lines, end));
    }));
  }
  return smallest;
}

enum class Scaling {
  traces,  ///< until no constraint at a trace is below a tenth of that of the mean
  nodes,   ///< until the constraints that have to hold at the nodes just do
  flat,    ///< all the way
};

/// Scales the lanes in `active`.
template <class Eq, class Target, class Value, int N>
CRKFR_DETAIL_OUTLINED void scale_towards_mean(const ElementWork<Eq, Target>& work,
                                              const Vec<Value, N>& mean,
                                              const typename Value::mask_type& active,
                                              Scaling scaling) {
  using M = Model<Eq>;
  constexpr double node_floor_share = 1e-3;
  const auto at_mean = work.model.constraints(mean);
  for (int k = 0; k < M::constraint_count; ++k) {
    if (scaling == Scaling::nodes ? M::is_best_effort(k) : M::is_nodes_only(k)) continue;
    const Value floor =
        Value(scaling == Scaling::nodes ? node_floor_share : floor_share) * pick(at_mean, k);
    const auto share = [&](const Vec<Value, N>& u) {
      return Vec<Value, 1>{admissible_share(work.model, k, mean, u, floor, active && floor > 0)};
    };
    Value theta = select(active, Value(0), Value(1));
    if (scaling == Scaling::traces) theta = minimum_over_traces(work, share)[0];
    if (scaling == Scaling::nodes)
      theta = work.minimum_over_nodes([&](int node) { return share(work.u.load(node)); })[0];
    work.pull_towards([&](int) { return slice<M::variables>(mean); }, theta);
  }
}

}  // namespace crkfr::detail
