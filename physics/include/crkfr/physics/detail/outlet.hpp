#pragma once

// The state beyond an outlet, for equations that hold one or more ideal gases.

#include <crkfr/core/equation_types.hpp>
#include <crkfr/core/vec.hpp>
#include <crkfr/physics/detail/gas.hpp>

namespace crkfr::detail {

/// Where a gas lies among the primitive variables. Its velocity follows its density.
struct GasVariables {
  int density;
  int pressure;
  double gamma;
};

/// The sound wave that enters one gas through an outlet. Its amplitude is p - rho c v_n, and each
/// of the three slopes below is a part of that amplitude's outward derivative.
template <class T, int N, int Dim>
struct EnteringSound {
  GasVariables gas;
  int axis;
  const Outlet<T, N, Dim>& outlet;
  T rho = outlet.behind[gas.density];
  T p = outlet.behind[gas.pressure];
  T c = tolerant_sqrt(T(gas.gamma) * p / rho);
  T outflow = outlet.outward * outlet.behind[gas.density + 1 + axis];
  T deficit = outlet.far[gas.pressure] - p;

  static CRKFR_FUNCTION T clamped(const T& x, const T& lower, const T& upper) {
    return min(max(x, lower), upper);
  }

  /// Makes the pressure obey the radiation condition p_t + (v_n + c) p_n = 0, whatever the flow
  /// along the face does. That is unstable where the flow comes in, so it fades out there.
  [[nodiscard]] CRKFR_FUNCTION T radiation_slope() const {
    T spreading = 0;
    unrolled<Dim>([&](int d) { spreading += outlet.slopes[d][gas.density + 1 + d]; });
    return clamped(T(0.5) + 10 * outflow / c, 0, 1) * rho * c * spreading;
  }

  /// The pressure of an eddy is not sound, and leaves with the flow. So the slope of p is kept, up
  /// to what the swirl can balance; for a weak wave that is nothing.
  [[nodiscard]] CRKFR_FUNCTION T eddy_slope(const T& pressure_on_face) const {
    T along_squared = 0;
    T shear_squared = 0;
    unrolled<Dim>([&](int d) {
      const T& v = outlet.behind[gas.density + 1 + d];
      if (d != axis) along_squared += v * v;
      const auto shear = slice<Dim>(outlet.slopes[d], gas.density + 1);
      shear_squared += dot(shear, shear);
    });
    // The speed of the swirl is not known apart from that of the stream, but these bound it.
    const T swirl =
        min(min(sqrt(along_squared), 2 * tolerant_sqrt(deficit / rho)), max(outflow, T(0)));
    const T most = 2 * rho * swirl * sqrt(shear_squared);
    return clamped((pressure_on_face - p) / outlet.distance, -most, most);
  }

  /// Draws the pressure towards the far one. A stronger pull reflects more, and makes a box ring.
  [[nodiscard]] CRKFR_FUNCTION T pulling_slope() const { return T(0.4) * deficit / outlet.length; }

  /// Adds the wave to the primitive variables `w`.
  CRKFR_FUNCTION void add_to(Vec<T, N>& w, const T& pressure_on_face) const {
    const T slope = radiation_slope() + eddy_slope(pressure_on_face) + pulling_slope();
    // The bound keeps the state admissible, and its speeds close to those that set the time step.
    const T share = clamped(T(0.5) * outlet.distance * slope / p, T(-0.5), T(0.5));
    const T compression = share * T(1 / gas.gamma);
    w[gas.pressure] += share * p;
    w[gas.density] += compression * rho;
    w[gas.density + 1 + axis] -= outlet.outward * compression * c;
  }
};

/// `mach(u)` is the outward speed of the flow over the speed of the fastest wave in it.
template <class Eq, class T, int N, int Dim, int Gases, class Mach>
CRKFR_FUNCTION Vec<T, N> gas_outlet_state(const Eq& equation, const Vec<GasVariables, Gases>& gases,
                                          int axis, const Vec<T, N>& u,
                                          const Outlet<T, N, Dim>& outlet, const Mach& mach) {
  const Vec<T, N> on_face = equation.to_primitive(u);
  Vec<T, N> w = outlet.behind;
  for (int k = 0; k < Gases; ++k) {
    EnteringSound<T, N, Dim>{gases[k], axis, outlet}.add_to(w, on_face[gases[k].pressure]);
  }
  // From Mach 0.9 to 1 the outlet lets go, so that its state does not jump in time.
  const T hold = min(10 * (1 - min(mach(u), mach(equation.to_conserved(outlet.behind)))), T(1));
  return select(hold > 0, u + hold * (equation.to_conserved(w) - u), u);
}

/// The same for one gas whose density is the first variable.
template <class Eq, class T, int N, int Dim>
CRKFR_FUNCTION Vec<T, N> gas_outlet_state(const Eq& equation, int axis, const Vec<T, N>& u,
                                          const Outlet<T, N, Dim>& outlet) {
  const Vec<GasVariables, 1> gases{{{0, Eq::energy, equation.gamma}}};
  return gas_outlet_state(equation, gases, axis, u, outlet, [&](const Vec<T, N>& state) {
    const T v = outlet.outward * state[1 + axis] / state[0];
    return v / abs(equation.wave_speed(axis, state) - abs(v));
  });
}

}  // namespace crkfr::detail
