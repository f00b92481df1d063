#pragma once

#include <crkfr/core/equation_types.hpp>
#include <crkfr/core/reflection.hpp>
#include <crkfr/core/vec.hpp>
#include <crkfr/physics/detail/gas.hpp>
#include <crkfr/physics/detail/names.hpp>
#include <crkfr/physics/detail/outlet.hpp>
#include <crkfr/physics/detail/phase.hpp>
#include <crkfr/physics/detail/phase_contact.hpp>
#include <crkfr/physics/detail/pressure_relaxation.hpp>

namespace crkfr {

/// The equations of Baer and Nunziato for two stiffened gases: u = (alpha_1, and for each phase
/// alpha_k times its rho, rho v and E). Their interface has the velocity of phase 1 and the
/// pressure of phase 2, so phase 1 should be the liquid or the solid.
template <int Dim>
struct TwoPhase {
  static constexpr int dimension = Dim;
  static constexpr int per_phase = Dim + 2;
  static constexpr int variables = 1 + 2 * per_phase;
  static constexpr bool relaxes_sound = true;
  template <class T>
  using State = Vec<T, variables>;
  template <class T>
  using Phases = Vec<detail::Phase<T, Dim>, 2>;

  Vec<StiffenedGas, 2> gases{};
  /// The force on phase 1 is this times v_2 - v_1.
  double drag = 0;
  /// alpha_1 grows at this times p_1 - p_2.
  double pressure_relaxation = 0;

  /// Where the variables of a phase lie, for k = 0 and 1.
  static CRKFR_FUNCTION constexpr int mass(int k) { return 1 + k * per_phase; }
  static CRKFR_FUNCTION constexpr int momentum(int k) { return mass(k) + 1; }
  static CRKFR_FUNCTION constexpr int energy(int k) { return momentum(k) + Dim; }

  static std::vector<std::string> conserved_names() { return names("alpha_rho", "m", "E"); }
  static std::vector<std::string> primitive_names() { return names("rho", "v", "p"); }

  template <class T>
  CRKFR_FUNCTION State<T> to_primitive(const State<T>& u) const {
    return assembled(u[0], [&](int k) {
      const T per_volume = 1 / fraction(u, k);
      const T p = per_volume * partial_pressure(u, k) - T(gases[k].p_inf);
      return join(join(Vec<T, 1>{per_volume * u[mass(k)]}, velocity(u, k)), Vec<T, 1>{p});
    });
  }

  template <class T>
  CRKFR_FUNCTION State<T> to_conserved(const State<T>& w) const {
    return assembled(w[0], [&](int k) { return phases(w)[k].content(fraction(w, k)); });
  }

  template <class T>
  CRKFR_FUNCTION State<T> flux(int axis, const State<T>& u) const {
    return assembled(T(0), [&](int k) {
      const T normal = velocity(u, k)[axis];
      const T force = partial_pressure(u, k) - T(gases[k].p_inf) * fraction(u, k);
      auto f = normal * slice<per_phase>(u, mass(k));
      f[0] = u[momentum(k) + axis];
      f[1 + axis] += force;
      f[1 + Dim] += force * normal;
      return f;
    });
  }

  /// The products q alpha_1', with q the velocity, pressure and power of the interface, are taken
  /// as (alpha_1 q)' - alpha_1 q'. Both sides of a face then use the q of that face. With its own
  /// q, the side that has only a trace of a phase would let that trace push on all of the other
  /// side.
  template <class T>
  CRKFR_FUNCTION Vec<T, 6> differentiated(int axis, const State<T>& u) const {
    return interface_terms(u[0], velocity(u, 0)[axis], to_primitive(u)[energy(1)]);
  }

