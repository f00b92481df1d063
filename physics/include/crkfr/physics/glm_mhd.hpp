#pragma once

#include <crkfr/core/equation_types.hpp>
#include <crkfr/core/reflection.hpp>
#include <crkfr/core/vec.hpp>
#include <crkfr/physics/detail/cleaning.hpp>
#include <crkfr/physics/detail/gas.hpp>
#include <crkfr/physics/detail/hlld.hpp>
#include <crkfr/physics/detail/outlet.hpp>

#include <string>
#include <vector>

namespace crkfr {

/// Ideal MHD with hyperbolic divergence cleaning and Powell's terms: u = (rho, rho v, E, B, psi),
/// with three components of v and B in every dimension.
template <int Dim>
struct GlmMhd {
  static constexpr int dimension = Dim;
  static constexpr int variables = 9;
  static constexpr int energy = 4;
  static constexpr int field = 5;
  static constexpr int psi = 8;
  template <class T>
  using State = Vec<T, variables>;

  double gamma = 5.0 / 3;
  /// Set anew before every step.
  double c_h = 0;

  static std::vector<std::string> conserved_names() {
    return {"rho", "m1", "m2", "m3", "E", "B1", "B2", "B3", "psi"};
  }
  static std::vector<std::string> primitive_names() {
    return {"rho", "v1", "v2", "v3", "p", "B1", "B2", "B3", "psi"};
  }

  void begin_step(const StepRates& rates) { c_h = detail::cleaning_speed(rates); }

  template <class T>
  static CRKFR_FUNCTION Vec<T, 3> velocity(const State<T>& u) {
    return (1 / u[0]) * slice<3>(u, 1);
  }

  template <class T>
  static CRKFR_FUNCTION T field_squared(const State<T>& u) {
    return dot(slice<3>(u, field), slice<3>(u, field));
  }

  template <class T>
  CRKFR_FUNCTION T pressure(const State<T>& u) const {
    const T others = dot(slice<3>(u, 1), velocity(u)) + (field_squared(u) + u[psi] * u[psi]);
    return T(gamma - 1) * (u[energy] - T(0.5) * others);
  }

  template <class T>
  CRKFR_FUNCTION State<T> to_primitive(const State<T>& u) const {
    return replaced(u, join(velocity(u), Vec<T, 1>{pressure(u)}), 1);
  }

  template <class T>
  CRKFR_FUNCTION State<T> to_conserved(const State<T>& w) const {
    const auto v = slice<3>(w, 1);
    State<T> u = replaced(w, w[0] * v, 1);
    u[energy] =
        w[energy] / T(gamma - 1) + T(0.5) * (w[0] * dot(v, v) + field_squared(w) + w[psi] * w[psi]);
    return u;
  }

  template <class T>
  CRKFR_FUNCTION State<T> flux(int axis, const State<T>& u) const {
    const auto v = velocity(u);
    const auto b = slice<3>(u, field);
    const T total_pressure = pressure(u) + T(0.5) * field_squared(u);
    const T cleaning = T(c_h) * u[psi];

    State<T> f;
    f[0] = u[1 + axis];
    CRKFR_UNROLL
    for (int i = 0; i < 3; ++i) {
      f[1 + i] = u[1 + axis] * v[i] - b[axis] * b[i];
      f[field + i] = i == axis ? cleaning : v[axis] * b[i] - b[axis] * v[i];
    }
    f[1 + axis] += total_pressure;
    f[energy] = v[axis] * (u[energy] + total_pressure - T(0.5) * (u[psi] * u[psi])) +
                b[axis] * (cleaning - dot(v, b));
    f[psi] = T(c_h) * b[axis];
    return f;
  }

  template <class T>
  CRKFR_FUNCTION State<T> acceleration_source(const State<T>& u, const Vec<T, Dim>& g) const {
    return detail::force_and_work(u, energy, g);
  }

  static constexpr bool differentiated_is_linear = true;

  template <class T>
  CRKFR_FUNCTION Vec<T, 2> differentiated(int axis, const State<T>& u) const {
    return {u[field + axis], u[psi]};
  }

  template <class T>
  CRKFR_FUNCTION State<T> nonconservative(int axis, const State<T>& u, const Vec<T, 2>& dg) const {
    const auto b = slice<3>(u, field);
    const auto v = velocity(u);
    const auto induction = dg[0] * v;
    const T transport = v[axis] * dg[1];
    return {T(0),
            b[0] * dg[0],
            b[1] * dg[0],
            b[2] * dg[0],
            dot(induction, b) + transport * u[psi],
            induction[0],
            induction[1],
            induction[2],
            transport};
  }

  template <class T>
  CRKFR_FUNCTION T drift_speed(int axis, const State<T>& u) const {
    return abs(velocity(u)[axis]);
  }

