#pragma once

#include <crkfr/core/equation_types.hpp>
#include <crkfr/physics/detail/moment_system.hpp>

#include <string>
#include <vector>

namespace crkfr {

/// The ten-moment equations with two velocities: u = (rho, rho v, E11, E12, E22).
///
/// A laser accelerates the gas by -(K / 2) grad W. The coefficient field is grad W.
template <int Dim>
struct TenMoment : detail::MomentSystem {
  static_assert(Dim <= 2, "crkfr: the ten-moment equations have two velocities");
  static constexpr int dimension = Dim;
  static constexpr int coefficients = Dim;
  template <class T>
  using State = Vec<T, variables + Dim>;

  double K = 0;

  TenMoment() = default;
  explicit TenMoment(double absorption) : K(absorption) {}

  static std::vector<std::string> conserved_names() {
    return {"rho", "m1", "m2", "E11", "E12", "E22"};
  }
  static std::vector<std::string> primitive_names() {
    return {"rho", "v1", "v2", "P11", "P12", "P22"};
  }

  template <class T>
  CRKFR_FUNCTION Vec<T, 6> to_primitive(const Vec<T, 6>& u) const {
    return moments(u);
  }

  template <class T>
  CRKFR_FUNCTION Vec<T, 6> to_conserved(const Vec<T, 6>& primitive) const {
    return from_moments(primitive);
  }

  template <class T>
  CRKFR_FUNCTION T wave_speed(int axis, const State<T>& u) const {
    const Vec<T, 6> w = moments(u);
    return abs(w[1 + axis]) + detail::tolerant_sqrt(3 * w[tensor + 2 * axis] * (1 / u[0]));
  }

  template <class T>
  CRKFR_FUNCTION T shock_strength(int axis, const State<T>& a, const State<T>& b) const {
    const int pressure = tensor + 2 * axis;
    return detail::compression_strength(min(a[0], b[0]), a[1 + axis] - b[1 + axis], a[pressure],
                                        b[pressure]);
  }

  template <class T>
  CRKFR_FUNCTION Vec<T, 6> primitive_scales(const Vec<T, 6>& w) const {
    const T trace = w[tensor] + w[tensor + 2];
    const T v = detail::velocity_scale(w[0], T(0.5) * trace);
    return {w[0], v, v, trace, trace, trace};
  }

  template <class T>
  CRKFR_FUNCTION Vec<T, Dim> momentum_flux(int axis, const State<T>& u) const {
    return slice<Dim>(flux(axis, u), 1);
  }

  template <class T>
  CRKFR_FUNCTION Vec<T, 6> reflect(const Vec<T, Dim>& n, const Vec<T, 6>& u) const {
    return mirror_image(n, u);
  }

  static constexpr Vec<Constraint, 3> constraint_list() {
    return {{{"rho"}, {"trace_P"}, {.name = "det_P", .concave = false}}};
  }

  [[nodiscard]] bool has_source() const { return K != 0; }

  template <class T>
  CRKFR_FUNCTION Vec<T, 6> source(const State<T>& u) const {
    const auto acceleration =
        make_vec<2>([&](int d) { return d < Dim ? T(-K / 2) * u[variables + d] : T(0); });
    // The same as a force rho a on the velocity v, without the division.
    return replaced(forced(acceleration, slice<2>(u, 1)), u[0] * acceleration, 1);
  }

  /// The source is triangular: the new momentum needs only rho, and the energy only that momentum.
  template <class T>
  CRKFR_FUNCTION Vec<T, 6> solve(const State<T>& known, const T& c) const {
    const auto momentum = slice<2>(known, 1) + c * slice<2>(source(known), 1);
    return slice<6>(known) + c * source(replaced(known, momentum, 1));
  }
};

}  // namespace crkfr
