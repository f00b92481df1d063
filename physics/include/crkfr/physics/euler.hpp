#pragma once

#include <crkfr/core/equation_types.hpp>
#include <crkfr/core/reflection.hpp>
#include <crkfr/core/vec.hpp>
#include <crkfr/physics/detail/gas.hpp>
#include <crkfr/physics/detail/hllc.hpp>
#include <crkfr/physics/detail/names.hpp>
#include <crkfr/physics/detail/outlet.hpp>

namespace crkfr {

/// The compressible Euler equations of an ideal gas: u = (rho, rho v, E).
template <int Dim>
struct Euler {
  static constexpr int dimension = Dim;
  static constexpr int variables = Dim + 2;
  static constexpr int energy = Dim + 1;
  template <class T>
  using State = Vec<T, variables>;

  double gamma = 1.4;

  static std::vector<std::string> conserved_names() {
    return detail::names_around("rho", "m", Dim, {"E"});
  }
  static std::vector<std::string> primitive_names() {
    return detail::names_around("rho", "v", Dim, {"p"});
  }

  template <class T>
  CRKFR_FUNCTION State<T> to_primitive(const State<T>& u) const {
    const auto momentum = slice<Dim>(u, 1);
    const auto v = (1 / u[0]) * momentum;
    State<T> primitive = replaced(u, v, 1);
    primitive[energy] = T(gamma - 1) * (u[energy] - T(0.5) * dot(momentum, v));
    return primitive;
  }

  template <class T>
  CRKFR_FUNCTION State<T> to_conserved(const State<T>& primitive) const {
    const auto v = slice<Dim>(primitive, 1);
    State<T> u = replaced(primitive, primitive[0] * v, 1);
    u[energy] = primitive[energy] / T(gamma - 1) + T(0.5) * primitive[0] * dot(v, v);
    return u;
  }

  template <class T>
  CRKFR_FUNCTION State<T> flux(int axis, const State<T>& u) const {
    const State<T> primitive = to_primitive(u);
    const T& normal = primitive[1 + axis];
    const T& p = primitive[energy];
    State<T> f = normal * u;
    f[0] = u[1 + axis];
    f[1 + axis] += p;
    f[energy] = normal * (u[energy] + p);
    return f;
  }

  template <class T>
  CRKFR_FUNCTION State<T> acceleration_source(const State<T>& u, const Vec<T, Dim>& g) const {
    return detail::force_and_work(u, energy, g);
  }

  template <class T>
  CRKFR_FUNCTION T wave_speed(int axis, const State<T>& u) const {
    const State<T> primitive = to_primitive(u);
    return abs(primitive[1 + axis]) +
           detail::tolerant_sqrt(T(gamma) * primitive[energy] * (1 / u[0]));
  }

  template <class T>
  CRKFR_FUNCTION State<T> riemann_flux(int axis, const State<T>& a, const State<T>& b) const {
    return detail::hllc<Dim>(gamma, axis, a, b);
  }

  template <class T>
  CRKFR_FUNCTION T shock_strength(int axis, const State<T>& a, const State<T>& b) const {
    return detail::compression_strength(min(a[0], b[0]), a[1 + axis] - b[1 + axis], a[energy],
                                        b[energy]);
  }

  template <class T>
  CRKFR_FUNCTION State<T> primitive_scales(const State<T>& w) const {
    const T speed = detail::velocity_scale(w[0], w[energy]);
    return replaced(w, make_vec<Dim>([&](int) { return speed; }), 1);
  }

  static constexpr Vec<Constraint, 2> constraint_list() { return {{{"rho"}, {"p"}}}; }

  template <class T>
  CRKFR_FUNCTION Vec<T, 2> constraints(const State<T>& u) const {
    return {u[0], to_primitive(u)[energy]};
  }

  /// rho p, which needs no division.
  template <class T>
  CRKFR_FUNCTION T indicator(const State<T>& u) const {
    const auto momentum = slice<Dim>(u, 1);
    return u[0] * u[energy] - T(0.5) * dot(momentum, momentum);
  }

  template <class T>
  CRKFR_FUNCTION State<T> magnitudes(const State<T>& u) const {
    const T momentum = detail::tolerant_sqrt(u[0] * u[energy]);
    return replaced(u, make_vec<Dim>([&](int) { return momentum; }), 1);
  }

  template <class T>
  CRKFR_FUNCTION Vec<T, Dim> momentum_flux(int axis, const State<T>& u) const {
    return slice<Dim>(flux(axis, u), 1);
  }

  template <class T>
  CRKFR_FUNCTION State<T> reflect(const Vec<T, Dim>& n, const State<T>& u) const {
    return reflect_vector(n, u, 1);
  }

  static CRKFR_FUNCTION bool flips_at_wall(int axis, int variable) { return variable == 1 + axis; }

  static CRKFR_FUNCTION constexpr Vec<int, 1> outlet_variables() { return {energy}; }

  template <class T>
  CRKFR_FUNCTION State<T> outlet_state(int axis, const State<T>& u,
                                       const Outlet<T, variables, Dim>& outlet) const {
    return detail::gas_outlet_state(*this, axis, u, outlet);
  }
};

}  // namespace crkfr
