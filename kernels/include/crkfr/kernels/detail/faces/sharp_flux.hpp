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

/// The solver works along an axis, so a curved mesh has to turn the states for it.
template <class Eq>
inline constexpr bool takes_riemann_flux = offers_riemann_flux<Eq> &&
                                           (!is_curved<Eq> ||
                                            (offers_reflect<Eq> && (!Model<Eq>::solves_for_g ||
                                                                    has_differentiated_flips<Eq>)));

template <class Eq, class T, int N>
CRKFR_FUNCTION auto solved_flux(const Model<Eq>& model, const Vec<T, Eq::dimension>& n,
                                const Vec<T, N>& a, const Vec<T, N>& b) {
  using M = Model<Eq>;
  const Frame<T, M::dimension> frame(n);
  const auto solved = model.equation.riemann_flux(0, model.into(frame, a), model.into(frame, b));
  auto g = model.g(n, 0.5 * (model.conserved_state(a) + model.conserved_state(b)));
  if constexpr (M::solves_for_g) {
    // Each component of g is a scalar, or one of a vector, of which the solver has the normal part.
    unrolled<M::axis_g_size>([&](int c) {
      const auto of_axes = make_vec<M::dimension>([&](int d) { return g[d * M::axis_g_size + c]; });
      const T& found = solved[M::variables + c];
      unrolled<M::dimension>([&](int d) {
        g[d * M::axis_g_size + c] =
            Eq::differentiated_flips(c)
                ? of_axes[d] + frame.unit[d] * (found - dot(frame.unit, of_axes))
                : found;
      });
    });
  }
  return join(frame.length * model.out_of(frame, slice<M::variables>(solved)), g);
}

template <class Eq, class T, int N, class Direction>
CRKFR_FUNCTION auto solved_face(const Model<Eq>& model, const Direction& direction,
                                const Vec<T, N>& a, const Vec<T, N>& b) {
  if constexpr (Model<Eq>::has_bed) {
    const Sill<Eq, T> sill(model.conserved_state(a), model.conserved_state(b));
    return sill.face(model, direction,
                     solved_flux(model, direction, model.primitive_state(sill.above[0]),
                                 model.primitive_state(sill.above[1])));
  } else {
    return solved_flux(model, direction, a, b);
  }
}

/// What a face between two states in primitive variables holds under the sharp limiter: the
/// equation's Riemann solver, moved towards the Rusanov flux by `guard`.
///
/// A solver that keeps contacts does not damp the noise that a strong shock sheds, neither across
/// the shock nor along it.
template <class Eq, class T, int N, class Direction>
CRKFR_DETAIL_OUTLINED auto sharp_flux(const Model<Eq>& model, Direction direction,
                                      const Vec<T, N>& a, const Vec<T, N>& b,
                                      [[maybe_unused]] const T& guard, const T& dt) {
  const auto robust = [&] {
    return subcell_flux(model, direction, model.conserved_state(a), model.conserved_state(b), dt);
  };
  if constexpr (takes_riemann_flux<Eq>) {
    const auto sharp =
        along<Eq::dimension>(direction, [&](const auto& d) { return solved_face(model, d, a, b); });
    return any(guard > 0) ? mix(sharp, robust(), guard) : sharp;
  } else {
    return robust();
  }
}

}  // namespace crkfr::detail
