#pragma once

#include <crkfr/core/vec.hpp>

#include <string>
#include <vector>

namespace crkfr {

/// u_t + sum_d (u^Power / Power)_d = 0.
template <int Dim, int Power>
struct PowerFlux {
  static constexpr int dimension = Dim;
  static constexpr int variables = 1;

  static std::vector<std::string> conserved_names() { return {"u"}; }

  template <class T>
  static CRKFR_FUNCTION T characteristic_speed(const T& u) {
    T speed = u;
    for (int i = 2; i < Power; ++i) speed *= u;
    return speed;
  }

  template <class T>
  CRKFR_FUNCTION Vec<T, 1> flux(int /*axis*/, const Vec<T, 1>& u) const {
    return {T(1.0 / Power) * u[0] * characteristic_speed(u[0])};
  }

  template <class T>
  CRKFR_FUNCTION T wave_speed(int /*axis*/, const Vec<T, 1>& u) const {
    return abs(characteristic_speed(u[0]));
  }
};

template <int Dim>
using Burgers = PowerFlux<Dim, 2>;

template <int Dim>
using Quartic = PowerFlux<Dim, 4>;

}  // namespace crkfr