  template <class T>
  CRKFR_FUNCTION State<T> nonconservative(int axis, const State<T>& u, const Vec<T, 6>& dg) const {
    const auto products = slice<3>(dg, 3) - u[0] * slice<3>(dg);
    State<T> result{};
    result[0] = products[0];
    result[momentum(0) + axis] = -products[1];
    result[momentum(1) + axis] = products[1];
    result[energy(0)] = -products[2];
    result[energy(1)] = products[2];
    return result;
  }

  template <class T>
  CRKFR_FUNCTION T wave_speed(int axis, const State<T>& u) const {
    const auto speed = [&](int k) { return abs(velocity(u, k)[axis]) + sound_speed(u, k); };
    return max(speed(0), speed(1));
  }

  /// Sound sets the velocities and pressures on the face, and each phase is carried from upwind.
  template <class T>
  CRKFR_FUNCTION Vec<T, variables + 6> riemann_flux(int axis, const State<T>& a,
                                                    const State<T>& b) const {
    const detail::PhaseContact<T> contact(axis, phases(a), phases(b));
    const T alpha = select(contact.speed > 0, a[0], b[0]);
    const auto f = assembled(T(0), [&](int k) {
      const T share = k == 0 ? alpha : 1 - alpha;
      const T speed = k == 0 ? contact.speed : contact.speed + contact.seepage / share;
      const T force = share * contact.pressure + (k == 0 ? contact.stress : T(0));
      return phases(select(speed > 0, a, b))[k].flux(axis, share, speed, force);
    });
    return join(f, interface_terms(alpha, contact.speed, contact.pressure));
  }

  /// A phase counts by the volume that it has on both sides, so an interface is not smeared.
  template <class T>
  CRKFR_FUNCTION T shock_strength(int axis, const State<T>& a, const State<T>& b) const {
    return sum(make_vec<2>([&](int k) {
      const auto from = phases(a)[k];
      const auto to = phases(b)[k];
      return min(from.alpha, to.alpha) *
             detail::compression_strength(min(from.rho, to.rho), from.v[axis] - to.v[axis],
                                          from.stiffened_pressure(), to.stiffened_pressure());
    }));
  }

  /// The volume fraction is measured against the scarcer phase.
  template <class T>
  CRKFR_FUNCTION State<T> primitive_scales(const State<T>& w) const {
    return assembled(min(w[0], 1 - w[0]), [&](int k) {
      const T p = phases(w)[k].stiffened_pressure();
      return sizes(w[mass(k)], detail::velocity_scale(w[mass(k)], p), p);
    });
  }

  [[nodiscard]] bool has_source() const { return drag != 0 || pressure_relaxation != 0; }

  template <class T>
  CRKFR_FUNCTION State<T> source(const State<T>& u) const {
    const auto both = phases(to_primitive(u));
    const auto force = T(drag) * (both[1].v - both[0].v);
    const T growth = T(pressure_relaxation) * (both[0].p - both[1].p);
    return exchange(growth, force, dot(both[0].v, force) - both[1].p * growth);
  }

  /// Drag does not depend on the pressures, so it is solved first. What is not admissible, as a
  /// stage at a jump may be, stays as it is: it is for the limiters, and no failure of the solve.
  template <class T>
  CRKFR_FUNCTION State<T> solve(const State<T>& known, const T& c) const {
    State<T> u = known;
    if (drag != 0) u = after_drag(u, c * T(drag));
    if (pressure_relaxation != 0) u = after_pressure_relaxation(u, c * T(pressure_relaxation));
    return select(is_finite(u), u, known);
  }

  /// alpha_p_k is alpha_k (p_k + p_inf_k).
  static constexpr Vec<Constraint, 6> constraint_list() {
    return {{{.name = "alpha_1", .at_traces = true, .scarce = true},
             {.name = "alpha_2", .at_traces = true, .scarce = true},
             {.name = "alpha_rho_1", .scarce = true},
             {.name = "alpha_rho_2", .scarce = true},
             {"alpha_p_1"},
             {"alpha_p_2"}}};
  }

