#pragma once

#include <crkfr/core/equation_types.hpp>
#include <crkfr/core/reflection.hpp>
#include <crkfr/core/vec.hpp>
#include <crkfr/physics/detail/cleaning.hpp>
#include <crkfr/physics/detail/gas.hpp>
#include <crkfr/physics/detail/outlet.hpp>

#include <string>
#include <vector>

namespace crkfr {

/// The constants of one kind of ion.
struct IonSpecies {
  double gamma = 5.0 / 3;
  double charge_to_mass = 1;
  /// The gas constant times the molar mass must be the same for all species.
  double gas_constant = 1;
  double molar_mass = 1;
  /// The strength of collisions with electrons.
  double C_electron = 0;
};

/// Multi-ion GLM-MHD: u = (B, then rho_k, rho_k v_k, E_k for each species, psi).
/// Every E_k holds the whole energy of B and psi. The source is the Lorentz force and collisions.
template <int Dim, int Species = 2>
struct MultiIonMhd {
  static_assert(Species >= 1 && Species <= 9, "crkfr: there may be one to nine species");
  static constexpr int dimension = Dim;
  static constexpr int variables = 5 * Species + 4;
  static constexpr int psi = variables - 1;
  /// g = (B_n, psi, p_e, the magnetic stress M, and the ion slip W_k of each species).
  static constexpr int g_size = 6 + 3 * Species;
  template <class T>
  using State = Vec<T, variables>;

  Vec<IonSpecies, Species> species{};
  /// The strength of collisions between ions; symmetric, or they do not conserve momentum.
  Vec<Vec<double, Species>, Species> C_ion{};
  double T_e = 1;
  /// p_e = electron_pressure_fraction * sum_k p_k + electron_pressure_kappa * Q * T_e.
  double electron_pressure_fraction = 0;
  double electron_pressure_kappa = 0;
  /// Set anew before every step.
  double c_h = 0;

  /// The first variable of a species; its momentum and energy follow.
  static CRKFR_FUNCTION constexpr int density(int k) { return 3 + 5 * k; }
  static CRKFR_FUNCTION constexpr int energy(int k) { return density(k) + 4; }

  static std::vector<std::string> conserved_names() {
    return names({"rho", "m1", "m2", "m3", "E"});
  }
  static std::vector<std::string> primitive_names() {
    return names({"rho", "v1", "v2", "v3", "p"});
  }

  void begin_step(const StepRates& rates) { c_h = detail::cleaning_speed(rates); }

  /// What the terms below are made of.
  template <class T>
  struct Plasma {
    Vec<T, 3> b;
    T b_squared;
    Vec<T, Species> volume;  ///< 1 / rho_k
    Vec<Vec<T, 3>, Species> v;
    Vec<T, Species> p;
    T charge;                      ///< Q = sum_k r_k rho_k
    Vec<T, Species> charge_share;  ///< r_k rho_k / Q
    Vec<T, 3> mean_v;              ///< weighted by charge
    T p_e;
  };

  template <class T>
  CRKFR_FUNCTION Plasma<T> plasma(const State<T>& u) const {
    Plasma<T> w;
    w.b = slice<3>(u);
    w.b_squared = dot(w.b, w.b);
    const auto charges =
        make_vec<Species>([&](int k) { return T(species[k].charge_to_mass) * u[density(k)]; });
    w.charge = sum(charges);
    w.charge_share = (1 / w.charge) * charges;
    detail::unrolled<Species>([&](int k) {
      const auto momentum = slice<3>(u, density(k) + 1);
      w.volume[k] = 1 / u[density(k)];
      w.v[k] = w.volume[k] * momentum;
      const T others = dot(momentum, w.v[k]) + (w.b_squared + u[psi] * u[psi]);
      w.p[k] = T(species[k].gamma - 1) * (u[energy(k)] - T(0.5) * others);
      w.mean_v = k == 0 ? w.charge_share[k] * w.v[k] : w.mean_v + w.charge_share[k] * w.v[k];
    });
    w.p_e = T(electron_pressure_fraction) * sum(w.p) + T(electron_pressure_kappa * T_e) * w.charge;
    return w;
  }

  template <class T>
  CRKFR_FUNCTION State<T> to_primitive(const State<T>& u) const {
    const Plasma<T> w = plasma(u);
    State<T> primitive = u;
    detail::unrolled<Species>([&](int k) {
      primitive = replaced(primitive, join(w.v[k], Vec<T, 1>{w.p[k]}), density(k) + 1);
    });
    return primitive;
  }

