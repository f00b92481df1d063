#pragma once

// The two kernels that keep an equilibrium.

#include <crkfr/kernels/detail/fields/fields.hpp>
#include <crkfr/kernels/detail/limiting/admissibility.hpp>

namespace crkfr::detail {

/// Where the limiter blends in the equilibrium itself, it has to do so in every step, or the error
/// that is taken off would be that of another scheme. Nor may a small wave move that alpha.
template <class Eq, class Target>
struct SettleKernel {
  using Blend = typename Layout<Eq>::Blend;
  using Value = typename Target::value_type;

  In<Target, Blend::size> in_equilibrium;
  Out<Target, Blend::size> blend;

  CRKFR_FUNCTION void operator()(const Crew<Target>& crew, Arena<Value> /*unused*/,
                                 int batch) const {
    crew.once([&] {
      const auto least = in_equilibrium[batch].load(0);
      auto own = blend[batch].load(0);
      own[Blend::alpha] -= 0.1 * min(least[Blend::alpha], 1 - own[Blend::alpha]);
      blend[batch].store(0, max(own, least));
    });
  }
};

/// Takes what the step does to the equilibrium off the new state, and off the subcell update that
/// the limiters fall back on. The order of the sums gives the equilibrium back bit for bit.
template <class Eq, class Target>
struct RestoreKernel {
  using M = Model<Eq>;
  using Blend = typename Layout<Eq>::Blend;
  using Value = typename Target::value_type;
  static constexpr int variables = M::variables;

  Scheme<Eq, Target> scheme;
  In<Target, M::state_size> equilibrium;
  In<Target, M::state_size> stepped;
  In<Target, variables> stepped_low;
  In<Target, Blend::size> in_equilibrium;
  In<Target, Blend::size> blend;
  Out<Target, M::state_size> next;
  Out<Target, variables> low;

  CRKFR_FUNCTION void operator()(const Crew<Target>& crew, Arena<Value> /*unused*/,
                                 int batch) const {
    const bool has_risk =
        scheme.options.limited && any(blend[batch](Blend::treatment) >= Treatment::at_risk);
    crew.each_once(scheme.grid.shape.nodes(), [&](int node) {
      const auto steady = equilibrium[batch].template load<variables>(node);
      const auto moved = stepped[batch].template load<variables>(node);
      const auto u = next[batch].load(node);
      next[batch].store(node, steady + (slice<variables>(u) - moved));
      if (!has_risk) return;

      const auto has_own = in_equilibrium[batch](Blend::treatment) >= Treatment::troubled;
      const auto safe = low[batch].load(node);
      const auto restored = steady + (safe - select(has_own, stepped_low[batch].load(node), moved));
      // Where the flow has left much less than the equilibrium holds, positivity comes first.
      low[batch].store(node,
                       select(scheme.model.is_admissible(replaced(u, restored)), restored, safe));
    });
  }
};

}  // namespace crkfr::detail
