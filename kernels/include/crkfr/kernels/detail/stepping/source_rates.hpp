#pragma once

// What the time loop has to know of a source: how fast it is, and whether the mesh resolves it.

#include <crkfr/kernels/detail/fields/fields.hpp>
#include <crkfr/kernels/detail/implicit/linearisation.hpp>

namespace crkfr::detail {

/// The source of an equation with a `solve` of its own need not take dual numbers.
template <class Eq>
inline constexpr bool has_source_rate = has_source<Eq> &&
                                        (!has_solve<Eq> || has_stiff_components<Eq>);

/// Estimates the largest eigenvalue of the Jacobian J of the source, at each element's mean. The
/// squares of all of them add up to the sum of J_ij J_ji, whose terms are free of all units but
/// time.
template <class Eq, class Target>
struct SourceRateKernel {
  using L = Layout<Eq>;
  using Value = typename Target::value_type;
  static constexpr int count = stiff_count<Eq>;

  Scheme<Eq, Target> scheme;
  In<Target, L::Summary::size> summaries;
  Out<Target, L::Diagnostics::size> diagnostics;

  CRKFR_FUNCTION void operator()(const Crew<Target>& crew, Arena<Value> /*unused*/,
                                 int batch) const {
    crew.once([&] {
      Vec<Value, count * count> slopes;
      take_jacobian(scheme.given_model.equation,
                    summaries[batch].template load<L::M::state_size>(0), slopes);
      Value squares = 0;
      for (int i = 0; i < count; ++i) {
        for (int j = 0; j < count; ++j)
          squares += abs(slopes[i * count + j] * slopes[j * count + i]);
      }
      diagnostics[batch](L::Diagnostics::source_rate) = sqrt(squares);
    });
  }
};

/// Where burnt and fresh gas meet, finds how much burns while a wave goes from node to node.
template <class Eq, class Target>
struct ThinnessKernel {
  using L = Layout<Eq>;
  using Value = typename Target::value_type;
  static constexpr int state_size = L::M::state_size;

  Scheme<Eq, Target> scheme;
  In<Target, state_size> state;
  In<Target, L::Summary::size> summaries;
  Out<Target, L::Diagnostics::size> diagnostics;

  CRKFR_FUNCTION void operator()(const Crew<Target>& crew, Arena<Value> /*unused*/,
                                 int batch) const {
    crew.once([&] {
      const auto& grid = scheme.grid;
      const int nodes = grid.shape.nodes();
      // Only a limiter fetches the means beyond a rank or a boundary.
      const int neighbours = scheme.options.limited ? grid.sides : 0;
      Value least_fuel = 1;
      Value most_fuel = 0;
      Value fastest = 0;
      for (int i = 0; i < nodes + neighbours; ++i) {
        const auto reaction = scheme.given_model.equation.front_reaction(
            i < nodes ? state[batch].load(i)
                      : grid.across(batch, i - nodes)
                            .template load<state_size>(summaries, grid.element_rows()));
        least_fuel = min(reaction.fuel, least_fuel);
        most_fuel = max(reaction.fuel, most_fuel);
        fastest = max(reaction.rate, fastest);
      }
      const Value node_rate = diagnostics[batch](L::Diagnostics::wave_rate) *
                              (static_cast<double>(grid.shape.length()) / Eq::dimension);
      diagnostics[batch](L::Diagnostics::thinness) =
          select(most_fuel > 4 * abs(least_fuel) + 0.01, fastest / node_rate, Value(0));
    });
  }
};

/// Only a source that the tableau treats explicitly gets a rate.
template <class Eq, class Target>
void launch_source_rates([[maybe_unused]] const typename Target::execution_space& space,
                         [[maybe_unused]] const Scheme<Eq, Target>& scheme,
                         [[maybe_unused]] const Fields<Eq, Target>& fields) {
  if constexpr (has_source_rate<Eq>) {
    if (!scheme.options.has_source || scheme.options.is_implicit) return;
    launch_crews<Target>(
        "crkfr::source_rates", space, scheme.grid.batches, 1, scheme.options.team_size,
        SourceRateKernel<Eq, Target>{scheme, fields.summaries, fields.diagnostics});
  }
}

template <class Eq, class Target>
void launch_thinness([[maybe_unused]] const typename Target::execution_space& space,
                     [[maybe_unused]] const Scheme<Eq, Target>& scheme,
                     [[maybe_unused]] const Fields<Eq, Target>& fields) {
  if constexpr (has_front_reaction<Eq>) {
    if (!scheme.options.probes_reaction) return;
    launch_crews<Target>(
        "crkfr::source_rates", space, scheme.grid.batches, 1, scheme.options.team_size,
        ThinnessKernel<Eq, Target>{scheme, fields.u, fields.summaries, fields.diagnostics});
  }
}

}  // namespace crkfr::detail