  template <class T>
  CRKFR_FUNCTION State<T> to_conserved(const State<T>& w) const {
    const T fields = dot(slice<3>(w), slice<3>(w)) + w[psi] * w[psi];
    State<T> u = w;
    detail::unrolled<Species>([&](int k) {
      const auto v = slice<3>(w, density(k) + 1);
      u = replaced(u, w[density(k)] * v, density(k) + 1);
      u[energy(k)] =
          w[energy(k)] / T(species[k].gamma - 1) + T(0.5) * (w[density(k)] * dot(v, v) + fields);
    });
    return u;
  }

  template <class T>
  CRKFR_FUNCTION State<T> flux(int axis, const State<T>& u) const {
    const Plasma<T> w = plasma(u);
    const T cleaning = T(c_h) * u[psi];
    State<T> f = replaced(u, induction(axis, w.mean_v, w.b));
    f[axis] = cleaning;
    f[psi] = T(c_h) * w.b[axis];
    detail::unrolled<Species>([&](int k) {
      const T& mass_flux = u[density(k) + 1 + axis];
      const T enthalpy = u[energy(k)] + w.p[k] - T(0.5) * (w.b_squared + u[psi] * u[psi]);
      f[density(k)] = mass_flux;
      f = replaced(f, mass_flux * w.v[k], density(k) + 1);
      f[density(k) + 1 + axis] += w.p[k];
      f[energy(k)] =
          w.v[k][axis] * enthalpy + w.b[axis] * cleaning +
          w.charge_share[k] * (w.v[k][axis] * w.b_squared - w.b[axis] * dot(w.v[k], w.b));
    });
    return f;
  }

  template <class T>
  CRKFR_FUNCTION Vec<T, g_size> differentiated(int axis, const State<T>& u) const {
    const Plasma<T> w = plasma(u);
    Vec<T, g_size> g = replaced(Vec<T, g_size>{w.b[axis], u[psi], w.p_e}, -w.b[axis] * w.b, 3);
    g[3 + axis] += T(0.5) * w.b_squared + w.p_e;
    detail::unrolled<Species>([&](int k) {
      g = replaced(g, induction(axis, w.mean_v - w.charge_share[k] * w.v[k], w.b), 6 + 3 * k);
    });
    return g;
  }

  template <class T>
  CRKFR_FUNCTION State<T> nonconservative(int axis, const State<T>& u,
                                          const Vec<T, g_size>& dg) const {
    const Plasma<T> w = plasma(u);
    State<T> term = replaced(State<T>{}, dg[0] * w.mean_v);
    term[psi] = w.mean_v[axis] * dg[1];
    const T shared = dot(slice<3>(term), w.b) + term[psi] * u[psi];
    const auto force = dg[0] * w.b + slice<3>(dg, 3);
    detail::unrolled<Species>([&](int k) {
      term = replaced(term, w.charge_share[k] * force, density(k) + 1);
      term[energy(k)] =
          shared + w.charge_share[k] * w.v[k][axis] * dg[2] + dot(w.b, slice<3>(dg, 6 + 3 * k));
    });
    return term;
  }

  template <class T>
  CRKFR_FUNCTION T drift_speed(int axis, const State<T>& u) const {
    const Plasma<T> w = plasma(u);
    T fastest = 0;
    detail::unrolled<Species>([&](int k) { fastest = max(fastest, abs(w.v[k][axis])); });
    return fastest;
  }

  /// The fastest flow, and the fastest single-fluid wave. This is an estimate and not a bound: it
  /// leaves out the electron pressure. A species feels only its share of the magnetic force, so a
  /// thin one counts with no less than a third of the inertia that the field has to move.
  template <class T>
  CRKFR_FUNCTION Vec<T, 2> wave_speed(int axis, const State<T>& u) const {
    const Plasma<T> w = plasma(u);
    const T mobility = sum(make_vec<Species>(
        [&](int k) { return w.charge_share[k] * w.charge_share[k] * w.volume[k]; }));
    T fastest = T(c_h * c_h);
    detail::unrolled<Species>([&](int k) {
      const T volume = min(w.volume[k], 3 * abs(mobility));
      fastest = max(fastest, detail::fast_speed_squared(T(species[k].gamma) * w.p[k] * w.volume[k],
                                                        w.b_squared * volume,
                                                        w.b[axis] * w.b[axis] * volume));
    });
    return {drift_speed(axis, u), sqrt(fastest)};
  }

