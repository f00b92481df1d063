#include "catch.hpp"

#include <algorithm>
#include <cmath>
#include <random>

#include "trial.hpp"

namespace crkfr::test {
namespace {

/// What the numbers 1 become in another system of units.
struct Units {
  double density = 1;
  double length = 1;
  double time = 1;
  double speed = length / time;
  double energy = speed * speed;
  double pressure = density * energy;
  double field = std::sqrt(pressure);
};

/// A jump between two states, and the unit of each of their variables.
struct Tube {
  Values left;
  Values right;
  Values units;
  app::ParameterValues parameters{};
  /// The value of the equation's one given field, if it has one.
  double coefficient = 0;
  std::vector<BoundaryKind> far_sides{BoundaryKind::outflow};
};

Tube scalar_tube(const std::string& equation, const Units& u) {
  if (equation == "advection") {
    return {{1}, {-0.2}, {u.density}, {{"velocity", {u.speed}}, {"decay", {30 / u.time}}}};
  }
  if (equation == "variable_advection") return {{1}, {-0.2}, {u.density}, {}, u.speed};
  if (equation == "burgers") return {{1}, {-0.2}, {u.speed}};
  if (equation == "quartic") return {{1}, {-0.2}, {std::cbrt(u.speed)}};
  return {{1, 0.5},
          {-0.2, 0.02},
          {u.speed, u.energy},
          {{"a", {1.5 * u.speed}}, {"eps", {1e-5 * u.time}}}};
}

Tube tube_of(const std::string& equation, const Units& u) {
  const std::vector walls{BoundaryKind::outflow, BoundaryKind::wall};
  const std::vector outlets{BoundaryKind::outflow, BoundaryKind::wall, BoundaryKind::outlet};
  const double rho = u.density;
  const double v = u.speed;
  const double p = u.pressure;
  const double b = u.field;
  if (equation == "euler") return {{1, 0.2, 1}, {0.125, 0.1, 0.1}, {rho, v, p}, {}, 0, outlets};
  if (equation == "reactive_euler") {
    return {{1, 0.2, 2, 0.1},
            {0.5, 0.1, 0.3, 0.9},
            {rho, v, p, 1},
            {{"q0", {2 * u.energy}}, {"A", {500 / u.time}}, {"T_A", {5 * u.energy}}},
            0,
            outlets};
  }
  if (equation == "ten_moment") {
    return {{1, 0.2, 0.1, 2, 0.05, 0.6},
            {0.125, 0.1, -0.1, 0.2, 0.1, 0.2},
            {rho, v, v, p, p, p},
            {{"W", {}}},
            v / u.time,
            walls};
  }
  if (equation == "shallow_water") {
    const double manning = 0.3 * std::pow(rho, 2.0 / 3) * std::sqrt(rho / u.length) / v;
    return {{1, 0.2}, {0.125, 0.1},
            {rho, v}, {{"gravity", {u.energy / rho}}, {"manning", {manning}}},
            2 * rho,  outlets};
  }
  if (equation == "shear_shallow_water") {
    const double aspect = rho / u.length;
    return {{1, 0.5, 0.1, 0.3, 0.05, 0.2},
            {0.4, 0.3, -0.1, 0.2, 0.02, 0.2},
            {rho, v, v, u.energy, u.energy, u.energy},
            {{"gravity", {u.energy / rho}},
             {"C_f", {40 * aspect}},
             {"C_r", {0.1 * aspect}},
             {"phi", {0.1 * u.energy / (rho * rho)}}},
            0,
            walls};
  }
  if (equation == "two_phase") {
    return {{0.7, 1, 0.2, 1, 0.1, 0.1, 0.8},
            {0.1, 0.8, 0.1, 0.2, 0.05, 0.1, 0.2},
            {1, rho, v, p, rho, v, p},
            {{"gamma", {3, 1.4}},
             {"p_inf", {0.5 * p, 0}},
             {"drag", {1e3 * rho / u.time}},
             {"pressure_relaxation", {1e3 / (p * u.time)}}},
            0,
            outlets};
  }
  if (equation == "glm_mhd") {
    return {{1, 0.2, 0, 0.1, 1, 0.75, 1, 0, 0},
            {0.125, 0.1, 0, 0, 0.1, 0.75, -1, 0, 0},
            {rho, v, v, v, p, b, b, b, b},
            {},
            0,
            outlets};
  }
  if (equation == "multi_ion_mhd") {
    return {{0, 1, 0, 0.5, 0.2, 0, 0, 0.8, 0.5, 0, 0.1, 0, 0.2, 0},
            {0, 0.5, 0, 0.1, 0.1, 0, 0, 0.1, 0.2, 0.1, 0, 0, 0.05, 0},
            {b, b, b, rho, v, v, v, p, rho, v, v, v, p, b},
            {{"charge_to_mass", {1 / (b * u.time), 0.25 / (b * u.time)}},
             {"gas_constant", {u.energy, u.energy / 4}},
             {"molar_mass", {1, 4}},
             {"C_ion", {1e4 / (rho * u.time)}}},
            0,
            outlets};
  }
  return scalar_tube(equation, u);
}

struct Measured {
  std::int64_t steps;
  /// All primitive variables, each in its own unit.
  Values state;
};

Measured run_in(const Units& units, const std::string& equation, BoundaryKind far_side,
                Reconstruction reconstruction) {
  const Tube tube = tube_of(equation, units);
  const auto state = [=](const Point& x, double t) {
    Values w = x[0] < 0.72 * units.length ? tube.left : tube.right;
    for (std::size_t v = 0; v < w.size(); ++v) w[v] *= tube.units[v] * (1 + t / units.time);
    return w;
  };
  Trial trial(equation, cube(1, 0, units.length, 8, false), state, tube.parameters);
  trial.limited().settings().limiter.reconstruction = reconstruction;
  trial.problem.boundaries[0] = dirichlet(state);
  trial.problem.boundaries[1].evaluate = [=](const Point& x, double, std::span<double> far) {
    std::ranges::copy(state(x, 0), far.begin());
    return far_side;
  };
  if (tube.coefficient != 0) {
    trial.problem.coefficients =
        field([=](const Point&, double) { return Values{tube.coefficient}; }, false);
  }

  const auto simulation = trial.run(0.15 * units.time);
  Measured result{simulation->progress().steps, {}};
  for (int v = 0; v < std::ssize(tube.units); ++v) {
    for (const double value : primitives(*simulation, v))
      result.state.push_back(value / tube.units[v]);
  }
  return result;
}

}  // namespace

TEST_CASE("a change of units changes neither the result nor the steps", "[units]") {
  const std::string equation =
      GENERATE("advection", "variable_advection", "burgers", "quartic", "jin_xin", "euler",
               "reactive_euler", "ten_moment", "shallow_water", "shear_shallow_water", "glm_mhd",
               "multi_ion_mhd", "two_phase");
  const auto reconstruction = GENERATE(Reconstruction::sharp, Reconstruction::muscl_hancock);
  std::mt19937 random(15);
  const auto factor = [&] {
    return std::pow(10, 24 * static_cast<double>(random()) * 0x1p-32 - 12);
  };
  for (const BoundaryKind far_side : tube_of(equation, {}).far_sides) {
    const Measured usual = run_in({}, equation, far_side, reconstruction);
    CHECK(usual.steps > 5);
    for (const Units& units : {Units{1e-12, 1e12, 1e-12}, Units{1e12, 1e-12, 1e12},
                               Units{factor(), factor(), factor()}}) {
      CAPTURE(equation, reconstruction, far_side, units.density, units.length, units.time);
      const Measured other = run_in(units, equation, far_side, reconstruction);
      CHECK(other.steps == usual.steps);
      CHECK(largest_difference(other.state, usual.state) < 1e-6);
    }
  }
}

}  // namespace crkfr::test
