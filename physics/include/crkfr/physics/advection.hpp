#pragma once

#include <crkfr/core/vec.hpp>

#include <string>
#include <vector>

namespace crkfr {

/// u_t + velocity . grad u = -decay u.
template <int Dim>
struct Advection {
  static constexpr int dimension = Dim;
  static constexpr int variables = 1;

  Vec<double, Dim> velocity = make_vec<Dim>([](int) { return 1.0; });
  double decay = 0;

  static std::vector<std::string> conserved_names() { return {"u"}; }

  template <class T>
  CRKFR_FUNCTION Vec<T, 1> flux(int axis, const Vec<T, 1>& u) const {
    return T(velocity[axis]) * u;
  }

  template <class T>
  CRKFR_FUNCTION T wave_speed(int axis, const Vec<T, 1>& /*u*/) const {
    return abs(T(velocity[axis]));
  }

  [[nodiscard]] bool has_source() const { return decay != 0; }

  template <class T>
  CRKFR_FUNCTION Vec<T, 1> source(const Vec<T, 1>& u) const {
    return T(-decay) * u;
  }

  template <class T>
  CRKFR_FUNCTION Vec<T, 1> solve(const Vec<T, 1>& known, const T& c) const {
    return {known[0] / (1 + c * T(decay))};
  }
};

/// u_t + a(x, t) . grad u = 0. The velocity a is the coefficient field.
template <int Dim>
struct VariableAdvection {
  static constexpr int dimension = Dim;
  static constexpr int variables = 1;
  static constexpr int coefficients = Dim;
  template <class T>
  using State = Vec<T, 1 + Dim>;

  static std::vector<std::string> conserved_names() { return {"u"}; }

  template <class T>
  CRKFR_FUNCTION Vec<T, 1> flux(int /*axis*/, const State<T>& /*u*/) const {
    return {};
  }

  static constexpr bool differentiated_is_linear = true;

  template <class T>
  CRKFR_FUNCTION Vec<T, 1> differentiated(int /*axis*/, const State<T>& u) const {
    return {u[0]};
  }

  template <class T>
  CRKFR_FUNCTION Vec<T, 1> nonconservative(int axis, const State<T>& u, const Vec<T, 1>& dg) const {
    return u[1 + axis] * dg;
  }

  template <class T>
  CRKFR_FUNCTION T wave_speed(int axis, const State<T>& u) const {
    return abs(u[1 + axis]);
  }
};

}  // namespace crkfr
