#pragma once

// Pieces that the gas equations share.

#include <crkfr/core/vec.hpp>

namespace crkfr::detail {

/// Stage values and traces need not be admissible, and their speeds must still be numbers.
template <class T>
CRKFR_FUNCTION T tolerant_sqrt(const T& x) {
  return sqrt(abs(x));
}

/// The square of the fast magnetosonic speed, from gamma p / rho and B^2 / rho, B_n^2 / rho.
template <class T>
CRKFR_FUNCTION T fast_speed_squared(const T& sound, const T& alfven, const T& normal_alfven) {
  const T both = sound + alfven;
  return T(0.5) * (both + tolerant_sqrt(both * both - 4 * sound * normal_alfven));
}

/// The force and the work of an acceleration, on a gas whose variables begin with rho and rho v.
template <class T, int N, int Dim>
CRKFR_FUNCTION Vec<T, N> force_and_work(const Vec<T, N>& u, int energy, const Vec<T, Dim>& g) {
  Vec<T, N> s = replaced(Vec<T, N>{}, u[0] * g, 1);
  s[energy] = dot(slice<Dim>(u, 1), g);
  return s;
}

/// The outer waves and the contact of a Riemann problem, as HLLC and HLLD estimate them from the
/// density, normal velocity, total pressure and fastest wave of each side.
template <class T>
struct Fan {
  T left;
  T right;
  T contact;
  /// On both sides of the contact.
  T pressure;

  CRKFR_FUNCTION Fan(const T& rho_a, const T& v_a, const T& p_a, const T& c_a, const T& rho_b,
                     const T& v_b, const T& p_b, const T& c_b)
      : left(min(v_a - c_a, v_b - c_b)), right(max(v_a + c_a, v_b + c_b)) {
    const T swept_a = rho_a * (v_a - left);
    const T swept_b = rho_b * (right - v_b);
    contact = (swept_a * v_a + swept_b * v_b + (p_a - p_b)) / (swept_a + swept_b);
    pressure = T(0.5) * (p_a + p_b + (swept_a * (v_a - contact) + swept_b * (contact - v_b)));
  }

  [[nodiscard]] CRKFR_FUNCTION auto from_left() const {
    return left >= 0 || (contact >= 0 && right > 0);
  }
};

/// The jump of the pressure over the lower one, as far as a converging flow can account for it: in
/// a shock it is a few times rho closing^2. So contacts and rarefactions have no strength.
template <class T>
CRKFR_FUNCTION T compression_strength(const T& rho, const T& closing, const T& p_a, const T& p_b) {
  return min(abs(p_a - p_b), 8 * rho * closing * max(closing, T(0))) / min(p_a, p_b);
}

/// The size by which the indicator judges a velocity: about twice the speed of sound, since sound
/// shows in the density and the pressure too.
template <class T>
CRKFR_FUNCTION T velocity_scale(const T& rho, const T& pressure) {
  return 2 * tolerant_sqrt(pressure / rho);
}

}  // namespace crkfr::detail
