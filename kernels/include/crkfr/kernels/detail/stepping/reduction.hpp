#pragma once

#include <crkfr/kernels/detail/fields/fields.hpp>

namespace crkfr::detail {

/// The findings of all elements in one: what the host learns from a step.
template <int Constraints>
struct Outlook {
  // Maxima.
  static constexpr int wave_rate = 0;
  static constexpr int subcell_rate = 1;
  static constexpr int drift_rate = 2;
  static constexpr int boundary_rate = 3;  ///< at any time within the step
  static constexpr int amplitude = 4;
  static constexpr int alpha = 5;
  static constexpr int fault = 6;
  static constexpr int negated_minima = 7;
  // Sums of whole numbers, which are exact in any order.
  static constexpr int maxima = negated_minima + Constraints;
  static constexpr int blended = maxima;
  static constexpr int tolerated = maxima + 1;
  static constexpr int size = maxima + 2;

  double values[size];
};

template <class Eq, class Target>
struct OutlookKernel {
  using M = Model<Eq>;
  using L = Layout<Eq>;
  using Findings = typename L::Findings;
  using value_type = Outlook<M::constraint_count>;
  using O = value_type;

  Fields<Eq, Target> fields;
  bool measures_amplitude;

  KOKKOS_FUNCTION void init(O& result) const {
    result = {};
    unrolled<M::constraint_count>(
        [&](int k) { result.values[O::negated_minima + k] = -Limits<Scalar>::huge; });
  }

  KOKKOS_FUNCTION void join(CRKFR_DETAIL_JOINED O& result,
                            const CRKFR_DETAIL_JOINED O& other) const {
    for (int i = 0; i < O::size; ++i) {
      const double a = result.values[i];
      const double b = other.values[i];
      result.values[i] = i < O::maxima ? max(b, a) : a + b;
    }
  }

  KOKKOS_FUNCTION void operator()(std::int64_t index, O& result) const {
    const auto batch = static_cast<int>(index);
    const int ghost = batch - fields.grid.batches;
    const int lanes = ghost >= 0 || (batch + 1) * Target::lanes <= fields.grid.elements
                          ? Target::lanes
                          : fields.grid.elements % Target::lanes;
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
      const auto rates = fields.boundary_rates[ghost].load(0);
      raise(O::wave_rate, rates[0]);
      raise(O::subcell_rate, rates[0]);
      raise(O::boundary_rate, rates[1]);
      raise(O::amplitude, rates[2]);
      return;
    }
    const auto findings = fields.findings[batch].load(0);
    raise(O::wave_rate, findings[Findings::wave_rate]);
    raise(O::subcell_rate, sum(slice<M::dimension>(findings, Findings::subcell_rates)));
    raise(O::drift_rate, findings[Findings::drift_rate]);
    raise(O::fault, findings[Findings::fault]);
    count(O::tolerated, findings[Findings::tolerated]);
    unrolled<M::constraint_count>(
        [&](int k) { raise(O::negated_minima + k, -findings[Findings::minima + k]); });
    if (fields.options.limited) {
      raise(O::alpha, fields.blend[batch](L::Blend::alpha));
      count(O::blended, fields.blend[batch](L::Blend::alpha));
    }
    for (int v = 0; v < M::variables && measures_amplitude; ++v) {
      raise(O::amplitude, abs(fields.notes[batch](L::Notes::mean + v)));
    }
  }
};

/// The one point in a step at which the host waits for the device.
template <class Eq, class Target>
auto reduce_findings(const typename Target::execution_space& space,
                     const Fields<Eq, Target>& fields, bool measures_amplitude) {
  Outlook<Model<Eq>::constraint_count> result{};
  Kokkos::parallel_reduce("crkfr::outlook",
                          light_range(space, fields.grid.batches + fields.grid.boundary_batches),
                          OutlookKernel<Eq, Target>{fields, measures_amplitude}, result);
  return result;
}

}  // namespace crkfr::detail
