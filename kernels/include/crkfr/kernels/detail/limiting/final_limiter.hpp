#pragma once

#include <crkfr/kernels/detail/limiting/admissibility.hpp>
#include <crkfr/kernels/detail/update/element_work.hpp>

namespace crkfr::detail {

/// Moves the new state of elements at risk towards their subcell update, until it is finite and
/// no constraint is below a tenth of that update's smallest value.
template <class Eq, class Target>
CRKFR_FUNCTION void apply_final_limiter(
    const ElementWork<Eq, Target>& work,
    const Block<typename Target::value_type, Eq::variables>& subcell_update,
    const typename Target::value_type::mask_type& at_risk) {
  using Work = ElementWork<Eq, Target>;
  using Value = typename Work::Value;
  constexpr int count = Work::M::constraint_count;
  if (!work.crew.needs(at_risk)) return;
  const auto low = [&](int node) { return subcell_update.load(node); };

  // Round-off can undo a floor that is tiny beside the state. A second pass catches that and
  // takes the subcell update whole.
  for (int pass = 0; pass < 2; ++pass) {
    const auto smallest = work.minimum_over_nodes([&](int node) {
      const auto u = work.u.load(node);
      return join(join(ordered_constraints(work.model, u),
                       ordered_constraints(work.model, replaced(u, low(node)))),
                  Vec<Value, 1>{select(is_finite(u), Value(1), Value(0))});
    });
    const auto floors = floors_below<Eq>(slice<count>(smallest, count));
    auto hopeless = smallest[2 * count] == 0;
    auto violated = hopeless;
    unrolled<count>([&](int k) {
      if (pass == 0)
        violated = violated || smallest[k] < floors[k] || work.model.breaks(k, smallest[k]);
      if (pass == 1 && !work.model.is_best_effort(k))
        hopeless = hopeless || work.model.breaks(k, smallest[k]);
    });
    if (!work.crew.needs(at_risk && (violated || hopeless))) return;

    for (int k = -1; k < (pass == 0 ? count : 0); ++k) {
      Value theta = select(at_risk && hopeless, Value(0), Value(1));
      if constexpr (count > 0) {
        if (k >= 0) {
          theta = work.minimum_over_nodes([&](int node) {
            const auto u = work.u.load(node);
            return Vec<Value, 1>{admissible_share(work.model, k, replaced(u, low(node)), u,
                                                  pick(floors, k), at_risk && violated)};
          })[0];
        }
      }
      if (work.crew.needs(theta < 1)) work.pull_towards(low, theta);
    }
  }
}

}  // namespace crkfr::detail
