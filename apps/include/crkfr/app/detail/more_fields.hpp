#pragma once

// Gives an equation further coefficient fields, which its own members never see.

#include <crkfr/kernels/detail/model.hpp>

#include <type_traits>

namespace crkfr::app::detail {

/// `u` without what follows the equation's own state.
template <class Eq, class T, int N>
CRKFR_FUNCTION auto own_state(const Vec<T, N>& u) {
  return slice<crkfr::detail::Model<Eq>::state_size>(u);
}

// Kernels find members by name, so each optional one needs a layer that is empty without it.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define CRKFR_DETAIL_LAYER(name, test, parameters, arguments)               \
  template <class Eq, class Below, bool = crkfr::detail::test##_##name<Eq>> \
  struct Layer_##name : Below {};                                           \
  template <class Eq, class Below>                                          \
  struct Layer_##name<Eq, Below, true> : Below {                            \
    template <class T, int N = crkfr::detail::Model<Eq>::state_size>        \
    CRKFR_FUNCTION auto name parameters const {                             \
      return Eq::name arguments;                                            \
    }                                                                       \
  };
#define CRKFR_DETAIL_STATE const Vec<T, N>&
#define CRKFR_DETAIL_AT_POINT(name, test) \
  CRKFR_DETAIL_LAYER(name, test, (CRKFR_DETAIL_STATE u), (own_state<Eq>(u)))
#define CRKFR_DETAIL_ALONG_AXIS(name) \
  CRKFR_DETAIL_LAYER(name, has, (int axis, CRKFR_DETAIL_STATE u), (axis, own_state<Eq>(u)))
#define CRKFR_DETAIL_AT_FACE(name)                                                         \
  CRKFR_DETAIL_LAYER(name, offers, (int axis, CRKFR_DETAIL_STATE a, CRKFR_DETAIL_STATE b), \
                     (axis, own_state<Eq>(a), own_state<Eq>(b)))

template <class Eq, class T>
using OwnVariables = Vec<T, Eq::variables>;
template <class Eq, class T>
using OwnChanges = Vec<T, crkfr::detail::Model<Eq>::g_size>;
template <class Eq, class T>
using OwnVector = Vec<T, Eq::dimension>;
template <class Eq, class T>
using OwnOutlet = Outlet<T, Eq::variables, Eq::dimension>;

CRKFR_DETAIL_ALONG_AXIS(flux)
CRKFR_DETAIL_ALONG_AXIS(wave_speed)
CRKFR_DETAIL_ALONG_AXIS(drift_speed)
CRKFR_DETAIL_ALONG_AXIS(differentiated)
CRKFR_DETAIL_AT_POINT(constraints, has)
CRKFR_DETAIL_AT_POINT(indicator, has)
CRKFR_DETAIL_AT_POINT(magnitudes, has)
CRKFR_DETAIL_AT_POINT(linear_bounds, offers)
CRKFR_DETAIL_LAYER(primitive_scales, offers, (const OwnVariables<Eq, T>& w), (w))
CRKFR_DETAIL_LAYER(reflect, offers, (const OwnVector<Eq, T>& n, const OwnVariables<Eq, T>& u),
                   (n, u))
CRKFR_DETAIL_LAYER(momentum_flux, offers, (int axis, CRKFR_DETAIL_STATE u),
                   (axis, own_state<Eq>(u)))
CRKFR_DETAIL_AT_FACE(riemann_flux)
CRKFR_DETAIL_AT_FACE(shock_strength)
CRKFR_DETAIL_LAYER(nonconservative, has,
                   (int axis, CRKFR_DETAIL_STATE u, const OwnChanges<Eq, T>& dg),
                   (axis, own_state<Eq>(u), dg))
CRKFR_DETAIL_LAYER(dissipation, has,
                   (int axis, CRKFR_DETAIL_STATE a, CRKFR_DETAIL_STATE b, const T& speed,
                    const T& dt),
                   (axis, own_state<Eq>(a), own_state<Eq>(b), speed, dt))
CRKFR_DETAIL_LAYER(acceleration_source, offers, (CRKFR_DETAIL_STATE u, const OwnVector<Eq, T>& a),
                   (own_state<Eq>(u), a))
CRKFR_DETAIL_LAYER(outlet_state, has,
                   (int axis, CRKFR_DETAIL_STATE u, const OwnOutlet<Eq, T>& outlet),
                   (axis, own_state<Eq>(u), outlet))
// NOLINTEND(bugprone-macro-parentheses)
#undef CRKFR_DETAIL_LAYER
#undef CRKFR_DETAIL_STATE
#undef CRKFR_DETAIL_AT_POINT
#undef CRKFR_DETAIL_ALONG_AXIS
#undef CRKFR_DETAIL_AT_FACE

template <class Eq, class Below, bool = crkfr::detail::has_solenoidal_field<Eq>>
struct Layer_solenoidal_field : Below {};
template <class Eq, class Below>
struct Layer_solenoidal_field<Eq, Below, true> : Below {
  template <class T, int N>
  static CRKFR_FUNCTION auto solenoidal_field(const Vec<T, N>& u) {
    return Eq::solenoidal_field(own_state<Eq>(u));
  }
};

// The flux lies lowest: a member from below the flux would count as that of another system.
// clang-format off
template <class Eq>
using AllLayers =
    Layer_momentum_flux<Eq, Layer_reflect<Eq, Layer_acceleration_source<Eq,
    Layer_solenoidal_field<Eq, Layer_outlet_state<Eq, Layer_dissipation<Eq,
    Layer_nonconservative<Eq, Layer_shock_strength<Eq, Layer_riemann_flux<Eq,
    Layer_primitive_scales<Eq, Layer_linear_bounds<Eq, Layer_magnitudes<Eq,
    Layer_indicator<Eq, Layer_constraints<Eq, Layer_differentiated<Eq,
    Layer_drift_speed<Eq, Layer_wave_speed<Eq, Layer_flux<Eq, Eq>>>>>>>>>>>>>>>>>>;
// clang-format on

template <class Eq, int Count>
struct Widened : AllLayers<Eq> {
  static constexpr int coefficients = crkfr::detail::Model<Eq>::coefficient_count + Count;
};

/// `source` and `solve` are left to the class that derives from this one.
template <class Eq, int Count>
using MoreFields = std::conditional_t<Count == 0, Eq, Widened<Eq, Count>>;

}  // namespace crkfr::app::detail
