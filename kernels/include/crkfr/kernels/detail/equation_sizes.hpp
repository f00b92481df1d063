#pragma once

// The sizes and the properties that follow from an equation's optional members.

#include <crkfr/core/equation_types.hpp>
#include <crkfr/core/vec.hpp>
#include <crkfr/kernels/equation.hpp>

#include <utility>

namespace crkfr::detail {

template <class Eq>
constexpr int coefficient_count() {
  if constexpr (has_coefficients<Eq>) {
    return Eq::coefficients;
  } else {
    return 0;
  }
}

template <class Eq>
constexpr int auxiliary_count() {
  if constexpr (has_auxiliaries<Eq>) {
    return Eq::auxiliaries;
  } else {
    return 0;
  }
}

template <class Eq>
constexpr int fraction_count() {
  if constexpr (has_mass_fractions<Eq>) {
    return Eq::mass_fractions;
  } else {
    return 0;
  }
}

template <class Eq>
constexpr int bed_position() {
  if constexpr (has_bed_index<Eq>) {
    static_assert(
        Eq::bed_index >= Eq::variables && Eq::bed_index < Eq::variables + coefficient_count<Eq>(),
        "crkfr: `bed_index` must be the place of a coefficient in the state");
    return Eq::bed_index;
  } else {
    return 0;
  }
}

template <class Eq>
constexpr auto constraint_list() {
  if constexpr (has_constraint_list<Eq>) {
    return Eq::constraint_list();
  } else {
    return Vec<Constraint, 0>{};
  }
}

template <class Eq>
constexpr int bound_count() {
  if constexpr (offers_linear_bounds<Eq>) {
    using State = Vec<Scalar, Eq::variables + coefficient_count<Eq>()>;
    return decltype(std::declval<const Eq&>().linear_bounds(State{}))::size;
  } else {
    return 0;
  }
}

template <class Eq>
constexpr bool g_is_linear() {
  if constexpr (has_differentiated_is_linear<Eq>) {
    return Eq::differentiated_is_linear;
  } else {
    return false;
  }
}

/// Bit k says whether constraint k has the property. The bounds that follow them have them all.
template <class Eq>
constexpr unsigned constraint_bits(bool Constraint::*property) {
  constexpr auto list = constraint_list<Eq>();
  unsigned bits = ((1U << bound_count<Eq>()) - 1) << list.size;
  for (int k = 0; k < list.size; ++k) bits |= (list[k].*property ? 1U : 0U) << k;
  return bits;
}

template <class T>
CRKFR_FUNCTION Vec<T, 1> as_vec(const T& x) {
  return {x};
}
template <class T, int N>
CRKFR_FUNCTION Vec<T, N> as_vec(const Vec<T, N>& x) {
  return x;
}

template <class Eq>
constexpr int g_count() {
  if constexpr (has_differentiated<Eq>) {
    using State = Vec<Scalar, Eq::variables + coefficient_count<Eq>()>;
    return decltype(std::declval<const Eq&>().differentiated(0, State{}))::size;
  } else {
    return 0;
  }
}

/// Whether the equation's Riemann solver gives the g of a face too, after the flux.
template <class Eq>
constexpr bool solves_for_g() {
  if constexpr (offers_riemann_flux<Eq>) {
    using State = Vec<Scalar, Eq::variables + coefficient_count<Eq>()>;
    return decltype(std::declval<const Eq&>().riemann_flux(0, State{}, State{}))::size >
           Eq::variables;
  } else {
    return false;
  }
}

template <class Eq>
inline constexpr bool indicator_is_positive = has_indicator<Eq>&& has_constraints<Eq>;

}  // namespace crkfr::detail
