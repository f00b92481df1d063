// The step has to respect all that changes the state, and the run has to say when it struggles.

#include "catch.hpp"

#include <algorithm>
#include <cmath>

#include "trial.hpp"

namespace crkfr::test {
namespace {

Function everywhere(const Values& state) {
  return [state](const Point&, double) { return state; };
}

/// As the command runs it.
std::unique_ptr<app::Simulation> run_with_foresight(const Trial& trial, double end) {
  auto simulation = trial.start();
  simulation->look_ahead(end);
  while (simulation->progress().time < end) simulation->step(end);
  return simulation;
}

std::string warnings_of(const app::Simulation& simulation) {
  std::string all;
  for (const std::string& warning : simulation.report().warnings) all += warning + "\n";
  return all;
}

/// Inert gas, with a reactant that only rides along.
Trial cold_gas(int elements) {
  Trial trial("reactive_euler", cube(1, 0, 1, elements, false), everywhere({1, 0, 1e-6, 0.5}),
              {{"A", {0}}, {"q0", {0}}});
  return trial.limited().sides(boundary(BoundaryKind::wall));
}

Trial gyrating_ions(double charge_to_mass) {
  Trial trial("multi_ion_mhd", cube(1, 0, 1, 2),
              everywhere({0, 0, 1, 1, 0.1, 0, 0, 1, 1, -0.1, 0, 0, 1, 0}),
              {{"charge_to_mass", {charge_to_mass, charge_to_mass / 4}}});
  return trial.limited();
}

}  // namespace

TEST_CASE("a slug that is blown into cold gas adds its mass", "[steps]") {
  Trial trial = cold_gas(50);
  trial.problem.boundaries[0] = dirichlet([](const Point&, double t) {
    return Values{1, t > 0.3 && t < 0.4 ? 1.0 : 0.0, 1e-6, 0.5};
  });
  CHECK(total(*run_with_foresight(trial, 1), 0) - 1 == Approx(0.1).epsilon(0.05));
}

TEST_CASE("forcing that acts for a hundredth of the run is not stepped over", "[steps]") {
  const double middle = GENERATE(0.005, 0.2371, 0.5, 0.6183, 0.97);
  const bool is_smooth = GENERATE(false, true);
  const int degree = GENERATE(0, 1, 3);
  CAPTURE(middle, is_smooth, degree);
  Trial trial = cold_gas(3).scheme(degree, Points::gauss);
  trial.problem.forcing = field([=](const Point&, double t) {
    const double s = (t - middle) / 0.005;
    return Values{std::abs(s) >= 1 ? 0 : is_smooth ? 1 + std::cos(pi * s) : 1, 0, 0, 0};
  });
  const auto simulation = run_with_foresight(trial, 1);
  CHECK(total(*simulation, 0) - 1 == Approx(0.01).epsilon(0.05));
  CHECK(simulation->progress().steps < 100);
}

TEST_CASE("given data that the steps resolve have no effect on them", "[steps]") {
  const Trial trial = shear_shallow_water_wave(1, 3);
  CHECK(conserved(*run_with_foresight(trial, 0.3), 0) == conserved(*trial.run(0.3), 0));
}

TEST_CASE("a thin sheet of water reaches the speed that friction allows", "[steps]") {
  const double width = GENERATE(10.0, 2.7, 0.3, 0.2);
  CAPTURE(width);
  Trial trial("shear_shallow_water", cube(1, 0, 2 * width, 2),
              everywhere({0.002, 0, 0, 1e-6, 0, 1e-6}), {{"theta", {0.05}}, {"C_f", {0.05}}});
  const auto simulation = trial.limited().run(10);
  CHECK(primitives(*simulation, 1)[0] ==
        Approx(std::sqrt(9.81 * 0.002 * std::tan(0.05) / 0.05)).epsilon(1e-3));
  CHECK(primitives(*simulation, 3)[0] == Approx(1e-6).margin(1e-6));
}

TEST_CASE("ions that gyrate fast keep their pressures", "[steps]") {
  const auto simulation = gyrating_ions(3000).run(0.05);
  CHECK(simulation->progress().rejected_steps == 0);
  for (const int p : {7, 12}) CHECK(primitives(*simulation, p)[0] == Approx(1).epsilon(1e-3));
}

TEST_CASE("a source that holds the step back is named early", "[steps]") {
  const auto simulation = gyrating_ions(1e5).start();
  for (int step = 0; step < 30; ++step) simulation->step(1);
  CHECK_THAT(warnings_of(*simulation), Contains("a fast source near x = "));
  CHECK(simulation->report().warnings.size() == 1);
}

TEST_CASE("gas that ignites burns no more than it has", "[steps]") {
  const int elements = GENERATE(4, 7, 40);
  const int degree = GENERATE(1, 3);
  CAPTURE(elements, degree);
  Trial trial("reactive_euler", cube(1, 0, 3.0 / elements, 3), everywhere({1, 0, 1.5, 1}));
  const auto simulation = trial.scheme(degree, Points::gauss).limited().start();
  double least = 1;
  while (simulation->progress().time < 1.5) {
    simulation->step(1.5);
    least = std::min(least, std::ranges::min(primitives(*simulation, 3)));
  }
  CHECK(least > -1e-3);
  CHECK(primitives(*simulation, 2)[0] == Approx(11.5).epsilon(1e-3));
  CHECK(simulation->progress().rejected_steps == 0);
  CHECK(warnings_of(*simulation).empty());
}

TEST_CASE("a wind blows a detonation back, and the run doubts its speed", "[steps]") {
  Trial trial("reactive_euler", cube(1, -5, 5, 100, false),
              [](const Point& x, double) {
                return x[0] < 0 ? Values{1.6812, 2.8867 - 10, 21.5672, 0} : Values{1, -10, 1, 1};
              },
              {{"reduced_dissipation", {1}}});
  trial.limited().problem.boundaries[1] = dirichlet(trial.primitive);
  const auto simulation = trial.run(1);
  CHECK(50 * simulation->progress().rejected_steps < simulation->progress().steps);
  // The fresh gas ahead of the front has density 1.
  const double front = 5 - 10 * total(*simulation, 3);
  CHECK(front + 10 == Approx(7.125).epsilon(0.1));
  CHECK_THAT(warnings_of(*simulation), Contains("the reaction zone near x = "));
}

TEST_CASE("a thin species does not set the step", "[steps]") {
  Trial trial("multi_ion_mhd", cube(1, 0, 1, 8), [](const Point& x, double t) {
    const double f = 1e-4;
    const double a = 0.1 * std::sin(2 * pi * (x[0] + t));
    const double b = 0.1 * std::cos(2 * pi * (x[0] + t));
    return Values{1, a, b, 1 - f, 0, a, b, 0.1 * (1 - f), f, 0, a, b, 0.1 * f, 0};
  });
  const auto simulation = trial.limited().run(1);
  CHECK(simulation->progress().steps <= 400);
  CHECK(trial.error(*simulation, 1) < 1e-3);
}

TEST_CASE("a run that redoes most of its steps says so early", "[steps]") {
  // A drain that would empty the gas several times within each step.
  Trial trial("reactive_euler", cube(1, 0, 1, 4), everywhere({1, 0, 1, 0.5}),
              {{"A", {0}}, {"q0", {0}}});
  trial.limited().settings().max_rejections = 100;
  trial.problem.forcing = field(everywhere({0, 0, -1e3, 0}), false);
  const auto simulation = trial.start();
  for (int step = 0; step < 20; ++step) simulation->step(1);
  CHECK_THAT(warnings_of(*simulation),
             Contains("most steps have to be redone, because p = ") && Contains("at x = "));
}

TEST_CASE("a step that collapses is reported with its place", "[steps]") {
  Trial trial = cold_gas(4);
  trial.problem.forcing = field([](const Point& x, double t) {
    return Values{0, 0, t > 0.5 && x[0] > 0.75 ? 1e9 : 0, 0};
  });
  const auto simulation = trial.start();
  simulation->look_ahead(1);
  for (int step = 0; step < 60; ++step) simulation->step(1);
  CHECK_THAT(warnings_of(*simulation),
             Contains("the step has fallen from") && Contains("near x = "));
}

}  // namespace crkfr::test
