#pragma once

#include <crkfr/kernels/equation.hpp>

/// Shallow water over a bed b(x), with Manning friction. A state is (h, m, b).
struct ShallowWater {
  static constexpr int dimension = 1;
  static constexpr int variables = 2;
  static constexpr int coefficients = 1;
  // This keeps a lake at rest over steps and islands, and lets the depth be zero.
  static constexpr int bed_index = 2;
  template <class T>
  using State = crkfr::Vec<T, 3>;

  double gravity = 9.81;
  double friction = 0;

  static std::vector<std::string> conserved_names() { return {"h", "m"}; }

  template <class T>
  static CRKFR_FUNCTION T velocity(const State<T>& u) {
    return select(u[0] > 0, u[1] / u[0], T(0));
  }

  template <class T>
  CRKFR_FUNCTION crkfr::Vec<T, 2> flux(int /*axis*/, const State<T>& u) const {
    return {u[1], u[1] * velocity(u)};
  }

  template <class T>
  CRKFR_FUNCTION T wave_speed(int /*axis*/, const State<T>& u) const {
    return abs(velocity(u)) + sqrt(gravity * abs(u[0]));
  }

  // The product gravity h (h + b)_x: what is differentiated, and what multiplies it.
  template <class T>
  CRKFR_FUNCTION crkfr::Vec<T, 1> differentiated(int /*axis*/, const State<T>& u) const {
    return {u[0] + u[2]};
  }

  template <class T>
  CRKFR_FUNCTION crkfr::Vec<T, 2> nonconservative(int /*axis*/, const State<T>& u,
                                                  const crkfr::Vec<T, 1>& dg) const {
    return {0, gravity * u[0] * dg[0]};
  }

  // Friction is stiff in thin layers. Naming its component is all that an implicit solve needs.
  template <class T>
  CRKFR_FUNCTION crkfr::Vec<T, 2> source(const State<T>& u) const {
    const T v = velocity(u);
    return {0, select(v == 0, T(0), -friction * v * abs(v) / pow(abs(u[0]), 1.0 / 3))};
  }
  static CRKFR_FUNCTION constexpr crkfr::Vec<int, 1> stiff_components() { return {1}; }

  template <class T>
  CRKFR_FUNCTION crkfr::Vec<T, 1> constraints(const State<T>& u) const {
    return {u[0]};
  }
  static constexpr crkfr::Vec<crkfr::Constraint, 1> constraint_list() { return {{{"h"}}}; }

  static CRKFR_FUNCTION bool flips_at_wall(int /*axis*/, int variable) { return variable == 1; }
};
