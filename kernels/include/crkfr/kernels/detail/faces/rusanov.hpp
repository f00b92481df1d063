#pragma once

#include <crkfr/kernels/detail/model.hpp>

namespace crkfr::detail {

/// What a face between states `a` (below) and `b` holds: the Rusanov flux, and g of their mean.
/// Both sides share it, and each multiplies g by its own B.
template <class Eq, class T, int N, int V>
CRKFR_FUNCTION auto rusanov(const Model<Eq>& model, int axis, const Vec<T, N>& a,
                            const Vec<T, N>& b, const Vec<T, V>& flux_a, const Vec<T, V>& flux_b,
                            const T& speed, [[maybe_unused]] const T& dt) {
  auto speeds = make_vec<V>([&](int) { return speed; });
  if constexpr (has_dissipation<Eq>) speeds = model.equation.dissipation(axis, a, b, speed, dt);
  const auto flux =
      make_vec<V>([&](int v) { return 0.5 * (flux_a[v] + flux_b[v] - speeds[v] * (b[v] - a[v])); });
  return join(flux, model.g(axis, 0.5 * (a + b)));
}

/// The same between two subcell states. With it the subcell update is admissible.
template <class Eq, class T, int N>
CRKFR_DETAIL_OUTLINED auto subcell_flux(const Model<Eq>& model, int axis, const Vec<T, N>& a,
                                        const Vec<T, N>& b, const T& dt) {
  return along<Eq::dimension>(axis, [&](int d) {
    const T speed = sum(max(model.speeds(d, a), model.speeds(d, b)));
    return rusanov(model, d, a, b, model.f(d, a), model.f(d, b), speed, dt);
  });
}

/// A face's flux as the side with state `own` sees it: f + B(own) (g - g(own)).
template <class Eq, class T, int N, int F>
CRKFR_FUNCTION auto seen_from(const Model<Eq>& model, int axis, const Vec<T, N>& own,
                              const Vec<T, F>& face) {
  constexpr int variables = Eq::variables;
  const auto jump = slice<F - variables>(face, variables) - model.g(axis, own);
  return model.contract(axis, own, join(slice<variables>(face), jump));
}

}  // namespace crkfr::detail
