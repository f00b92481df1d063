#pragma once

#include <crkfr/core/equation_types.hpp>
#include <crkfr/physics/detail/moment_system.hpp>

#include <string>
#include <vector>

namespace crkfr {

/// Shear shallow water: u = (h, h v, E), with E = (R + h v v) / 2 and the Reynolds tensor R = h P.
/// Gravity enters through the non-conservative product alone, as the force -gravity h grad h.
template <int Dim>
struct ShearShallowWater : detail::MomentSystem {
  static_assert(Dim <= 2, "crkfr: shallow water has at most two dimensions");
  static constexpr int dimension = Dim;
  template <class T>
  using State = Vec<T, variables>;

  double gravity = 9.81;
  /// The tangent of the angle at which the bed falls along x.
  double slope = 0;
  /// Bed friction, and the dissipation of shear above the enstrophy phi.
  double C_f = 0;
  double C_r = 0;
  double phi = 0;

  static std::vector<std::string> conserved_names() {
    return {"h", "m1", "m2", "E11", "E12", "E22"};
  }
  static std::vector<std::string> primitive_names() {
    return {"h", "v1", "v2", "P11", "P12", "P22"};
  }

  template <class T>
  CRKFR_FUNCTION State<T> to_primitive(const State<T>& u) const {
    const State<T> w = moments(u);
    return replaced(w, (1 / u[0]) * slice<3>(w, tensor), tensor);
  }

  template <class T>
  CRKFR_FUNCTION State<T> to_conserved(const State<T>& primitive) const {
    return from_moments(replaced(primitive, primitive[0] * slice<3>(primitive, tensor), tensor));
  }

  static constexpr bool differentiated_is_linear = true;

  template <class T>
  CRKFR_FUNCTION Vec<T, 1> differentiated(int /*axis*/, const State<T>& u) const {
    return {u[0]};
  }

  template <class T>
  CRKFR_FUNCTION State<T> nonconservative(int axis, const State<T>& u, const Vec<T, 1>& dg) const {
    const T acceleration = T(gravity) * dg[0];
    State<T> term{};
    term[1 + axis] = acceleration * u[0];
    term[tensor + 2 * axis] = acceleration * u[1 + axis];
    term[tensor + 1] = T(0.5) * acceleration * u[2 - axis];
    return term;
  }

  template <class T>
  CRKFR_FUNCTION T wave_speed(int axis, const State<T>& u) const {
    const State<T> w = to_primitive(u);
    return abs(w[1 + axis]) + detail::tolerant_sqrt(T(gravity) * w[0] + 3 * w[tensor + 2 * axis]);
  }

  template <class T>
  CRKFR_FUNCTION State<T> primitive_scales(const State<T>& w) const {
    const T stress = T(gravity / 2) * w[0] + abs(w[tensor] + w[tensor + 2]);
    const T v = detail::velocity_scale(T(1), stress);
    return {w[0], v, v, stress, stress, stress};
  }

  template <class T>
  CRKFR_FUNCTION Vec<T, Dim> momentum_flux(int axis, const State<T>& u) const {
    Vec<T, Dim> total = slice<Dim>(flux(axis, u), 1);
    total[axis] += T(gravity / 2) * u[0] * u[0];
    return total;
  }

  template <class T>
  CRKFR_FUNCTION Vec<T, 6> reflect(const Vec<T, Dim>& n, const Vec<T, 6>& u) const {
    return mirror_image(n, u);
  }

  static constexpr Vec<Constraint, 3> constraint_list() {
    return {{{"h"},
             {.name = "trace_R", .best_effort = true},
             {.name = "det_R", .concave = false, .best_effort = true}}};
  }

  [[nodiscard]] bool has_source() const { return slope != 0 || C_f != 0 || C_r != 0; }

  template <class T>
  CRKFR_FUNCTION State<T> source(const State<T>& u) const {
    const State<T> w = to_primitive(u);
    const auto v = slice<2>(w, 1);
    const T speed = sqrt(dot(v, v));
    Vec<T, 2> force = (T(-C_f) * speed) * v;
    force[0] += T(gravity * slope) * w[0];

    const T trace = w[tensor] + w[tensor + 2];
    const T excess = trace - T(phi) * w[0] * w[0];
    const T damping =
        select(excess > 0, T(C_r) * excess / (trace * trace), T(0)) * speed * dot(v, v);
    const State<T> s = forced(force, v);
    return replaced(s, slice<3>(s, tensor) - damping * slice<3>(w, tensor), tensor);
  }
};

}  // namespace crkfr
