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

/// Scales the lanes in `active` until no constraint is below `share` of that of the mean, at the
/// traces or at the nodes. A share of 1 flattens the element.
template <class Eq, class Target, class Value>
CRKFR_DETAIL_OUTLINED void scale_towards_mean(const ElementWork<Eq, Target>& work,
                                              const typename Value::mask_type& active,
                                              const Value& share, bool at_traces) {
  using M = Model<Eq>;
  const auto mean = work.mean();
  const auto at_mean = work.model.constraints(mean);
  for (int k = 0; k < M::constraint_count; ++k) {
    if (M::is_nodes_only(k)) continue;
    const Value floor = share * pick(at_mean, k);
    const auto allowed = [&](const Vec<Value, M::state_size>& u) {
      return Vec<Value, 1>{admissible_share(work.model, k, mean, u, floor, active && floor > 0)};
    };
    const Value theta =
        at_traces
            ? minimum_over_traces(work, allowed)[0]
            : work.minimum_over_nodes([&](int node) { return allowed(work.u.load(node)); })[0];
    work.pull_towards([&](int) { return slice<M::variables>(mean); },
                      select(active && share >= 1, Value(0), theta));
  }
}

/// The same for just the constraints that have to hold at traces under every limiter. It leaves
/// alone an element that it has scaled, and one with a bad node. Returns whether it scaled any.
template <class Eq, class Target, class Value>
CRKFR_DETAIL_OUTLINED bool scale_for_traces(const ElementWork<Eq, Target>& work,
                                            const typename Value::mask_type& active,
                                            const Value& share) {
  using M = Model<Eq>;
  const auto mean = work.mean();
  const auto at_mean = work.model.constraints(mean);
  const Value theta = minimum_over_traces(work, [&](const Vec<Value, M::state_size>& u) {
    const auto values = work.model.constraints(u);
    Vec<Value, 1> least{1};
    unrolled<M::named_constraints>([&](int k) {
      if (((M::at_traces_bits >> k) & 1U) == 0) return;
      const Value floor = share * at_mean[k];
      const auto is_low = active && values[k] < 0.5 * floor;
      if (!any(is_low)) return;
      const Value allowed = share_at_floor(work.model, k, mean, u, values[k], floor);
      least[0] = min(least[0], select(is_low, allowed, Value(1)));
    });
    return least;
  })[0];
  if (!work.crew.needs(theta < 1)) return false;
  work.pull_towards([&](int) { return slice<M::variables>(mean); }, theta);
  return true;
}

}  // namespace crkfr::detail
