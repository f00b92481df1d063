#pragma once

#include <crkfr/physics/euler.hpp>
#include <crkfr/physics/glm_mhd.hpp>

#include <string>
#include <vector>

namespace crkfr {
namespace detail {

/// The members that only some gases have, for a state of `N` variables.
template <class Gas, int N>
struct LongerGas : Gas {
  LongerGas(const Gas& gas) : Gas(gas) {}
};

template <int Dim, int N>
struct LongerGas<GlmMhd<Dim>, N> : GlmMhd<Dim> {
  using Gas = GlmMhd<Dim>;
  static constexpr int own = Gas::variables;

  LongerGas(const Gas& gas) : Gas(gas) {}

  template <class T>
  CRKFR_FUNCTION auto differentiated(int axis, const Vec<T, N>& u) const {
    return Gas::differentiated(axis, slice<own>(u));
  }

  template <class T>
  CRKFR_FUNCTION Vec<T, N> nonconservative(int axis, const Vec<T, N>& u,
                                           const Vec<T, 2>& dg) const {
    return replaced(Vec<T, N>{}, Gas::nonconservative(axis, slice<own>(u), dg));
  }

  template <class T>
  CRKFR_FUNCTION T drift_speed(int axis, const Vec<T, N>& u) const {
    return Gas::drift_speed(axis, slice<own>(u));
  }

  template <class T>
  static CRKFR_FUNCTION Vec<T, 3> solenoidal_field(const Vec<T, N>& u) {
    return Gas::solenoidal_field(slice<own>(u));
  }
};

}  // namespace detail

/// `Euler` or `GlmMhd` with `Count` mass fractions Y that the gas carries along. The variables
/// rho Y follow those of the gas.
template <class Gas, int Count>
class WithTracers : public detail::LongerGas<Gas, Gas::variables + Count> {
  static constexpr int own = Gas::variables;
  static_assert(Count > 0, "crkfr: WithTracers needs at least one tracer");

 public:
  static constexpr int variables = own + Count;
  static constexpr int mass_fractions = Count;
  template <class T>
  using State = Vec<T, variables>;

  WithTracers(const Gas& gas = {}) : detail::LongerGas<Gas, variables>(gas) {}

  static std::vector<std::string> conserved_names() {
    return with_numbered(Gas::conserved_names(), "rho_tracer_");
  }
  static std::vector<std::string> primitive_names() {
    return with_numbered(Gas::primitive_names(), "tracer_");
  }

  /// The solver calls this, with the range of the data.
  void set_fraction_range(int k, double lower, double upper) {
    lower_[k] = lower;
    upper_[k] = upper;
  }

  template <class T>
  CRKFR_FUNCTION State<T> to_primitive(const State<T>& u) const {
    return join(Gas::to_primitive(gas(u)), (1 / u[0]) * tracers(u));
  }

  template <class T>
  CRKFR_FUNCTION State<T> to_conserved(const State<T>& w) const {
    return join(Gas::to_conserved(gas(w)), w[0] * tracers(w));
  }

  template <class T>
  CRKFR_FUNCTION State<T> flux(int axis, const State<T>& u) const {
    return join(Gas::flux(axis, gas(u)), ((1 / u[0]) * u[1 + axis]) * tracers(u));
  }

  template <class T>
  CRKFR_FUNCTION State<T> acceleration_source(const State<T>& u,
                                              const Vec<T, Gas::dimension>& g) const {
    return detail::force_and_work(u, Gas::energy, g);
  }

  template <class T>
  CRKFR_FUNCTION T wave_speed(int axis, const State<T>& u) const {
    return Gas::wave_speed(axis, gas(u));
  }

  /// The tracers go with the mass, from the side that it comes from.
  template <class T>
  CRKFR_FUNCTION State<T> riemann_flux(int axis, const State<T>& a, const State<T>& b) const {
    const auto f = Gas::riemann_flux(axis, gas(a), gas(b));
    return join(f, f[0] * select(f[0] > 0, tracers(a), tracers(b)));
  }

  template <class T>
  CRKFR_FUNCTION T shock_strength(int axis, const State<T>& a, const State<T>& b) const {
    return Gas::shock_strength(axis, gas(a), gas(b));
  }

  template <class T>
  CRKFR_FUNCTION State<T> primitive_scales(const State<T>& w) const {
    return join(Gas::primitive_scales(gas(w)), widths<T>());
  }

  template <class T>
  CRKFR_FUNCTION auto constraints(const State<T>& u) const {
    return Gas::constraints(gas(u));
  }

  template <class T>
  CRKFR_FUNCTION Vec<T, 2 * Count> linear_bounds(const State<T>& u) const {
    return join(make_vec<Count>([&](int k) { return u[own + k] - T(lower_[k]) * u[0]; }),
                make_vec<Count>([&](int k) { return T(upper_[k]) * u[0] - u[own + k]; }));
  }

  template <class T>
  CRKFR_FUNCTION T indicator(const State<T>& u) const {
    return Gas::indicator(gas(u));
  }

  template <class T>
  CRKFR_FUNCTION State<T> magnitudes(const State<T>& u) const {
    return join(Gas::magnitudes(gas(u)), u[0] * widths<T>());
  }

  template <class T>
  CRKFR_FUNCTION Vec<T, Gas::dimension> momentum_flux(int axis, const State<T>& u) const {
    return Gas::momentum_flux(axis, gas(u));
  }

  template <class T>
  CRKFR_FUNCTION State<T> reflect(const Vec<T, Gas::dimension>& n, const State<T>& u) const {
    return replaced(u, Gas::reflect(n, gas(u)));
  }

  template <class T>
  CRKFR_FUNCTION State<T> outlet_state(int axis, const State<T>& u,
                                       const Outlet<T, variables, Gas::dimension>& outlet) const {
    return detail::gas_outlet_state(*this, axis, u, outlet);
  }

 private:
  template <class T>
  static CRKFR_FUNCTION Vec<T, own> gas(const State<T>& u) {
    return slice<own>(u);
  }

  template <class T>
  static CRKFR_FUNCTION Vec<T, Count> tracers(const State<T>& u) {
    return slice<Count>(u, own);
  }

  template <class T>
  [[nodiscard]] CRKFR_FUNCTION Vec<T, Count> widths() const {
    return make_vec<Count>([&](int k) { return T(upper_[k] - lower_[k]); });
  }

  static std::vector<std::string> with_numbered(std::vector<std::string> names, const char* stem) {
    for (int k = 1; k <= Count; ++k) names.push_back(stem + std::to_string(k));
    return names;
  }

  Vec<double, Count> lower_{};
  Vec<double, Count> upper_ = make_vec<Count>([](int) { return 1.0; });
};

}  // namespace crkfr
