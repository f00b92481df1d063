#pragma once

// The built-in equations as the command offers them. CMake instantiates each of these templates,
// for each dimension, in a translation unit of its own. `Offer` decides whether an entry gets
// kernels, and which.

#include <crkfr/app/binding.hpp>
#include <crkfr/app/detail/command_target.hpp>
#include <crkfr/physics/advection.hpp>
#include <crkfr/physics/bistable.hpp>
#include <crkfr/physics/burgers.hpp>
#include <crkfr/physics/euler.hpp>
#include <crkfr/physics/glm_mhd.hpp>
#include <crkfr/physics/jin_xin.hpp>
#include <crkfr/physics/multi_ion_mhd.hpp>
#include <crkfr/physics/reactive_euler.hpp>
#include <crkfr/physics/shallow_water.hpp>
#include <crkfr/physics/shear_shallow_water.hpp>
#include <crkfr/physics/ten_moment.hpp>
#include <crkfr/physics/two_phase.hpp>

#include <cmath>
#include <numbers>

namespace crkfr::app::detail {

inline double number(const ParameterValues& values, const char* name, int index = 0) {
  return values.at(name).at(index);
}

inline Parameter ratio_of_heats(std::vector<double> fallback) {
  return {"gamma", "ratio of specific heats", std::move(fallback), Range::above(1)};
}

inline std::vector<std::string> velocities(int count) {
  std::vector<std::string> names{"v1", "v2", "v3"};
  names.resize(count);
  return names;
}

template <int Dim, class Offer = Compiled>
EquationEntry advection() {
  return Offer::entry(
      {.name = "advection",
       .summary = "linear advection with decay",
       .parameters = {{"velocity", "one speed per axis", std::vector<double>(Dim, 1)},
                      {"decay", "K in the source -K u", {0}, Range::at_least(0)}}},
      [](const ParameterValues& values) {
        return Advection<Dim>{make_vec<Dim>([&](int d) { return number(values, "velocity", d); }),
                              number(values, "decay")};
      });
}

template <int Dim, class Offer = Compiled>
EquationEntry variable_advection() {
  return Offer::entry(
      {.name = "variable_advection",
       .summary = "u_t + velocity . grad u = 0",
       .field_parameters = {{"velocity", "one formula per axis", std::vector<double>(Dim, 1)}}},
      [](const ParameterValues&) { return VariableAdvection<Dim>{}; });
}

/// A scalar law that gains the bistable source, and its companion solution, when nu is not zero.
template <class Law, class Offer>
EquationEntry with_bistable_source(const char* name, const char* summary) {
  const EquationText text{
      .name = name,
      .summary = summary,
      .parameters = {{"nu", "rate of the source nu u (1 - u) (u - beta)", {0}, Range::at_least(0)},
                     {"beta", "the unstable root of the source", {0.5}, {0, 1, true}},
                     {"threshold",
                      "value of the source-free solution that marks the front; 0 stands for beta",
                      {0},
                      {0, 1}}}};
  const EquationEntry plain = Offer::entry(text, [](const ParameterValues&) { return Law{}; });
  const EquationEntry bistable = Offer::entry(text, [](const ParameterValues& values) {
    const double beta = number(values, "beta");
    const double threshold = number(values, "threshold");
    return Bistable<Law>{number(values, "nu"), beta, threshold > 0 ? threshold : beta};
  });
  const auto either = [&](auto member) {
    return [a = plain.*member, b = bistable.*member](const ParameterValues& values,
                                                     const auto&... rest) {
      return (number(values, "nu") == 0 ? a : b)(values, rest...);
    };
  };
  EquationEntry entry = plain;
  entry.describe = either(&EquationEntry::describe);
  entry.memory = either(&EquationEntry::memory);
  entry.create = either(&EquationEntry::create);
  if (plain.create_curved) entry.create_curved = either(&EquationEntry::create_curved);
  if (plain.point_physics) entry.point_physics = either(&EquationEntry::point_physics);
  return entry;
}

template <int Dim, class Offer = Compiled>
EquationEntry burgers() {
  return with_bistable_source<Burgers<Dim>, Offer>(
      "burgers", "flux u^2/2 along each axis, with a bistable source");
}

template <int Dim, class Offer = Compiled>
EquationEntry quartic() {
  return with_bistable_source<Quartic<Dim>, Offer>(
      "quartic", "flux u^4/4 along each axis, with a bistable source");
}

template <int Dim, class Offer = Compiled>
EquationEntry jin_xin() {
  return Offer::entry(
      {.name = "jin_xin",
       .summary = "Jin-Xin relaxation of Burgers' equation",
       .parameters = {{"a", "wave speed, at least the largest |u|", {JinXin{}.a}, Range::above(0)},
                      {"eps", "relaxation time", {JinXin{}.eps}, Range::above(0)}}},
      [](const ParameterValues& values) {
        return std::enable_if_t<Dim == 1, JinXin>{number(values, "a"), number(values, "eps")};
      });
}

template <int Dim, class Offer = Compiled>
EquationEntry euler() {
  return Offer::entry(
      {.name = "euler",
       .summary = "compressible Euler equations",
       .parameters = {ratio_of_heats({Euler<Dim>{}.gamma})},
       .zero_by_default = velocities(Dim)},
      [](const ParameterValues& values) { return Euler<Dim>{number(values, "gamma")}; });
}

template <int Dim, class Offer = Compiled>
EquationEntry reactive_euler() {
  const ReactiveEuler<Dim> usual;
  return Offer::entry(
      {.name = "reactive_euler",
       .summary = "Euler equations with one Arrhenius reaction",
       .parameters = {ratio_of_heats({usual.gamma}),
                      {"q0", "heat of reaction", {usual.q0}, Range::at_least(0)},
                      {"A", "rate factor in A exp(-T_A / T)", {usual.A}, Range::at_least(0)},
                      {"T_A", "activation temperature", {usual.T_A}, Range::at_least(0)},
                      {"reduced_dissipation",
                       "true: keeps an unresolved detonation from running ahead",
                       {0},
                       {0, 1}}},
       .zero_by_default = velocities(Dim)},
      [](const ParameterValues& values) {
        return ReactiveEuler<Dim>{number(values, "gamma"), number(values, "q0"),
                                  number(values, "A"), number(values, "T_A"),
                                  number(values, "reduced_dissipation") != 0};
      });
}

template <int Dim, class Offer = Compiled>
EquationEntry ten_moment() {
  return Offer::entry(
      {.name = "ten_moment",
       .summary = "ten-moment equations with a laser source",
       .parameters = {{"K", "factor in the acceleration -(K/2) grad W", {1}}},
       .field_parameters = {{"W", "the laser's potential", std::vector<double>(Dim, 0), true}},
       .zero_by_default = velocities(2)},
      [](const ParameterValues& values) {
        return TenMoment<Dim>(values.contains("W") ? number(values, "K") : 0);
      });
}

template <int Dim, class Offer = Compiled>
EquationEntry shallow_water() {
  return Offer::entry(
      {.name = "shallow_water",
       .summary = "shallow water over a bed, with friction and dry land",
       .parameters =
           {{"gravity", "acceleration of gravity", {SaintVenant<Dim>{}.gravity}, Range::above(0)},
            {"manning", "Manning's n, the roughness of the bed", {0}, Range::at_least(0)}},
       .field_parameters = {{"bed", "height of the bed", {0}}},
       .zero_by_default = velocities(Dim)},
      [](const ParameterValues& values) {
        return SaintVenant<Dim>{number(values, "gravity"), number(values, "manning")};
      });
}

template <int Dim, class Offer = Compiled>
EquationEntry shear_shallow_water() {
  constexpr double right_angle = std::numbers::pi / 2;
  return Offer::entry(
      {.name = "shear_shallow_water",
       .summary = "shear shallow water on a slope, with friction",
       .parameters = {{"gravity",
                       "acceleration of gravity",
                       {ShearShallowWater<Dim>{}.gravity},
                       Range::above(0)},
                      {"theta",
                       "angle at which the bed falls along x, in radians",
                       {0},
                       {-right_angle, right_angle, true}},
                      {"C_f", "bed friction", {0}, Range::at_least(0)},
                      {"C_r", "dissipation of shear", {0}, Range::at_least(0)},
                      {"phi", "enstrophy of the bed's vortices", {0}, Range::at_least(0)}},
       .zero_by_default = velocities(2)},
      [](const ParameterValues& values) {
        return ShearShallowWater<Dim>{{},
                                      number(values, "gravity"),
                                      std::tan(number(values, "theta")),
                                      number(values, "C_f"),
                                      number(values, "C_r"),
                                      number(values, "phi")};
      });
}

template <int Dim, class Offer = Compiled>
EquationEntry two_phase() {
  const Range not_negative = Range::at_least(0);
  std::vector<std::string> at_rest;
  for (const std::string& name : velocities(Dim)) {
    at_rest.insert(at_rest.end(), {name + "_1", name + "_2"});
  }
  return Offer::entry(
      {.name = "two_phase",
       .summary = "Baer-Nunziato equations of two stiffened gases",
       .parameters =
           {ratio_of_heats({1.4, 1.4}),
            {"p_inf", "stiffening pressure, per phase", {0, 0}, not_negative},
            {"drag", "the force on phase 1 is drag (v_2 - v_1)", {0}, not_negative},
            {"pressure_relaxation", "alpha_1 grows at this times p_1 - p_2", {0}, not_negative}},
       .zero_by_default = at_rest},
      [](const ParameterValues& values) {
        const auto gas = [&](int k) {
          return StiffenedGas{number(values, "gamma", k), number(values, "p_inf", k)};
        };
        return TwoPhase<Dim>{make_vec<2>(gas), number(values, "drag"),
                             number(values, "pressure_relaxation")};
      });
}

template <int Dim, class Offer = Compiled>
EquationEntry glm_mhd() {
  return Offer::entry(
      {.name = "glm_mhd",
       .summary = "ideal MHD with divergence cleaning",
       .parameters = {ratio_of_heats({GlmMhd<Dim>{}.gamma})},
       .zero_by_default = {"v1", "v2", "v3", "B1", "B2", "B3", "psi"}},
      [](const ParameterValues& values) { return GlmMhd<Dim>{number(values, "gamma")}; });
}

template <int Dim, class Offer = Compiled>
EquationEntry multi_ion_mhd() {
  const Range positive = Range::above(0);
  const Range not_negative = Range::at_least(0);
  return Offer::entry(
      {.name = "multi_ion_mhd",
       .summary = "MHD of two ion species, with the Lorentz force and collisions",
       .parameters =
           {ratio_of_heats({5.0 / 3, 5.0 / 3}),
            {"charge_to_mass", "per species", {1, 1}, positive},
            {"gas_constant", "per species; T = p / (rho gas_constant)", {1, 1}, positive},
            {"molar_mass", "per species", {1, 1}, positive},
            {"C_electron",
             "strength of collisions with electrons, per species",
             {0, 0},
             not_negative},
            {"C_ion", "strength of collisions between the species", {0}, not_negative},
            {"T_e", "electron temperature", {1}, positive},
            {"electron_pressure_fraction", "p_e as a share of the ion pressure", {0}, not_negative},
            {"electron_pressure_kappa", "adds kappa Q T_e to p_e", {0}, not_negative}},
       .zero_by_default = {"B1", "B2", "B3", "v1_1", "v2_1", "v3_1", "v1_2", "v2_2", "v3_2",
                           "psi"}},
      [](const ParameterValues& values) {
        MultiIonMhd<Dim> equation;
        for (int k = 0; k < 2; ++k) {
          equation.species[k] = {number(values, "gamma", k), number(values, "charge_to_mass", k),
                                 number(values, "gas_constant", k), number(values, "molar_mass", k),
                                 number(values, "C_electron", k)};
          equation.C_ion[k][1 - k] = number(values, "C_ion");
        }
        equation.T_e = number(values, "T_e");
        equation.electron_pressure_fraction = number(values, "electron_pressure_fraction");
        equation.electron_pressure_kappa = number(values, "electron_pressure_kappa");
        return equation;
      });
}

}  // namespace crkfr::app::detail
