#pragma once

// Shores and dry land, for an equation with a bed.

#include <crkfr/kernels/detail/update/element_work.hpp>

namespace crkfr::detail {

/// Brings films to rest in the lanes of `active`. On a slope they would gather speed for ever, and
/// set the time step. A film is thin beside the depth and the relief of its own element, so no
/// constant has units. The depth stays as it is, unless it has all but underflowed.
template <class Eq, class Target>
CRKFR_FUNCTION void stop_films(const ElementWork<Eq, Target>& work,
                               const typename Target::value_type::mask_type& active) {
  using M = Model<Eq>;
  using Value = typename Target::value_type;
  constexpr double film_share = Limits<Value>::single ? 1e-4 : 1e-6;
  constexpr double tiny = Limits<Value>::tiny;
  if (!work.crew.needs(active)) return;
  const auto least = work.minimum_over_nodes([&](int node) {
    return Vec<Value, 3>{-work.u(0, node), work.u(M::bed, node), -work.u(M::bed, node)};
  });
  const Value film = max(film_share * (-least[0] - (least[1] + least[2])), tiny);
  work.crew.each_once(work.shape.nodes(), [&](int node) {
    const auto u = work.u.template load<M::variables>(node);
    auto calmed = ramp(u[0] / film, 1, 2) * u;
    calmed[0] = select(abs(u[0]) < tiny, Value(0), u[0]);
    work.u.store(node, select(active, calmed, u));
  });
  work.crew.sync();
}

}  // namespace crkfr::detail
