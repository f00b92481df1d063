#pragma once

#include <crkfr/core/reflection.hpp>
#include <crkfr/core/vec.hpp>
#include <crkfr/physics/detail/gas.hpp>

namespace crkfr::detail {

/// What the ten-moment and the shear shallow water equations share: a density, two momenta and the
/// energy tensor E = (P + rho v v) / 2. A state may carry coefficients behind these six.
struct MomentSystem {
  static constexpr int variables = 6;
  /// E_ij and P_ij are component `tensor + i + j`.
  static constexpr int tensor = 3;

  /// (rho, v, P).
  template <class T, int N>
  static CRKFR_FUNCTION Vec<T, 6> moments(const Vec<T, N>& u) {
    const auto v = (1 / u[0]) * slice<2>(u, 1);
    return {
        u[0], v[0], v[1], 2 * u[3] - u[1] * v[0], 2 * u[4] - u[1] * v[1], 2 * u[5] - u[2] * v[1]};
  }

  template <class T>
  static CRKFR_FUNCTION Vec<T, 6> from_moments(const Vec<T, 6>& w) {
    const auto m = w[0] * slice<2>(w, 1);
    const T half = 0.5;
    return {w[0],
            m[0],
            m[1],
            half * (w[3] + m[0] * w[1]),
            half * (w[4] + m[0] * w[2]),
            half * (w[5] + m[1] * w[2])};
  }

  /// The change of the state under a force: (0, F, (F v + v F) / 2).
  template <class T>
  static CRKFR_FUNCTION Vec<T, 6> forced(const Vec<T, 2>& force, const Vec<T, 2>& v) {
    return {T(0),
            force[0],
            force[1],
            force[0] * v[0],
            T(0.5) * (force[0] * v[1] + force[1] * v[0]),
            force[1] * v[1]};
  }

  template <class T, int N>
  CRKFR_FUNCTION Vec<T, 6> flux(int axis, const Vec<T, N>& u) const {
    const Vec<T, 6> w = moments(u);
    Vec<T, 6> f = w[1 + axis] * slice<6>(u) + forced(slice<2>(w, tensor + axis), slice<2>(w, 1));
    f[0] = u[1 + axis];
    return f;
  }

  /// rho, trace P and det P.
  template <class T, int N>
  CRKFR_FUNCTION Vec<T, 3> constraints(const Vec<T, N>& u) const {
    const Vec<T, 6> w = moments(u);
    return {w[0], w[3] + w[5], w[3] * w[5] - w[4] * w[4]};
  }

  template <class T, int N>
  CRKFR_FUNCTION T indicator(const Vec<T, N>& u) const {
    return u[0] * constraints(u)[2];
  }

  template <class T, int N>
  CRKFR_FUNCTION Vec<T, 6> magnitudes(const Vec<T, N>& u) const {
    const T energy = T(0.5) * (u[3] + u[5]);
    const T momentum = tolerant_sqrt(u[0] * energy);
    return {u[0], momentum, momentum, energy, energy, energy};
  }

  /// The tensor is mirrored row by row, and then column by column.
  template <class T, int Dim>
  static CRKFR_FUNCTION Vec<T, 6> mirror_image(const Vec<T, Dim>& n, const Vec<T, 6>& u) {
    const auto rows =
        make_vec<2>([&](int i) { return reflect_vector(n, slice<2>(u, tensor + i)); });
    const auto column = [&](int j) { return reflect_vector(n, Vec<T, 2>{rows[0][j], rows[1][j]}); };
    return join(slice<tensor>(reflect_vector(n, u, 1)), join(column(0), slice<1>(column(1), 1)));
  }

  static CRKFR_FUNCTION bool flips_at_wall(int axis, int variable) {
    return variable == 1 + axis || variable == tensor + 1;
  }
};

}  // namespace crkfr::detail
