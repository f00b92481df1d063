#pragma once

// What the kernels ask of an equation. docs/embedding.md lists the optional members.

#include <crkfr/core/equation_types.hpp>
#include <crkfr/core/pack.hpp>
#include <crkfr/core/vec.hpp>

#include <concepts>
#include <string>
#include <type_traits>
#include <vector>

namespace crkfr {
namespace detail {

// Members are found by name alone. A member with a wrong signature is then a compile error,
// and not an optional term that is silently left out.
#define CRKFR_DETAIL_MEMBER(name)                          \
  struct Named_##name {                                    \
    int name;                                              \
  };                                                       \
  template <class Eq>                                      \
  struct Clash_##name : Eq, Named_##name {};               \
  template <class Eq>                                      \
  concept lacks_##name = requires(Clash_##name<Eq> both) { \
    both.name;                                             \
  };                                                       \
  template <class Eq>                                      \
  inline constexpr bool has_##name = !lacks_##name<Eq>;

// NOLINTBEGIN(bugprone-macro-parentheses)
CRKFR_DETAIL_MEMBER(dimension)
CRKFR_DETAIL_MEMBER(variables)
CRKFR_DETAIL_MEMBER(conserved_names)
CRKFR_DETAIL_MEMBER(flux)
CRKFR_DETAIL_MEMBER(wave_speed)
CRKFR_DETAIL_MEMBER(coefficients)
CRKFR_DETAIL_MEMBER(auxiliaries)
CRKFR_DETAIL_MEMBER(differentiated)
CRKFR_DETAIL_MEMBER(nonconservative)
CRKFR_DETAIL_MEMBER(source)
CRKFR_DETAIL_MEMBER(has_source)
CRKFR_DETAIL_MEMBER(is_stiff)
CRKFR_DETAIL_MEMBER(stiff_components)
CRKFR_DETAIL_MEMBER(solve)
CRKFR_DETAIL_MEMBER(front_reaction)
CRKFR_DETAIL_MEMBER(constraints)
CRKFR_DETAIL_MEMBER(constraint_list)
CRKFR_DETAIL_MEMBER(indicator)
CRKFR_DETAIL_MEMBER(magnitudes)
CRKFR_DETAIL_MEMBER(primitive_names)
CRKFR_DETAIL_MEMBER(to_primitive)
CRKFR_DETAIL_MEMBER(to_conserved)
CRKFR_DETAIL_MEMBER(flips_at_wall)
CRKFR_DETAIL_MEMBER(flips_at_threaded_wall)
CRKFR_DETAIL_MEMBER(flips_at_open_side)
CRKFR_DETAIL_MEMBER(solenoidal_field)
CRKFR_DETAIL_MEMBER(outlet_variables)
CRKFR_DETAIL_MEMBER(outlet_state)
CRKFR_DETAIL_MEMBER(relaxes_sound)
CRKFR_DETAIL_MEMBER(begin_step)
CRKFR_DETAIL_MEMBER(drift_speed)
CRKFR_DETAIL_MEMBER(dissipation)
CRKFR_DETAIL_MEMBER(differentiated_is_linear)
CRKFR_DETAIL_MEMBER(riemann_flux)
CRKFR_DETAIL_MEMBER(shock_strength)
CRKFR_DETAIL_MEMBER(primitive_scales)
CRKFR_DETAIL_MEMBER(linear_bounds)
CRKFR_DETAIL_MEMBER(acceleration_source)
CRKFR_DETAIL_MEMBER(mass_fractions)
CRKFR_DETAIL_MEMBER(bed_index)
CRKFR_DETAIL_MEMBER(reflect)
CRKFR_DETAIL_MEMBER(differentiated_flips)
CRKFR_DETAIL_MEMBER(momentum_flux)

// NOLINTEND(bugprone-macro-parentheses)
#undef CRKFR_DETAIL_MEMBER

template <class Class, class Member>
Class* class_of(Member Class::*);

/// Whether `member` comes from a base class, and `flux` from one that derives from it.
template <class Member, class Flux>
inline constexpr bool is_outdated =
    !std::is_same_v<Member, Flux> && std::is_convertible_v<Flux, Member>;

// An equation may derive from a built-in one and replace its flux. What it inherits for the sharp
// limiter, for gravity and for curved meshes then describes another system, and is left out.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define CRKFR_DETAIL_OFFERS(name)                                                        \
  template <class Eq>                                                                    \
  concept inherits_##name = is_outdated<decltype(class_of(&Eq::template name<Scalar>)),  \
                                        decltype(class_of(&Eq::template flux<Scalar>))>; \
  template <class Eq>                                                                    \
  inline constexpr bool offers_##name = has_##name<Eq> && !inherits_##name<Eq>;

