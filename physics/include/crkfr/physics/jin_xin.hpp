#pragma once

#include <crkfr/core/vec.hpp>

#include <string>
#include <vector>

namespace crkfr {

/// The Jin-Xin relaxation of Burgers' equation: u_t + v_x = 0, v_t + a^2 u_x = (u^2/2 - v)/eps.
/// It needs a >= |u|.
struct JinXin {
  static constexpr int dimension = 1;
  static constexpr int variables = 2;

  double a = 3;
  double eps = 1e-6;

  static std::vector<std::string> conserved_names() { return {"u", "v"}; }

  template <class T>
  CRKFR_FUNCTION Vec<T, 2> flux(int /*axis*/, const Vec<T, 2>& u) const {
    return {u[1], T(a * a) * u[0]};
  }

  template <class T>
  CRKFR_FUNCTION T wave_speed(int /*axis*/, const Vec<T, 2>& /*u*/) const {
    return T(a);
  }

  template <class T>
  CRKFR_FUNCTION Vec<T, 2> source(const Vec<T, 2>& u) const {
    return {T(0), (T(0.5) * u[0] * u[0] - u[1]) / T(eps)};
  }

  template <class T>
  CRKFR_FUNCTION Vec<T, 2> solve(const Vec<T, 2>& known, const T& c) const {
    const T imbalance = T(0.5) * known[0] * known[0] - known[1];
    return {known[0], known[1] + c / (T(eps) + c) * imbalance};
  }
};

}  // namespace crkfr