  [[nodiscard]] CRKFR_FUNCTION bool is_stiff() const {
    bool collides = false;
    detail::unrolled<Species>([&](int k) {
      collides = collides || species[k].C_electron != 0;
      detail::unrolled<Species>(
          [&](int l) { collides = collides || (l != k && C_ion[k][l] != 0); });
    });
    return collides;
  }

  template <class T>
  CRKFR_FUNCTION State<T> source(const State<T>& u) const {
    const Plasma<T> w = plasma(u);
    State<T> s{};
    if (is_stiff()) s = collisions(u, w);
    detail::unrolled<Species>([&](int k) {
      const auto lorentz =
          (T(species[k].charge_to_mass) * u[density(k)]) * cross(w.v[k] - w.mean_v, w.b);
      const auto force = slice<3>(s, density(k) + 1) + lorentz;
      s = replaced(s, force, density(k) + 1);
      s[energy(k)] += dot(w.v[k], force);
    });
    return s;
  }

  static CRKFR_FUNCTION constexpr Vec<int, 4 * Species> stiff_components() {
    Vec<int, 4 * Species> list{};
    for (int i = 0; i < 4 * Species; ++i) list[i] = density(i / 4) + 1 + i % 4;
    return list;
  }

  static constexpr Vec<Constraint, 2 * Species> constraint_list() {
    constexpr Vec<const char*, 9> densities{"rho_1", "rho_2", "rho_3", "rho_4", "rho_5",
                                            "rho_6", "rho_7", "rho_8", "rho_9"};
    constexpr Vec<const char*, 9> pressures{"p_1", "p_2", "p_3", "p_4", "p_5",
                                            "p_6", "p_7", "p_8", "p_9"};
    Vec<Constraint, 2 * Species> list{};
    for (int k = 0; k < Species; ++k) {
      list[k] = {densities[k]};
      list[Species + k] = {pressures[k]};
    }
    return list;
  }

  template <class T>
  CRKFR_FUNCTION Vec<T, 2 * Species> constraints(const State<T>& u) const {
    return join(make_vec<Species>([&](int k) { return u[density(k)]; }), plasma(u).p);
  }

  template <class T>
  CRKFR_FUNCTION T indicator(const State<T>& u) const {
    const auto values = constraints(u);
    return sum(slice<Species>(values)) * sum(slice<Species>(values, Species));
  }

  /// A trace species inherits the errors of the others, so it is judged against 1 % of them.
  template <class T>
  CRKFR_FUNCTION State<T> primitive_scales(const State<T>& w) const {
    const T rho = sum(make_vec<Species>([&](int k) { return w[density(k)]; }));
    const T p = sum(make_vec<Species>([&](int k) { return w[energy(k)]; })) +
                T(0.5) * dot(slice<3>(w), slice<3>(w));
    const T v = detail::velocity_scale(rho, p);
    const T b = detail::velocity_scale(T(1), p);
    State<T> sizes = make_vec<variables>([&](int) { return b; });
    detail::unrolled<Species>([&](int k) {
      sizes = replaced(sizes, Vec<T, 5>{max(w[density(k)], T(0.01) * rho), v, v, v, p}, density(k));
    });
    return sizes;
  }

  template <class T>
  CRKFR_FUNCTION State<T> magnitudes(const State<T>& u) const {
    State<T> sizes = make_vec<variables>([&](int) { return detail::tolerant_sqrt(u[energy(0)]); });
    detail::unrolled<Species>([&](int k) {
      const T m = detail::tolerant_sqrt(u[density(k)] * u[energy(k)]);
      sizes = replaced(sizes, Vec<T, 5>{u[density(k)], m, m, m, u[energy(k)]}, density(k));
    });
    return sizes;
  }

  template <class T>
  CRKFR_FUNCTION Vec<T, Dim> momentum_flux(int axis, const State<T>& u) const {
    const State<T> f = flux(axis, u);
    Vec<T, Dim> total = slice<Dim>(differentiated(axis, u), 3);
    detail::unrolled<Species>([&](int k) { total = total + slice<Dim>(f, density(k) + 1); });
    return total;
  }

  template <class T>
  CRKFR_FUNCTION State<T> reflect(const Vec<T, Dim>& n, const State<T>& u) const {
    State<T> image = reflect_vector(n, u);
    detail::unrolled<Species>([&](int k) { image = reflect_vector(n, image, density(k) + 1); });
    return image;
  }

  static CRKFR_FUNCTION bool flips_at_wall(int axis, int variable) {
    return variable == axis || (variable >= 3 && variable != psi && (variable - 3) % 5 == 1 + axis);
  }

