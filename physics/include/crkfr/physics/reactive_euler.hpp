#pragma once

#include <crkfr/physics/euler.hpp>

namespace crkfr {

/// The Euler equations with one reactant: u = (rho, rho v, E, rho Y). E includes the chemical
/// energy q0 rho Y, and the reactant burns at the rate K(T) = A exp(-T_A / T), with T = p / rho.
template <int Dim>
struct ReactiveEuler {
  static constexpr int dimension = Dim;
  static constexpr int variables = Dim + 3;
  static constexpr int energy = Dim + 1;
  static constexpr int reactant = Dim + 2;
  template <class T>
  using State = Vec<T, variables>;

  /// Burnt gas has Y = 0 exactly, so its constraint is Y > -slack.
  static constexpr double slack = 1e-6;

  double gamma = 1.4;
  double q0 = 25;
  double A = 164180;
  double T_A = 25;
  /// Keeps an unresolved detonation from running ahead. It takes dissipation off the reactant where
  /// that burns within a step, and slows the burning of gas that is hot only from mixing.
  bool reduced_dissipation = false;

  static std::vector<std::string> conserved_names() {
    return detail::names_around("rho", "m", Dim, {"E", "rhoY"});
  }
  static std::vector<std::string> primitive_names() {
    return detail::names_around("rho", "v", Dim, {"p", "Y"});
  }

  [[nodiscard]] CRKFR_FUNCTION Euler<Dim> gas() const { return {gamma}; }

  /// The state of the gas without its chemical energy.
  template <class T>
  CRKFR_FUNCTION Vec<T, Dim + 2> inert(const State<T>& u) const {
    auto part = slice<Dim + 2>(u);
    part[energy] -= T(q0) * u[reactant];
    return part;
  }

  /// The reverse of `inert`, for a state or a flux.
  template <class T>
  CRKFR_FUNCTION State<T> with_reactant(Vec<T, Dim + 2> part, const T& amount) const {
    part[energy] += T(q0) * amount;
    return join(part, Vec<T, 1>{amount});
  }

  template <class T>
  CRKFR_FUNCTION State<T> to_primitive(const State<T>& u) const {
    return join(gas().to_primitive(inert(u)), Vec<T, 1>{u[reactant] / u[0]});
  }

  template <class T>
  CRKFR_FUNCTION State<T> to_conserved(const State<T>& primitive) const {
    return with_reactant(gas().to_conserved(slice<Dim + 2>(primitive)),
                         primitive[0] * primitive[reactant]);
  }

  template <class T>
  CRKFR_FUNCTION State<T> flux(int axis, const State<T>& u) const {
    return with_reactant(gas().flux(axis, inert(u)), u[reactant] * ((1 / u[0]) * u[1 + axis]));
  }

  template <class T>
  CRKFR_FUNCTION T wave_speed(int axis, const State<T>& u) const {
    return gas().wave_speed(axis, inert(u));
  }

  /// The reactant goes with the mass.
  template <class T>
  CRKFR_FUNCTION State<T> riemann_flux(int axis, const State<T>& a, const State<T>& b) const {
    const auto f = gas().riemann_flux(axis, slice<Dim + 2>(a), slice<Dim + 2>(b));
    return with_reactant(f, f[0] * select(f[0] > 0, a[reactant], b[reactant]));
  }

  template <class T>
  CRKFR_FUNCTION T shock_strength(int axis, const State<T>& a, const State<T>& b) const {
    return gas().shock_strength(axis, slice<Dim + 2>(a), slice<Dim + 2>(b));
  }

  template <class T>
  CRKFR_FUNCTION State<T> primitive_scales(const State<T>& w) const {
    return join(gas().primitive_scales(slice<Dim + 2>(w)), Vec<T, 1>{T(1)});
  }

  template <class T>
  CRKFR_FUNCTION T burn_rate(const State<T>& u) const {
    const T p = gas().to_primitive(inert(u))[energy];
    const auto is_warm = p > 0 && u[0] > 0;
    return select(is_warm, T(A) * exp(select(is_warm, T(-T_A) * u[0] / p, T(0))), T(0));
  }

  template <class T>
  CRKFR_FUNCTION State<T> dissipation(int axis, const State<T>& a, const State<T>& b,
                                      const T& speed, const T& dt) const {
    State<T> speeds = make_vec<variables>([&](int) { return speed; });
    if (!reduced_dissipation) return speeds;
    const State<T> mean = T(0.5) * (a + b);
    // With less than the speed of the flow, the flux would take reactant from where there is none.
    const T upwind = min(abs(mean[1 + axis] / mean[0]), speed);
    speeds[reactant] = max(speed * (1 - dt * burn_rate(mean)), upwind);
    return speeds;
  }

  template <class T, int N>
  CRKFR_FUNCTION Reaction<T> front_reaction(const Vec<T, N>& u) const {
    return {u[reactant] / u[0], burn_rate(slice<variables>(u))};
  }

  [[nodiscard]] bool has_source() const { return A != 0; }

  template <class T>
  CRKFR_FUNCTION State<T> source(const State<T>& u) const {
    State<T> s{};
    s[reactant] = -burn_rate(u) * u[reactant];
    return s;
  }

  /// With the temperature frozen at that of the known part.
  template <class T>
  CRKFR_FUNCTION State<T> solve(const State<T>& known, const T& c) const {
    State<T> u = known;
    T burning = c * burn_rate(known);
    if (reduced_dissipation) {
      // Gas burns fast only if it would also do so without the heat of what is already burnt.
      constexpr double slow_burning = 0.05;
      State<T> fresh = known;
      fresh[reactant] = known[0];
      burning = min(burning, max(c * burn_rate(fresh), T(slow_burning)));
    }
    u[reactant] = known[reactant] / (1 + burning);
    return u;
  }

  static constexpr Vec<int, 1> stiff_components() { return {reactant}; }

  /// A trace of an element that holds a flame always has Y < 0. Flattening that element would
  /// ignite the gas ahead, and give a weak detonation at the wrong speed.
  static constexpr Vec<Constraint, 3> constraint_list() {
    return {{{"rho"}, {.name = "rhoY", .best_effort = true, .nodes_only = true}, {"p"}}};
  }

  template <class T>
  CRKFR_FUNCTION Vec<T, 3> constraints(const State<T>& u) const {
    return {u[0], u[reactant] + T(slack) * u[0], gas().to_primitive(inert(u))[energy]};
  }

  /// Y may not exceed 1 by more than a small slack, which keeps noise from waking the limiters.
  template <class T>
  CRKFR_FUNCTION Vec<T, 1> linear_bounds(const State<T>& u) const {
    return {T(1 + 1e-4) * u[0] - u[reactant]};
  }

  template <class T>
  CRKFR_FUNCTION T indicator(const State<T>& u) const {
    return gas().indicator(inert(u));
  }

  template <class T>
  CRKFR_FUNCTION State<T> magnitudes(const State<T>& u) const {
    return join(gas().magnitudes(slice<Dim + 2>(u)), Vec<T, 1>{u[0]});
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
