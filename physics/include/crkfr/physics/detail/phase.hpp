#pragma once

#include <crkfr/core/vec.hpp>
#include <crkfr/physics/detail/gas.hpp>

namespace crkfr {

/// A liquid or a gas with p = (gamma - 1) rho e - gamma p_inf.
struct StiffenedGas {
  double gamma = 1.4;
  double p_inf = 0;
};

namespace detail {

/// One of two phases at a point, in primitive variables.
template <class T, int Dim>
struct Phase {
  StiffenedGas gas;
  /// Its share of the volume.
  T alpha;
  T rho;
  Vec<T, Dim> v;
  T p;

  /// It plays the part of the pressure of an ideal gas, and has to be positive.
  [[nodiscard]] CRKFR_FUNCTION T stiffened_pressure() const { return p + T(gas.p_inf); }

  [[nodiscard]] CRKFR_FUNCTION T sound_speed() const {
    return tolerant_sqrt(T(gas.gamma) * stiffened_pressure() / rho);
  }

  /// The mass, momentum and energy in a volume that it fills.
  [[nodiscard]] CRKFR_FUNCTION Vec<T, Dim + 2> content(const T& volume) const {
    const T mass = volume * rho;
    const T heat = T(1 / (gas.gamma - 1)) * (p + T(gas.gamma * gas.p_inf));
    return join(join(Vec<T, 1>{mass}, mass * v),
                Vec<T, 1>{volume * heat + T(0.5) * mass * dot(v, v)});
  }

  /// Their flux through a face, if it crosses a share of that at `speed`, and pushes with `force`.
  [[nodiscard]] CRKFR_FUNCTION Vec<T, Dim + 2> flux(int axis, const T& share, const T& speed,
                                                    const T& force) const {
    Vec<T, Dim + 2> f = content(share * speed);
    f[1 + axis] += force;
    f[Dim + 1] += force * speed;
    return f;
  }
};

}  // namespace detail
}  // namespace crkfr
