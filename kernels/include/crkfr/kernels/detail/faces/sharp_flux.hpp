#pragma once

#include <crkfr/kernels/detail/faces/rusanov.hpp>
#include <crkfr/kernels/detail/limiting/admissibility.hpp>

namespace crkfr::detail {

template <class Eq, class T, int N>
CRKFR_FUNCTION auto solved_flux(const Model<Eq>& model, int axis, const Vec<T, N>& a,
                                const Vec<T, N>& b) {
  if constexpr (Model<Eq>::solves_for_g) {
    return model.equation.riemann_flux(axis, a, b);
  } else {
    return join(model.equation.riemann_flux(axis, a, b),
                model.g(axis, 0.5 * (model.conserved_state(a) + model.conserved_state(b))));
  }
}

template <class Eq, class T, int N>
CRKFR_FUNCTION auto solved_face(const Model<Eq>& model, int axis, const Vec<T, N>& a,
                                const Vec<T, N>& b) {
  if constexpr (Model<Eq>::has_bed) {
    const Sill<Eq, T> sill(model.conserved_state(a), model.conserved_state(b));
    return sill.face(model, axis,
                     solved_flux(model, axis, model.primitive_state(sill.above[0]),
                                 model.primitive_state(sill.above[1])));
  } else {
    return solved_flux(model, axis, a, b);
  }
}

/// What a face between two states in primitive variables holds under the sharp limiter: the
/// equation's Riemann solver, moved towards the Rusanov flux by `guard`.
///
/// A solver that keeps contacts does not damp the noise that a strong shock sheds, neither across
/// the shock nor along it.
template <class Eq, class T, int N>
CRKFR_DETAIL_OUTLINED auto sharp_flux(const Model<Eq>& model, int axis, const Vec<T, N>& a,
                                      const Vec<T, N>& b, [[maybe_unused]] const T& guard,
                                      const T& dt) {
  const auto robust = [&] {
    return subcell_flux(model, axis, model.conserved_state(a), model.conserved_state(b), dt);
  };
  if constexpr (offers_riemann_flux<Eq>) {
    const auto sharp =
        along<Eq::dimension>(axis, [&](int d) { return solved_face(model, d, a, b); });
    return any(guard > 0) ? mix(sharp, robust(), guard) : sharp;
  } else {
    return robust();
  }
}

}  // namespace crkfr::detail
