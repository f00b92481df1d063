#pragma once

#include <crkfr/kernels/detail/faces/sill.hpp>
#include <crkfr/kernels/detail/model.hpp>

namespace crkfr::detail {

/// The speed with which the Rusanov flux damps each variable.
template <class Eq, class T, int N, class Direction>
CRKFR_FUNCTION auto damping_speeds([[maybe_unused]] const Model<Eq>& model,
                                   [[maybe_unused]] const Direction& direction,
                                   [[maybe_unused]] const Vec<T, N>& a,
                                   [[maybe_unused]] const Vec<T, N>& b, const T& speed,
                                   [[maybe_unused]] const T& dt) {
  if constexpr (!has_dissipation<Eq>) {
    return make_vec<Eq::variables>([&](int) { return speed; });
  } else if constexpr (is_curved<Eq>) {
    const T length = max(Bearing(direction).length, Limits<T>::tiny);
    return length *
           model.across(direction, a, b,
                        [&](int d, const Vec<T, N>& below, const Vec<T, N>& above) {
                          return model.equation.dissipation(d, below, above, speed / length, dt);
                        });
  } else {
    return model.equation.dissipation(direction, a, b, speed, dt);
  }
}

/// What a face between states `a` (below) and `b` holds: the Rusanov flux, and g of their mean.
/// Both sides share it, and each multiplies g by its own B.
template <class Eq, class T, int N, int V, class Direction>
CRKFR_FUNCTION auto rusanov(const Model<Eq>& model, Direction direction, const Vec<T, N>& a,
                            const Vec<T, N>& b, const Vec<T, V>& flux_a, const Vec<T, V>& flux_b,
                            const T& speed, const T& dt) {
  const auto speeds = damping_speeds(model, direction, a, b, speed, dt);
  const auto flux =
      make_vec<V>([&](int v) { return 0.5 * (flux_a[v] + flux_b[v] - speeds[v] * (b[v] - a[v])); });
  return join(flux, model.g(direction, 0.5 * (a + b)));
}

/// All that a face holds, with the Rusanov flux.
template <class Eq, class T, int N, int V, class Direction>
CRKFR_FUNCTION auto rusanov_face(const Model<Eq>& model, Direction direction, const Vec<T, N>& a,
                                 const Vec<T, N>& b, const Vec<T, V>& flux_a,
                                 const Vec<T, V>& flux_b, const T& speed, const T& dt) {
  if constexpr (Model<Eq>::has_bed) {
    const Sill<Eq, T> sill(a, b);
    // The margin keeps round-off from drawing water out of a dry side.
    return sill.face(
        model, direction,
        rusanov(model, direction, sill.above[0], sill.above[1], sill.shares[0] * flux_a,
                sill.shares[1] * flux_b, (1 + 16 * Limits<T>::epsilon) * speed, dt));
  } else {
    return rusanov(model, direction, a, b, flux_a, flux_b, speed, dt);
  }
}

/// The same between two subcell states. With it the subcell update is admissible.
template <class Eq, class T, int N, class Direction>
CRKFR_DETAIL_OUTLINED auto subcell_flux(const Model<Eq>& model, Direction direction,
                                        const Vec<T, N>& a, const Vec<T, N>& b, const T& dt) {
  return along<Eq::dimension>(direction, [&](const auto& d) {
    const T speed = sum(max(model.speeds(d, a), model.speeds(d, b)));
    return rusanov_face(model, d, a, b, model.f(d, a), model.f(d, b), speed, dt);
  });
}

}  // namespace crkfr::detail
