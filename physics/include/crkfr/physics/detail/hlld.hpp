#pragma once

#include <crkfr/core/vec.hpp>
#include <crkfr/physics/detail/gas.hpp>

namespace crkfr::detail {

/// The HLLD solver of Miyoshi and Kusano, at one value of the normal field.
template <class T>
struct Hlld {
  using Pair = Vec<T, 2>;

  /// One side, with v and B split into their normal and their tangential parts.
  struct Side {
    T rho;
    T v_n;
    Pair v;
    Pair b;
    T p;
  };

  struct Flux {
    T mass;
    T normal_momentum;
    Pair momentum;
    Pair field;
    T energy;
    /// The faster of the two outer waves.
    T speed;
  };

  /// The state between an outer wave and the Alfven wave on its side.
  struct Star {
    T compression;
    T inverse_gap;  ///< between the outer wave and the contact
    T root_rho;
    Pair v;
    Pair b;
  };

  T gamma;
  T b_n;

  [[nodiscard]] CRKFR_FUNCTION T total_pressure(const Side& w) const {
    return w.p + T(0.5) * (b_n * b_n + dot(w.b, w.b));
  }

  [[nodiscard]] CRKFR_FUNCTION T fast_speed(const Side& w) const {
    const T volume = 1 / w.rho;
    const T normal = b_n * b_n * volume;
    return tolerant_sqrt(
        fast_speed_squared(gamma * w.p * volume, normal + dot(w.b, w.b) * volume, normal));
  }

  [[nodiscard]] CRKFR_FUNCTION Star star(const Side& w, const T& outer, const Fan<T>& fan) const {
    const T inverse_gap = 1 / (outer - fan.contact);
    const T swept = w.rho * (outer - w.v_n);
    const T gap = swept * (outer - fan.contact) - b_n * b_n;
    // Where the fast wave is as slow as the Alfven wave, the tangential parts do not jump.
    const T shear = select(abs(gap) > T(1e-4) * b_n * b_n, (fan.contact - w.v_n) / gap, T(0));
    return {(outer - w.v_n) * inverse_gap, inverse_gap, tolerant_sqrt(swept * inverse_gap),
            w.v - (shear * b_n) * w.b, (1 + shear * swept) * w.b};
  }

  /// `heat_capacity` is 1 / (gamma - 1).
  [[nodiscard]] CRKFR_FUNCTION Flux operator()(const Side& l, const Side& r,
                                               const T& heat_capacity) const {
    const Fan<T> fan(l.rho, l.v_n, total_pressure(l), fast_speed(l), r.rho, r.v_n,
                     total_pressure(r), fast_speed(r));
    const Star star_l = star(l, fan.left, fan);
    const Star star_r = star(r, fan.right, fan);

    // Between the two Alfven waves.
    const T sign = select(b_n < 0, T(-1), T(1));
    const T weight = 1 / (star_l.root_rho + star_r.root_rho);
    const Pair inner_v = weight * (star_l.root_rho * star_l.v + star_r.root_rho * star_r.v +
                                   sign * (star_r.b - star_l.b));
    const Pair inner_b =
        weight * (star_l.root_rho * star_r.b + star_r.root_rho * star_l.b +
                  (sign * star_l.root_rho * star_r.root_rho) * (star_r.v - star_l.v));

    // Find the region in which the face lies. In each the flux is that of the region's own state.
    const auto left = fan.from_left();
    const auto either = [&](const auto& a, const auto& b) { return select(left, a, b); };
    const Side w{either(l.rho, r.rho), either(l.v_n, r.v_n), either(l.v, r.v), either(l.b, r.b),
                 either(l.p, r.p)};
    const Star s{either(star_l.compression, star_r.compression),
                 either(star_l.inverse_gap, star_r.inverse_gap),
                 either(star_l.root_rho, star_r.root_rho), either(star_l.v, star_r.v),
                 either(star_l.b, star_r.b)};
    const auto is_upwind = fan.left >= 0 || fan.right <= 0;
    const auto is_inner = abs(fan.contact) * s.root_rho < abs(b_n);

    const T p_total = total_pressure(w);
    const T energy =
        (heat_capacity - 1) * w.p + p_total + T(0.5) * w.rho * (w.v_n * w.v_n + dot(w.v, w.v));
    const T star_energy =
        s.compression * energy +
        s.inverse_gap * (fan.pressure * fan.contact - p_total * w.v_n +
                         b_n * (b_n * (w.v_n - fan.contact) + dot(w.v, w.b) - dot(s.v, s.b)));
    const T inner_energy =
        star_energy - either(sign, -sign) * s.root_rho * (dot(s.v, s.b) - dot(inner_v, inner_b));

    const auto there = [&](const auto& upwind, const auto& starred, const auto& inner) {
      return select(is_upwind, upwind, select(is_inner, inner, starred));
    };
    const T v_n = select(is_upwind, w.v_n, fan.contact);
    const T p = select(is_upwind, p_total, fan.pressure);
    const T mass = select(is_upwind, T(1), s.compression) * w.rho * v_n;
    const Pair v = there(w.v, s.v, inner_v);
    const Pair b = there(w.b, s.b, inner_b);
    return {.mass = mass,
            .normal_momentum = mass * v_n + p - b_n * b_n,
            .momentum = mass * v - b_n * b,
            .field = v_n * b - b_n * v,
            .energy = v_n * (there(energy, star_energy, inner_energy) + p) -
                      b_n * (v_n * b_n + dot(v, b)),
            .speed = max(-fan.left, fan.right)};
  }
};

}  // namespace crkfr::detail
