// The point functions are called on plain numbers, so no kernel is compiled for these equations.

#include <crkfr/kernels/equation.hpp>
#include <crkfr/physics/advection.hpp>
#include <crkfr/physics/bistable.hpp>
#include <crkfr/physics/burgers.hpp>
#include <crkfr/physics/euler.hpp>
#include <crkfr/physics/glm_mhd.hpp>
#include <crkfr/physics/jin_xin.hpp>
#include <crkfr/physics/multi_ion_mhd.hpp>
#include <crkfr/physics/reactive_euler.hpp>
#include <crkfr/physics/shear_shallow_water.hpp>
#include <crkfr/physics/ten_moment.hpp>

#include "check.hpp"

namespace released {
namespace {

using namespace crkfr;
using One = Vec<double, 1>;

/// `names` are separated by spaces.
bool are(const std::vector<std::string>& list, const std::string& names) {
  std::string text;
  for (const std::string& name : list) text += name + " ";
  return text == names + " ";
}

template <class Eq>
bool has_shape(int dimension, int variables, const std::string& conserved) {
  return Equation<Eq> && Eq::dimension == dimension && Eq::variables == variables &&
         are(Eq::conserved_names(), conserved);
}

/// What all systems with a density share. That is variable `rho`, and must be 2, at a speed of 3.
template <class Eq, int N>
auto checked_fluid(const Eq& equation, const Vec<double, N>& primitive, int rho = 0) {
  const Vec<double, N> conserved = equation.to_conserved(primitive);
  const auto error = equation.to_primitive(conserved) - primitive;
  CHECK(near(dot(error, error), 0));
  const auto u = replaced(typename Eq::template State<double>{}, conserved);
  CHECK(near(equation.flux(0, u)[rho], 6));
  CHECK(equation.constraints(u)[0] == 2);
  CHECK(Eq::constraint_list()[0].name == Eq::conserved_names()[rho]);
  CHECK(equation.indicator(u) > 0 && equation.magnitudes(u)[rho] == 2);
  CHECK(Eq::flips_at_wall(0, rho + 1) && !Eq::flips_at_wall(0, rho));
  return u;
}

void check_scalar_laws() {
  const Advection<2> advection{{2, -3}, 4};
  CHECK(has_shape<Advection<2>>(2, 1, "u"));
  CHECK(advection.velocity[1] == -3 && advection.decay == 4 && advection.has_source());
  CHECK(advection.flux(1, One{2})[0] == -6 && advection.wave_speed(1, One{2}) == 3);
  CHECK(advection.source(One{2})[0] == -8 && near(advection.solve(One{3}, 0.5)[0], 1));

  const VariableAdvection<1> variable{};
  const VariableAdvection<1>::State<double> carried{2, -3};
  CHECK(has_shape<VariableAdvection<1>>(1, 1, "u") && VariableAdvection<1>::coefficients == 1);
  CHECK(variable.flux(0, carried)[0] == 0 && variable.wave_speed(0, carried) == 3);
  CHECK(variable.nonconservative(0, carried, variable.differentiated(0, carried))[0] == -6);

  static_assert(std::is_same_v<Burgers<3>, PowerFlux<3, 2>>);
  static_assert(std::is_same_v<Quartic<2>, PowerFlux<2, 4>>);
  CHECK(has_shape<Quartic<2>>(2, 1, "u") && Quartic<2>::characteristic_speed(-2.0) == -8);
  CHECK(Quartic<2>{}.flux(0, One{-2})[0] == 4 && Quartic<2>{}.wave_speed(0, One{-2}) == 8);

  const JinXin relaxed{3, 0.5};
  const Vec<double, 2> uv{2, 1};
  CHECK(has_shape<JinXin>(1, 2, "u v") && relaxed.a == 3 && relaxed.eps == 0.5);
  CHECK(relaxed.flux(0, uv)[1] == 18 && relaxed.wave_speed(0, uv) == 3);
  CHECK(relaxed.source(uv)[1] == 2 && near(relaxed.solve(uv, 0.5)[1], 1.5));
}

void check_bistable() {
  using Front = Bistable<Burgers<1>>;
  const Front front{8, 0.25, 0.5, Burgers<1>{}};
  CHECK(has_shape<Front>(1, 2, "u companion") && are(Front::primitive_names(), "u companion"));
  CHECK(Front::auxiliaries == 1 && front.nu == 8 && front.beta == 0.25 && front.threshold == 0.5);
  const Front::State<double> u{0.5, 1};
  CHECK(front.to_conserved(u)[1] == 0.5 && front.to_primitive(u)[1] == 1);
  CHECK(front.flux(0, u)[0] == front.law.flux(0, One{0.5})[0] && front.wave_speed(0, u) == 1);
  CHECK(front.own_speeds(0, u)[0] == 0.5 && front.dissipation(0, u, u, 1.0, 0.1)[0] == 0.5);
  CHECK(front.indicator(u) > 0 && front.source(u)[0] == 0.5);
  const auto root = front.solve(u, 0.1);
  CHECK(near(root[0], u[0] + 0.1 * front.source(root)[0]));
}

void check_gases() {
  const Euler<2> gas{2};
  CHECK(has_shape<Euler<2>>(2, 4, "rho m1 m2 E") && are(gas.primitive_names(), "rho v1 v2 p"));
  const auto u = checked_fluid(gas, Vec<double, 4>{2, 3, 0, 4});
  CHECK(gas.gamma == 2 && near(u[Euler<2>::energy], 13) && near(gas.wave_speed(0, u), 5));

  using Reactive = ReactiveEuler<1>;
  const Reactive fuel{2, 10, 7, 4, true};
  CHECK(has_shape<Reactive>(1, 4, "rho m1 E rhoY") && are(fuel.primitive_names(), "rho v1 p Y"));
  CHECK(fuel.gamma == 2 && fuel.q0 == 10 && fuel.A == 7 && fuel.T_A == 4);
  CHECK(fuel.reduced_dissipation && fuel.has_source() && fuel.gas().gamma == 2);
  const auto r = checked_fluid(fuel, Vec<double, 4>{2, 3, 4, 0.5});
  CHECK(near(r[Reactive::energy], 23) && near(fuel.inert(r)[2], 13));
  CHECK(near(fuel.with_reactant(fuel.inert(r), 1.0)[2], 23) && near(fuel.wave_speed(0, r), 5));
  const double rate = 7 * std::exp(-2.0);
  CHECK(near(fuel.burn_rate(r), rate) && near(fuel.source(r)[Reactive::reactant], -rate));
  CHECK(near(fuel.solve(r, 1e-6)[3], 1 - 1e-6 * rate, 1e-9));
  CHECK(fuel.dissipation(0, r, r, 5.0, 0.1)[0] == 5 && fuel.dissipation(0, r, r, 5.0, 0.1)[3] < 5);
  CHECK(Reactive::stiff_components()[0] == 3 && Reactive::slack < 1e-3);
}

void check_moment_systems() {
  using Moments = TenMoment<1>;
  const Moments laser(4);
  CHECK(has_shape<Moments>(1, 6, "rho m1 m2 E11 E12 E22") && Moments::coefficients == 1);
  CHECK(are(Moments::primitive_names(), "rho v1 v2 P11 P12 P22"));
  CHECK(laser.K == 4 && laser.has_source() && !Moments().has_source());
  const Vec<double, 6> primitive{2, 3, 0, 6, 1, 5};
  auto u = checked_fluid(laser, primitive);
  u[6] = 1;
  CHECK(near(laser.wave_speed(0, u), 6));
  CHECK(near(laser.source(u)[1], -4) && near(laser.solve(u, 0.5)[1], 4));
  CHECK(near(Moments::moments(u)[Moments::tensor], 6));
  CHECK(near(Moments::from_moments(primitive)[3], 12));
  CHECK(Moments::forced(Vec<double, 2>{2, 0}, Vec<double, 2>{3, 0})[3] == 6);

  using Water = ShearShallowWater<2>;
  const Water water{{}, 9, 0.5, 2, 3, 4};
  CHECK(has_shape<Water>(2, 6, "h m1 m2 E11 E12 E22"));
  CHECK(are(Water::primitive_names(), "h v1 v2 P11 P12 P22") && water.has_source());
  CHECK(water.gravity == 9 && water.slope == 0.5 && water.C_f == 2);
  CHECK(water.C_r == 3 && water.phi == 4);
  const auto w = checked_fluid(water, primitive);
  CHECK(near(water.wave_speed(0, w), 9) && near(water.source(w)[1], -9));
  CHECK(near(water.nonconservative(0, w, water.differentiated(0, w))[1], 36));
}

void check_mhd() {
  using Mhd = GlmMhd<3>;
  Mhd mhd{2, 0.5};
  CHECK(has_shape<Mhd>(3, 9, "rho m1 m2 m3 E B1 B2 B3 psi") && mhd.gamma == 2 && mhd.c_h == 0.5);
  CHECK(are(Mhd::primitive_names(), "rho v1 v2 v3 p B1 B2 B3 psi"));
  CHECK(Mhd::energy == 4 && Mhd::field == 5 && Mhd::psi == 8);
  const auto u = checked_fluid(mhd, Vec<double, 9>{2, 3, 0, 0, 4, 1, 0, 0, 0});
  CHECK(Mhd::velocity(u)[0] == 3 && Mhd::field_squared(u) == 1 && near(mhd.pressure(u), 4));
  CHECK(mhd.drift_speed(0, u) == 3 && near(mhd.wave_speed(0, u), 5));
  CHECK(near(mhd.nonconservative(0, u, mhd.differentiated(0, u))[Mhd::field], 3));
  mhd.begin_step({100, 1, 1});
  CHECK(mhd.c_h > 1);
}

void check_multi_ion_mhd() {
  const IonSpecies ion{2, 3, 4, 5, 6};
  CHECK(ion.gamma == 2 && ion.charge_to_mass == 3 && ion.gas_constant == 4);
  CHECK(ion.molar_mass == 5 && ion.C_electron == 6);

  using Ions = MultiIonMhd<1>;
  static_assert(std::is_same_v<Ions, MultiIonMhd<1, 2>> && MultiIonMhd<3, 9>::variables == 49);
  Ions ions{{ion, ion}, {{{0, 7}, {7, 0}}}, 2, 0.25, 0.125, 0.5};
  CHECK(ions.species[1].gamma == 2 && ions.C_ion[0][1] == 7 && ions.T_e == 2 && ions.c_h == 0.5);
  CHECK(ions.electron_pressure_fraction == 0.25 && ions.electron_pressure_kappa == 0.125);
  CHECK(has_shape<Ions>(1, 14, "B1 B2 B3 rho_1 m1_1 m2_1 m3_1 E_1 rho_2 m1_2 m2_2 m3_2 E_2 psi"));
  CHECK(are(Ions::primitive_names(),
            "B1 B2 B3 rho_1 v1_1 v2_1 v3_1 p_1 rho_2 v1_2 v2_2 v3_2 p_2 psi"));
  CHECK(Ions::density(1) == 8 && Ions::energy(1) == 12 && Ions::psi == 13);

  const auto u = checked_fluid(ions, Vec<double, 14>{1, 0, 0, 2, 3, 0, 0, 4, 2, 1, 0, 0, 4, 0},
                               Ions::density(0));
  const Ions::Plasma<double> plasma = ions.plasma(u);
  CHECK(plasma.b[0] == 1 && plasma.b_squared == 1 && plasma.volume[0] == 0.5);
  CHECK(plasma.v[1][0] == 1 && near(plasma.p[0], 4) && near(plasma.p_e, 5));
  CHECK(plasma.charge == 12 && near(plasma.charge_share[0], 0.5) && near(plasma.mean_v[0], 2));
  CHECK(ions.drift_speed(0, u) == 3 && sum(ions.wave_speed(0, u)) > 4.99);
  const Vec<double, Ions::g_size> g = ions.differentiated(0, u);
  CHECK(is_finite(g) && ions.nonconservative(0, u, g)[Ions::density(0)] == 0);
  CHECK(ions.is_stiff() && !Ions{}.is_stiff() && Ions::stiff_components()[0] == 4);
  CHECK(ions.source(u)[4] < 0 && near(ions.source(u)[4], -ions.source(u)[9], 1e-9));
  ions.begin_step({100, 1, 1});
  CHECK(ions.c_h > 1);
}

}  // namespace

void check_physics() {
  check_scalar_laws();
  check_bistable();
  check_gases();
  check_moment_systems();
  check_mhd();
  check_multi_ion_mhd();
}

}  // namespace released