CRKFR_DETAIL_OFFERS(riemann_flux)
CRKFR_DETAIL_OFFERS(shock_strength)
CRKFR_DETAIL_OFFERS(primitive_scales)
CRKFR_DETAIL_OFFERS(linear_bounds)
CRKFR_DETAIL_OFFERS(acceleration_source)
CRKFR_DETAIL_OFFERS(reflect)
CRKFR_DETAIL_OFFERS(momentum_flux)
// NOLINTEND(bugprone-macro-parentheses)
#undef CRKFR_DETAIL_OFFERS

template <class Eq>
inline constexpr bool has_whole_product = has_differentiated<Eq> == has_nonconservative<Eq>;
template <class Eq>
inline constexpr bool has_whole_constraints = has_constraints<Eq> == has_constraint_list<Eq>;
template <class Eq>
inline constexpr bool has_whole_primitives =
    has_to_primitive<Eq> == has_to_conserved<Eq>&& has_to_primitive<Eq> == has_primitive_names<Eq>;
template <class Eq>
inline constexpr bool has_whole_source =
    has_source<Eq> || !(has_solve<Eq> || has_stiff_components<Eq>);
template <class Eq>
inline constexpr bool has_whole_outlet = has_outlet_variables<Eq> == has_outlet_state<Eq>;
template <class Eq>
inline constexpr bool has_whole_walls = has_solenoidal_field<Eq> || !has_flips_at_threaded_wall<Eq>;
template <class Eq>
inline constexpr bool has_whole_bed =
    !has_bed_index<Eq> || (has_coefficients<Eq> && has_differentiated<Eq> && has_constraints<Eq>);

}  // namespace detail

/// A system u_t + div f(u) + B(u) grad g(u) = s(u), as a small value with point functions.
template <class Eq>
concept Equation =
    std::is_trivially_copyable_v<Eq> && detail::has_dimension<Eq> && detail::has_variables<Eq> &&
    detail::has_conserved_names<Eq> && detail::has_flux<Eq> && detail::has_wave_speed<Eq> &&
    detail::has_whole_product<Eq> && detail::has_whole_constraints<Eq> &&
    detail::has_whole_primitives<Eq> && detail::has_whole_source<Eq> &&
    detail::has_whole_outlet<Eq> && detail::has_whole_walls<Eq> && detail::has_whole_bed<Eq>;

namespace detail {

/// Takes the place of an incomplete equation, so that its one error is not followed by hundreds.
struct Placeholder {
  static constexpr int dimension = 1;
  static constexpr int variables = 1;

  Placeholder() = default;
  template <class Eq>
  Placeholder(const Eq& /*incomplete*/) {}

  static std::vector<std::string> conserved_names() { return {"u"}; }
  template <class T>
  CRKFR_FUNCTION Vec<T, 1> flux(int /*axis*/, const Vec<T, 1>& u) const {
    return u;
  }
  template <class T>
  CRKFR_FUNCTION T wave_speed(int /*axis*/, const Vec<T, 1>& /*u*/) const {
    return 1;
  }
};

template <class Eq>
struct Checked {
  static_assert(std::is_trivially_copyable_v<Eq>,
                "crkfr: an equation is copied to the device, so it must be trivially copyable");
  static_assert(has_dimension<Eq>, "crkfr: the equation lacks `static constexpr int dimension`");
  static_assert(has_variables<Eq>, "crkfr: the equation lacks `static constexpr int variables`");
  static_assert(has_conserved_names<Eq>,
                "crkfr: the equation lacks `static std::vector<std::string> conserved_names()`");
  static_assert(has_flux<Eq>,
                "crkfr: the equation lacks `flux(int axis, const State<T>& u) const`");
  static_assert(has_wave_speed<Eq>,
                "crkfr: the equation lacks `wave_speed(int axis, const State<T>& u) const`");
  static_assert(
      has_whole_product<Eq>,
      "crkfr: the equation needs both `differentiated` and `nonconservative`, or neither");
  static_assert(has_whole_constraints<Eq>,
                "crkfr: the equation needs both `constraints` and `constraint_list`, or neither");
  static_assert(
      has_whole_primitives<Eq>,
      "crkfr: the equation needs `primitive_names`, `to_primitive` and `to_conserved`, or "
      "none of them");
  static_assert(has_whole_source<Eq>,
                "crkfr: the equation has `solve` or `stiff_components` but lacks `source`");
  static_assert(has_whole_outlet<Eq>,
                "crkfr: the equation needs both `outlet_variables` and `outlet_state`, or neither");
  static_assert(has_whole_walls<Eq>,
                "crkfr: the equation has `flips_at_threaded_wall` but lacks `solenoidal_field`");
  static_assert(has_whole_bed<Eq>,
                "crkfr: an equation with `bed_index` needs `coefficients`, `differentiated` and "
                "`constraints`");

  using type = std::conditional_t<Equation<Eq>, Eq, Placeholder>;
};

}  // namespace detail
}  // namespace crkfr
