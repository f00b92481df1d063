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

}  // namespace crkfr::detail
