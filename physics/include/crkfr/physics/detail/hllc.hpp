#pragma once

#include <crkfr/core/vec.hpp>
#include <crkfr/physics/detail/gas.hpp>

namespace crkfr::detail {

/// The HLLC flux of Toro, Spruce and Speares between two states (rho, v, p) of an ideal gas, with
/// Davis's wave speeds.
template <int Dim, class T>
CRKFR_FUNCTION Vec<T, Dim + 2> hllc(double gamma, int axis, const Vec<T, Dim + 2>& a,
                                    const Vec<T, Dim + 2>& b) {
  constexpr int pressure = Dim + 1;
  const int normal = 1 + axis;
  const auto sound = [&](const Vec<T, Dim + 2>& w) {
    return tolerant_sqrt(T(gamma) * w[pressure] / w[0]);
  };
  const Fan<T> fan(a[0], a[normal], a[pressure], sound(a), b[0], b[normal], b[pressure], sound(b));

  const auto w = select(fan.from_left(), a, b);
  const auto v = slice<Dim>(w, 1);
  const T outer = select(fan.from_left(), fan.left, fan.right);
  const T energy = T(1 / (gamma - 1)) * w[pressure] + T(0.5) * w[0] * dot(v, v);

  // The face lies between the outer wave and the contact, unless all waves go one way.
  const auto is_upwind = fan.left >= 0 || fan.right <= 0;
  const T speed = select(is_upwind, w[normal], fan.contact);
  const T p = select(is_upwind, w[pressure], fan.pressure);
  const T inverse_gap = 1 / (outer - speed);
  const T compression = (outer - w[normal]) * inverse_gap;
  const T mass_flux = compression * w[0] * speed;

  Vec<T, Dim + 2> f = mass_flux * w;
  f[0] = mass_flux;
  f[normal] = mass_flux * speed + p;
  f[pressure] =
      speed * (compression * energy + (p * speed - w[pressure] * w[normal]) * inverse_gap + p);
  return f;
}

}  // namespace crkfr::detail