  /// As for `GlmMhd`: every species rests on a wall that the field passes through.
  static CRKFR_FUNCTION bool flips_at_threaded_wall(int /*axis*/, int variable) {
    const int within_species = (variable - 3) % 5;
    return variable == psi || (variable >= 3 && within_species >= 1 && within_species <= 3);
  }

  static CRKFR_FUNCTION bool flips_at_open_side(int variable) { return variable == psi; }

  template <class T>
  static CRKFR_FUNCTION Vec<T, 3> solenoidal_field(const State<T>& u) {
    return slice<3>(u);
  }

  static CRKFR_FUNCTION constexpr Vec<int, Species> outlet_variables() {
    Vec<int, Species> list{};
    for (int k = 0; k < Species; ++k) list[k] = energy(k);
    return list;
  }

  template <class T>
  CRKFR_FUNCTION State<T> outlet_state(int axis, const State<T>& u,
                                       const Outlet<T, variables, Dim>& outlet) const {
    const auto gases = make_vec<Species>([&](int k) {
      return detail::GasVariables{density(k), energy(k), species[k].gamma};
    });
    return detail::gas_outlet_state(*this, gases, axis, u, outlet, [&](const State<T>& state) {
      const auto outflow = [&](int k) {
        return outlet.outward * state[density(k) + 1 + axis] / state[density(k)];
      };
      T slowest = outflow(0);
      for (int k = 1; k < Species; ++k) slowest = min(slowest, outflow(k));
      return slowest / wave_speed(axis, state)[1];
    });
  }

 private:
  static std::vector<std::string> names(const std::vector<std::string>& stems) {
    std::vector<std::string> all{"B1", "B2", "B3"};
    for (int k = 1; k <= Species; ++k) {
      for (const std::string& stem : stems) all.push_back(stem + "_" + std::to_string(k));
    }
    all.emplace_back("psi");
    return all;
  }

  /// v_n B - B_n v.
  template <class T>
  static CRKFR_FUNCTION Vec<T, 3> induction(int axis, const Vec<T, 3>& v, const Vec<T, 3>& b) {
    return make_vec<3>([&](int i) { return i == axis ? T(0) : v[axis] * b[i] - b[axis] * v[i]; });
  }

  /// The friction on each species, and its heating without the work of that friction.
  template <class T>
  CRKFR_FUNCTION State<T> collisions(const State<T>& u, const Plasma<T>& w) const {
    constexpr double drift_factor = 0.4135669939329334;  // (2 / (9 pi))^(1/3)
    const double heat_capacity = 3 * species[0].molar_mass * species[0].gas_constant;
    const auto temperature = make_vec<Species>(
        [&](int k) { return w.p[k] * w.volume[k] * T(1 / species[k].gas_constant); });
    State<T> s{};
    const auto add = [&](int k, const T& rate, const Vec<T, 3>& drift, const T& heat) {
      const int first = density(k) + 1;
      s = replaced(s, slice<4>(s, first) + rate * join(drift, Vec<T, 1>{heat}), first);
    };
    detail::unrolled<Species>([&](int k) {
      const double m_k = species[k].molar_mass;
      if (species[k].C_electron != 0) {
        add(k, T(species[k].C_electron / (T_e * std::sqrt(T_e))) * w.charge * u[density(k)],
            w.mean_v - w.v[k], T(heat_capacity / m_k) * (T(T_e) - temperature[k]));
      }
      // A pair shares its differences, or a large rate would turn their round-off into momentum.
      detail::unrolled<Species>([&](int l) {
        if (l <= k) return;
        const double m_l = species[l].molar_mass;
        const T share_k = m_k / (m_k + m_l);
        const T share_l = m_l / (m_k + m_l);
        const auto drift = w.v[l] - w.v[k];
        const T drift_squared = dot(drift, drift);
        // Stage values may have negative pressures, and the rate must stay a number.
        const T reduced = share_l * abs(temperature[k]) + share_k * abs(temperature[l]);
        const T thermal = abs(w.p[k] * w.volume[k]) + abs(w.p[l] * w.volume[l]);
        const T effective = reduced * (1 + T(drift_factor) * drift_squared / thermal);
        const T rate = u[density(k)] * u[density(l)] / (effective * sqrt(effective));
        const T conducted = T(heat_capacity / (m_k + m_l)) * (temperature[l] - temperature[k]);
        add(k, T(C_ion[k][l]) * rate, drift, share_l * drift_squared + conducted);
        add(l, T(-C_ion[l][k]) * rate, drift, conducted - share_k * drift_squared);
      });
    });
    return s;
  }
};

}  // namespace crkfr