  template <class T>
  CRKFR_FUNCTION Vec<T, 6> constraints(const State<T>& u) const {
    return {fraction(u, 0), fraction(u, 1),         u[mass(0)],
            u[mass(1)],     partial_pressure(u, 0), partial_pressure(u, 1)};
  }

  /// The product of the phases' impedances and volumes.
  template <class T>
  CRKFR_FUNCTION T indicator(const State<T>& u) const {
    return u[mass(0)] * sound_speed(u, 0) * u[mass(1)] * sound_speed(u, 1);
  }

  template <class T>
  CRKFR_FUNCTION State<T> magnitudes(const State<T>& u) const {
    return assembled(u[0], [&](int k) {
      return sizes(u[mass(k)], detail::tolerant_sqrt(u[mass(k)] * u[energy(k)]), u[energy(k)]);
    });
  }

  template <class T>
  CRKFR_FUNCTION Vec<T, Dim> momentum_flux(int axis, const State<T>& u) const {
    const State<T> f = flux(axis, u);
    return slice<Dim>(f, momentum(0)) + slice<Dim>(f, momentum(1));
  }

  template <class T>
  CRKFR_FUNCTION State<T> reflect(const Vec<T, Dim>& n, const State<T>& u) const {
    return reflect_vector(n, reflect_vector(n, u, momentum(0)), momentum(1));
  }

  /// Those with a velocity; see `interface_terms`.
  static CRKFR_FUNCTION bool differentiated_flips(int component) { return component % 3 != 1; }

  static CRKFR_FUNCTION bool flips_at_wall(int axis, int variable) {
    return variable == momentum(0) + axis || variable == momentum(1) + axis;
  }

  static CRKFR_FUNCTION constexpr Vec<int, 2> outlet_variables() { return {energy(0), energy(1)}; }

  /// That of two ideal gases with the pressures p + p_inf. The Mach numbers count by volume.
  template <class T>
  CRKFR_FUNCTION State<T> outlet_state(int axis, const State<T>& u,
                                       const Outlet<T, variables, Dim>& outlet) const {
    const TwoPhase ideal{{{{gases[0].gamma, 0}, {gases[1].gamma, 0}}}};
    const auto stiffened = [&](State<T> w, int sign) {
      detail::unrolled<2>([&](int k) { w[energy(k)] += T(sign * gases[k].p_inf); });
      return w;
    };
    auto shifted = outlet;
    shifted.far = stiffened(outlet.far, 1);
    shifted.behind = stiffened(outlet.behind, 1);
    const auto places = make_vec<2>([&](int k) {
      return detail::GasVariables{mass(k), energy(k), gases[k].gamma};
    });
    const auto mach = [&](const State<T>& state) {
      return outlet.outward * sum(make_vec<2>([&](int k) {
               return fraction(state, k) * velocity(state, k)[axis] / ideal.sound_speed(state, k);
             }));
    };
    const State<T> inside = ideal.to_conserved(stiffened(to_primitive(u), 1));
    const State<T> beyond = detail::gas_outlet_state(ideal, places, axis, inside, shifted, mach);
    return to_conserved(stiffened(ideal.to_primitive(beyond), -1));
  }

 private:
  static std::vector<std::string> names(const char* density, const char* vector, const char* last) {
    std::vector<std::string> all{"alpha_1"};
    for (const char* suffix : {"_1", "_2"}) {
      for (const auto& name : detail::names_around(density, vector, Dim, {last})) {
        all.push_back(name + suffix);
      }
    }
    return all;
  }

  template <class T, class F>
  static CRKFR_FUNCTION State<T> assembled(const T& first, const F& of_phase) {
    return join(join(Vec<T, 1>{first}, of_phase(0)), of_phase(1));
  }

  template <class T>
  static CRKFR_FUNCTION Vec<T, per_phase> sizes(const T& first, const T& vector, const T& last) {
    return make_vec<per_phase>([&](int i) { return i == 0 ? first : i <= Dim ? vector : last; });
  }

