#pragma once

#include <crkfr/kernels/detail/model.hpp>

namespace crkfr::detail {

/// Finds out whether a wave of the state `u` runs against the sense `outward` of `direction`.
///
/// An equation gives only its largest speed, so this applies Chebyshev polynomials of the Jacobian
/// f' + B g' to a small disturbance. They stay bounded on the speeds of waves that leave, and grow
/// exponentially on one that enters at more than about a hundredth of the largest speed.
template <class Eq, class T, class Direction>
struct WaveProbe {
  using M = Model<Eq>;
  using State = Vec<T, M::state_size>;
  using Variables = Vec<T, M::variables>;

  static constexpr int first_comparison = 8;
  static constexpr int highest_degree = 64;
  /// Doubling the degree multiplies a disturbance by far less, even if waves coincide.
  static constexpr double telling_growth = 100;
  /// The polynomials are bounded between these multiples of `speed`, which may be an estimate.
  static constexpr double slowest = -0.002;
  static constexpr double fastest = 1.5;

  const M& model;
  Direction direction;
  int outward;
  State u;
  /// The largest wave speed of `u`; positive.
  T speed;

  [[nodiscard]] CRKFR_FUNCTION auto finds_entering_wave() const {
    const auto flux = flux_of(u);
    Variables before = disturbance(slice<M::variables>(flux));
    Variables now = mapped(before, flux);
    // Each variable is compared with its own past, so that units do not matter.
    Variables largest = absolute(before);
    Variables bound{};
    auto enters = speed < 0;
    for (int degree = 1; degree < highest_degree; ++degree) {
      largest = max(largest, absolute(now));
      if (degree >= first_comparison && (degree & (degree - 1)) == 0) {
        bound = T(telling_growth) * largest;
      }
      const Variables next = T(2) * mapped(now, flux) - before;
      before = now;
      now = next;
      unrolled<M::variables>(
          [&](int v) { enters = enters || (bound[v] > 0 && abs(now[v]) > bound[v]); });
    }
    return enters || !is_finite(now);
  }

  static CRKFR_FUNCTION Variables absolute(const Variables& a) { return max(a, T(-1) * a); }

  /// Of the size of each variable, in proportions that no wave is likely to have.
  [[nodiscard]] CRKFR_FUNCTION Variables disturbance(const Variables& flux) const {
    constexpr double share = Limits<T>::single ? 1e-4 : 1e-8;
    Variables sizes = absolute(slice<M::variables>(u)) + (1 / speed) * absolute(flux);
    if constexpr (has_magnitudes<Eq>) {
      sizes = sizes + absolute(slice<M::variables>(model.equation.magnitudes(u)));
    }
    const auto has_size = sum(sizes) > Limits<T>::tiny / share;
    return make_vec<M::variables>([&](int v) {
      return T(share * (v % 2 == 0 ? 1 : -1) / (1 + 0.37 * v)) * select(has_size, sizes[v], T(1));
    });
  }

  /// The Jacobian times `change`, with the speeds of waves that leave mapped to [-1, 1].
  [[nodiscard]] CRKFR_DETAIL_OUTLINED Variables mapped(const Variables& change,
                                                       const Vec<T, M::flux_size>& flux) const {
    const auto difference = flux_of(replaced(u, slice<M::variables>(u) + change)) - flux;
    const Variables product = along<M::dimension>(
        direction, [&](const auto& d) { return model.contract(d, u, difference); });
    return (T(2 * outward / (fastest - slowest)) / speed) * product -
           T((fastest + slowest) / (fastest - slowest)) * change;
  }

  [[nodiscard]] CRKFR_DETAIL_OUTLINED Vec<T, M::flux_size> flux_of(const State& state) const {
    return along<M::dimension>(direction, [&](const auto& d) { return model.flux(d, state); });
  }
};

}  // namespace crkfr::detail