  template <class T>
  CRKFR_FUNCTION T wave_speed(int axis, const State<T>& u) const {
    const T volume = 1 / u[0];
    const T fast =
        detail::fast_speed_squared(T(gamma) * pressure(u) * volume, field_squared(u) * volume,
                                   u[field + axis] * u[field + axis] * volume);
    return drift_speed(axis, u) + max(T(c_h), detail::tolerant_sqrt(fast));
  }

  /// HLLD at the mean normal field. That field and psi get the Rusanov flux, and so does their
  /// energy.
  template <class T>
  CRKFR_FUNCTION State<T> riemann_flux(int axis, const State<T>& a, const State<T>& b) const {
    const int first = (axis + 1) % 3;
    const int second = (axis + 2) % 3;
    const int normal = field + axis;
    const auto side = [&](const State<T>& w) {
      return typename detail::Hlld<T>::Side{w[0],
                                            w[1 + axis],
                                            {w[1 + first], w[1 + second]},
                                            {w[field + first], w[field + second]},
                                            w[energy]};
    };
    const T b_n = T(0.5) * (a[normal] + b[normal]);
    const T mean_psi = T(0.5) * (a[psi] + b[psi]);
    const auto ideal = detail::Hlld<T>{T(gamma), b_n}(side(a), side(b), T(1 / (gamma - 1)));
    const T damping = T(0.5) * max(ideal.speed, max(abs(a[1 + axis]), abs(b[1 + axis])) + T(c_h));

    State<T> f;
    f[0] = ideal.mass;
    f[1 + axis] = ideal.normal_momentum;
    f[1 + first] = ideal.momentum[0];
    f[1 + second] = ideal.momentum[1];
    f[field + first] = ideal.field[0];
    f[field + second] = ideal.field[1];
    f[normal] = T(c_h) * mean_psi - damping * (b[normal] - a[normal]);
    f[psi] = T(c_h) * b_n - damping * (b[psi] - a[psi]);
    f[energy] = ideal.energy + b_n * f[normal] + mean_psi * (f[psi] - T(c_h) * b_n);
    return f;
  }

  template <class T>
  CRKFR_FUNCTION T shock_strength(int axis, const State<T>& a, const State<T>& b) const {
    return detail::compression_strength(min(a[0], b[0]), a[1 + axis] - b[1 + axis],
                                        a[energy] + T(0.5) * field_squared(a),
                                        b[energy] + T(0.5) * field_squared(b));
  }

  template <class T>
  CRKFR_FUNCTION State<T> primitive_scales(const State<T>& w) const {
    const T total_pressure = w[energy] + T(0.5) * field_squared(w);
    const T v = detail::velocity_scale(w[0], total_pressure);
    const T b = detail::velocity_scale(T(1), total_pressure);
    return {w[0], v, v, v, total_pressure, b, b, b, b};
  }

  static constexpr Vec<Constraint, 2> constraint_list() { return {{{"rho"}, {"p"}}}; }

  template <class T>
  CRKFR_FUNCTION Vec<T, 2> constraints(const State<T>& u) const {
    return {u[0], pressure(u)};
  }

  template <class T>
  CRKFR_FUNCTION T indicator(const State<T>& u) const {
    return u[0] * pressure(u);
  }

  template <class T>
  CRKFR_FUNCTION State<T> magnitudes(const State<T>& u) const {
    const T m = detail::tolerant_sqrt(u[0] * u[energy]);
    const T b = detail::tolerant_sqrt(u[energy]);
    return {u[0], m, m, m, u[energy], b, b, b, b};
  }

  template <class T>
  CRKFR_FUNCTION Vec<T, Dim> momentum_flux(int axis, const State<T>& u) const {
    return slice<Dim>(flux(axis, u), 1);
  }

  template <class T>
  CRKFR_FUNCTION State<T> reflect(const Vec<T, Dim>& n, const State<T>& u) const {
    return reflect_vector(n, reflect_vector(n, u, 1), field);
  }

  /// A perfect conductor with B_n = 0, along which the plasma slips.
  static CRKFR_FUNCTION bool flips_at_wall(int axis, int variable) {
    return variable == 1 + axis || variable == field + axis;
  }

  /// A perfect conductor with B_n != 0. It has no electric field along it, so the plasma rests.
  static CRKFR_FUNCTION bool flips_at_threaded_wall(int /*axis*/, int variable) {
    return (variable >= 1 && variable < energy) || variable == psi;
  }

  /// The flux of B_n is c_h psi, so any psi on an open side would drain the field.
  static CRKFR_FUNCTION bool flips_at_open_side(int variable) { return variable == psi; }

  template <class T>
  static CRKFR_FUNCTION Vec<T, 3> solenoidal_field(const State<T>& u) {
    return slice<3>(u, field);
  }

  static CRKFR_FUNCTION constexpr Vec<int, 1> outlet_variables() { return {energy}; }

  template <class T>
  CRKFR_FUNCTION State<T> outlet_state(int axis, const State<T>& u,
                                       const Outlet<T, variables, Dim>& outlet) const {
    return detail::gas_outlet_state(*this, axis, u, outlet);
  }
};

}  // namespace crkfr