  template <class T>
  static CRKFR_FUNCTION T fraction(const State<T>& u, int k) {
    return k == 0 ? u[0] : 1 - u[0];
  }

  template <class T>
  static CRKFR_FUNCTION Vec<T, Dim> velocity(const State<T>& u, int k) {
    return (1 / u[mass(k)]) * slice<Dim>(u, momentum(k));
  }

  /// alpha (p + p_inf), which is concave.
  template <class T>
  CRKFR_FUNCTION T partial_pressure(const State<T>& u, int k) const {
    const T kinetic = T(0.5) * dot(slice<Dim>(u, momentum(k)), velocity(u, k));
    return T(gases[k].gamma - 1) * (u[energy(k)] - kinetic - T(gases[k].p_inf) * fraction(u, k));
  }

  template <class T>
  CRKFR_FUNCTION T sound_speed(const State<T>& u, int k) const {
    return detail::tolerant_sqrt(T(gases[k].gamma) * partial_pressure(u, k) * (1 / u[mass(k)]));
  }

  template <class T>
  CRKFR_FUNCTION Phases<T> phases(const State<T>& w) const {
    return make_vec<2>([&](int k) {
      return detail::Phase<T, Dim>{gases[k], fraction(w, k), w[mass(k)], slice<Dim>(w, momentum(k)),
                                   w[energy(k)]};
    });
  }

  template <class T>
  static CRKFR_FUNCTION Vec<T, 6> interface_terms(const T& alpha, const T& v, const T& p) {
    const Vec<T, 3> q{v, p, p * v};
    return join(q, alpha * q);
  }

  /// The change of the state when phase 1 takes these from phase 2.
  template <class T>
  static CRKFR_FUNCTION State<T> exchange(const T& volume, const Vec<T, Dim>& impulse,
                                          const T& work) {
    const auto gain = join(join(Vec<T, 1>{T(0)}, impulse), Vec<T, 1>{work});
    return join(join(Vec<T, 1>{volume}, gain), T(-1) * gain);
  }

  template <class T>
  static CRKFR_FUNCTION State<T> after_drag(const State<T>& u, const T& friction) {
    const T per_mass = 1 / u[mass(0)];
    const T mobility = per_mass + 1 / u[mass(1)];
    const T share = select(u[mass(0)] > 0 && u[mass(1)] > 0, 1 / (1 / friction + mobility), T(0));
    const auto impulse = share * (velocity(u, 1) - velocity(u, 0));
    return u + exchange(T(0), impulse, dot(velocity(u, 0) + per_mass * impulse, impulse));
  }

  /// Phase 2 is compressed without loss, but one backward Euler step would heat it like a shock:
  /// air that meets water at 1 GPa would get 14 times the right speed of sound. So the step is
  /// divided wherever p_2 + p_inf_2 would more than double.
  template <class T>
  CRKFR_FUNCTION State<T> after_pressure_relaxation(State<T> u, T rate) const {
    constexpr int most_doublings = 60;
    const T gamma = T(gases[1].gamma);
    const auto is_admissible = [&](int k) {
      return fraction(u, k) > 0 && partial_pressure(u, k) > 0;
    };
    auto active = is_admissible(0) && is_admissible(1);
    for (int i = 0; i < most_doublings && any(active); ++i) {
      const auto before = phases(to_primitive(u));
      const T wanted = detail::relaxed_volume(before[0], before[1], rate, active);
      const T volume = min(wanted, before[1].alpha / (2 * gamma));
      const T p = partial_pressure(u, 1) / (before[1].alpha - gamma * volume) - T(gases[1].p_inf);
      u = select(active, u + exchange(volume, Vec<T, Dim>{}, -p * volume), u);
      active = active && volume < wanted;
      if (!any(active)) break;
      rate -= volume / (to_primitive(u)[energy(0)] - p);
      active = active && rate > 0;
    }
    return u;
  }
};

}  // namespace crkfr
