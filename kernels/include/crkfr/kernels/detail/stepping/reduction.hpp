#pragma once

#include <crkfr/kernels/detail/fields/fields.hpp>
#include <crkfr/kernels/detail/stepping/source_rates.hpp>

namespace crkfr::detail {

/// The diagnostics of all elements in one: what the host learns from a step.
template <int Constraints, int Fractions>
struct Reduction {
  // Maxima.
  static constexpr int wave_rate = 0;
  static constexpr int subcell_rate = 1;
  static constexpr int drift_rate = 2;
  static constexpr int boundary_rate = 3;  ///< at any time within the step
  static constexpr int amplitude = 4;
  static constexpr int alpha = 5;
  static constexpr int fault = 6;
  static constexpr int source_rate = 7;
  static constexpr int thinness = 8;
  static constexpr int wave_enters =
      9;  ///< by Side; or first, one more than the number of a named boundary
  static constexpr int negated_minima = wave_enters + 6;
  /// Of the mass fractions, negated likewise: at the nodes, and in the given boundary states.
  static constexpr int extremes = negated_minima + Constraints;
  static constexpr int given_extremes = extremes + 2 * Fractions;
  // Sums of whole numbers, which are exact in any order.
  static constexpr int maxima = given_extremes + 2 * Fractions;
  static constexpr int blended = maxima;
  static constexpr int tolerated = maxima + 1;
  static constexpr int size = maxima + 2;

  double values[size];
};

template <class Eq, class Target>
struct ReductionKernel {
  using M = Model<Eq>;
  using L = Layout<Eq>;
  using Diagnostics = typename L::Diagnostics;
  using value_type = Reduction<M::constraint_count, M::fraction_count>;
  using Reduced = value_type;

  Scheme<Eq, Target> scheme;
  bool measures_amplitude;
  In<Target, Diagnostics::size> diagnostics;
  In<Target, L::Summary::size> summaries;
  In<Target, L::Blend::size> blend;
  In<Target, L::BoundaryRates::size> boundary_rates;

  KOKKOS_FUNCTION void init(Reduced& result) const {
    result = {};
    unrolled<Reduced::maxima - Reduced::negated_minima>(
        [&](int k) { result.values[Reduced::negated_minima + k] = -Limits<Scalar>::huge; });
  }

  KOKKOS_FUNCTION void join(CRKFR_DETAIL_JOINED Reduced& result,
                            const CRKFR_DETAIL_JOINED Reduced& other) const {
    for (int i = 0; i < Reduced::size; ++i) {
      const double a = result.values[i];
      const double b = other.values[i];
      result.values[i] = i < Reduced::maxima ? max(b, a) : a + b;
    }
  }

  KOKKOS_FUNCTION void operator()(std::int64_t index, Reduced& result) const {
    const auto batch = static_cast<int>(index);
    const int ghost = batch - scheme.grid.batches;
    const int lanes = ghost >= 0 || (batch + 1) * Target::lanes <= scheme.grid.elements
                          ? Target::lanes
                          : scheme.grid.elements % Target::lanes;
    const auto raise = [&](int i, const typename Target::value_type& pack) {
      for (int lane = 0; lane < lanes; ++lane) {
        result.values[i] = max(static_cast<double>(pack[lane]), result.values[i]);
      }
    };
    const auto count = [&](int i, const typename Target::value_type& pack) {
      for (int lane = 0; lane < lanes; ++lane) {
        result.values[i] += static_cast<double>(pack[lane]) > 0 ? 1 : 0;
      }
    };

    if (ghost >= 0) {
      using Rates = typename L::BoundaryRates;
      const auto rates = boundary_rates[ghost].load(0);
      raise(Reduced::wave_rate, rates[Rates::at_end]);
      raise(Reduced::subcell_rate, rates[Rates::at_end]);
      raise(Reduced::boundary_rate, rates[Rates::largest]);
      raise(Reduced::amplitude, rates[Rates::amplitude]);
      unrolled<2 * M::fraction_count>(
          [&](int k) { raise(Reduced::given_extremes + k, -rates[Rates::extremes + k]); });
      const int boundary = scheme.grid.boundary_of(ghost);
      if constexpr (M::is_curved)
        raise(Reduced::wave_enters, (boundary + 1) * rates[Rates::wave_enters]);
      unrolled<M::is_curved ? 0 : 2 * M::dimension>([&](int side) {
        if (side == boundary) raise(Reduced::wave_enters + side, rates[Rates::wave_enters]);
      });
      return;
    }
    const auto own = diagnostics[batch].load(0);
    raise(Reduced::wave_rate, own[Diagnostics::wave_rate]);
    raise(Reduced::subcell_rate, sum(slice<M::dimension>(own, Diagnostics::subcell_rates)));
    raise(Reduced::drift_rate, own[Diagnostics::drift_rate]);
    raise(Reduced::fault, own[Diagnostics::fault]);
    if constexpr (has_source_rate<Eq>) {
      if (scheme.options.has_source && !scheme.options.is_implicit)
        raise(Reduced::source_rate, own[Diagnostics::source_rate]);
    }
    if constexpr (has_front_reaction<Eq>) {
      if (scheme.options.probes_reaction) raise(Reduced::thinness, own[Diagnostics::thinness]);
    }
    count(Reduced::tolerated, own[Diagnostics::tolerated]);
    unrolled<M::constraint_count>(
        [&](int k) { raise(Reduced::negated_minima + k, -own[Diagnostics::minima + k]); });
    unrolled<2 * M::fraction_count>(
        [&](int k) { raise(Reduced::extremes + k, -own[Diagnostics::extremes + k]); });
    if (scheme.options.limited) {
      raise(Reduced::alpha, blend[batch](L::Blend::alpha));
      count(Reduced::blended, blend[batch](L::Blend::alpha));
    }
    for (int v = 0; v < scheme.options.amplitude_variables && measures_amplitude; ++v) {
      raise(Reduced::amplitude, abs(summaries[batch](L::Summary::mean + v)));
    }
  }
};

/// The one point in a step at which the host waits for the device.
template <class Eq, class Target>
auto reduce_diagnostics(const typename Target::execution_space& space,
                        const Scheme<Eq, Target>& scheme, const Fields<Eq, Target>& fields,
                        bool measures_amplitude) {
  typename ReductionKernel<Eq, Target>::Reduced result{};
  Kokkos::parallel_reduce(
      "crkfr::reduction", light_range(space, scheme.grid.batches + scheme.grid.boundary_batches),
      ReductionKernel<Eq, Target>{scheme, measures_amplitude, fields.diagnostics, fields.summaries,
                                  fields.blend, fields.boundary_rates},
      result);
  return result;
}

}  // namespace crkfr::detail
