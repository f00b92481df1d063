#include "catch.hpp"

#include <algorithm>
#include <cmath>

#include "trial.hpp"

namespace crkfr::test {
namespace {

/// Two streams of ions that collide; the state is uniform.
Trial colliding_ions() {
  const double r = 76.3049060157692;
  return {"multi_ion_mhd",
          cube(2, 0, 1, 4),
          [](const Point&, double) {
            return Values{0, 0, 0, 0.1, 0.6550877,        0, 0, 0.00040170535986,
                          1, 0, 0, 0,   0.00401705359856, 0};
          },
          {{"charge_to_mass", {r, r}},
           {"C_ion", {0.407938248044268}},
           {"C_electron", {8.56368379833e-6, 8.56368379833e-6}},
           {"T_e", {0.008029953773}},
           {"electron_pressure_kappa", {0.0786319034}}}};
}

Values temperatures(const app::Simulation& simulation) {
  return {primitives(simulation, 7)[0] / primitives(simulation, 3)[0],
          primitives(simulation, 12)[0] / primitives(simulation, 8)[0]};
}

}  // namespace

TEST_CASE("each tableau reaches its order with a mildly stiff source", "[stiff]") {
  const std::string name = GENERATE(from_range(Tableau::names()));
  const int design = Tableau::named(name).order();
  CAPTURE(name);
  // A high degree leaves only the error in time. The first step is a tenth of the decay time.
  const auto make = [&](int elements) {
    Trial trial("advection", cube(1, 0, 1, elements),
                [](const Point& x, double t) {
                  return Values{std::exp(-100 * t) * std::sin(2 * pi * (x[0] - t))};
                },
                {{"decay", {100}}});
    trial.scheme(5, Points::gauss, name).settings().cfl = 1;
    trial.settings().max_dt = 0.032 / elements;
    return trial;
  };
  CHECK(order(make, 32, 0.02) == Approx(design).margin(0.3));
}

TEST_CASE("a stiff equation defaults to an L-stable pair", "[stiff]") {
  CHECK(relaxed_burgers(4, 1e-9).start()->settings().tableau.value().name() == "ssp433");
  CHECK(relaxed_burgers(4, 1e-9)
            .scheme(1, Points::gauss)
            .start()
            ->settings()
            .tableau.value()
            .name() == "ssp222");
  CHECK(alfven_wave(1, 4).start()->settings().tableau.value().name() == "rk44");
}

TEST_CASE("Jin-Xin keeps its steps and its accuracy down to eps = 1e-20", "[stiff]") {
  const std::string tableau = GENERATE("ssp433", "ars443");
  const auto run = [&](double eps) {
    return relaxed_burgers(20, eps).scheme(3, Points::gauss, tableau).run(0.25);
  };
  const auto limit = run(1e-14);
  CHECK(relaxed_burgers(20, 0).error(*limit) < 5e-3);
  for (int exponent = 1; exponent <= 20; ++exponent) {
    CAPTURE(tableau, exponent);
    const double eps = std::pow(10, -exponent);
    const auto simulation = run(eps);
    CHECK(simulation->progress().steps == limit->progress().steps);
    for (const int v : {0, 1}) {
      CHECK(largest_difference(conserved(*simulation, v), conserved(*limit, v)) <
            1e3 * eps + 1e-10);
    }
  }
}

TEST_CASE("the default step of each pair is stable in the stiff limit", "[stiff]") {
  const std::string tableau =
      GENERATE("ssp222", "ssp332", "ssp433", "ars222", "ars443", "bpr343", "agsa342");
  const int degree = GENERATE(1, 2, 3, 4, 5);
  const Points points = GENERATE(Points::gauss, Points::lobatto);
  CAPTURE(tableau, degree, points);
  Trial trial("jin_xin", cube(1, 0, 1, 8),
              [](const Point& x, double) {
                const double u = 1e-3 * std::sin(1e4 * x[0] * x[0]);
                return Values{u, u * u / 2};
              },
              {{"eps", {1e-9}}});
  const auto simulation = trial.scheme(degree, points, tableau).start();
  for (int step = 0; step < 400; ++step) simulation->step(HUGE_VAL);
  CHECK(std::ranges::max(conserved(*simulation, 0)) < 2e-3);
}

TEST_CASE("bistable fronts are in the right place for every stiffness", "[stiff]") {
  struct Front {
    const char* equation;
    double left, beta, threshold, position;
    int elements, cells_off;
  };
  const Front front =
      GENERATE(Front{"burgers", 1, 0.9, 0.5, 2, 100, 1}, Front{"burgers", 1, 0.9, 0.5, 2, 10, 1},
               Front{"burgers", 0, 0.9, 0.9, 3.6, 200, 2}, Front{"quartic", 1, 0.4, 0.4, 1, 40, 1});
  const double nu = GENERATE(1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8);
  const LimiterKind kind = GENERATE(LimiterKind::subcell, LimiterKind::blend);
  CAPTURE(front.equation, front.left, front.elements, nu, kind);
  Trial trial(
      front.equation, cube(1, -5, 5, front.elements, false),
      [&](const Point& x, double) { return Values{x[0] < 0 ? front.left : 1 - front.left}; },
      {{"nu", {nu}}, {"beta", {front.beta}}, {"threshold", {front.threshold}}});
  trial.problem.boundaries[0] = dirichlet(trial.primitive);
  const double mean = total(*trial.limited(kind).run(4), 0);
  const double position = -5 + 10 * (front.left == 1 ? mean : 1 - mean);
  CHECK(position == Approx(front.position).margin(front.cells_off * 10.0 / front.elements));
}

TEST_CASE("collisions give the temperatures of the authors' code", "[stiff]") {
  // From the test data of Tenkai.jl (Babbar, Chandrashekar, Kenettinkara).
  const auto [tableau, first, second] = GENERATE(
      table<std::string, double, double>({{"ht112", 0.013256176261955676, 0.014537537397346869},
                                          {"ars222", 0.015224428123372503, 0.014343124871061564},
                                          {"ars443", 0.01490934667574962, 0.01437610421858044},
                                          {"bpr343", 0.014334124751251795, 0.014433798635998467}}));
  Trial trial = colliding_ions().scheme(1, Points::gauss, tableau);
  trial.settings().cfl = 0.259;
  trial.settings().cfl_safety = 0.99;
  const auto simulation = trial.run(0.1);
  INFO(tableau);
  CHECK(simulation->progress().steps == 2);
  CHECK(largest_difference(temperatures(*simulation), {first, second}) < 1e-8);
  CHECK(total(*simulation, 4) + total(*simulation, 9) == Approx(0.06550877).epsilon(1e-13));
}

TEST_CASE("collisions converge to the solution of their ODE", "[stiff]") {
  Trial trial = colliding_ions().scheme(1, Points::gauss, "ars443");
  trial.settings().max_dt = 1e-4;
  CHECK(largest_difference(temperatures(*trial.run(0.02)), {0.03487839, 0.00864856}) < 1e-7);
}

TEST_CASE("a two-ion shock tube becomes one fluid as collisions grow", "[stiff]") {
  // Per unit volume the species share pressure as rho / molar mass, here 4 : 1, once their
  // temperatures are equal.
  const auto state = [](const Point& x) {
    return x[0] < 0.5 ? Values{1, 1, 1} : Values{0.125, 0.1, -1};
  };
  Trial single("glm_mhd", cube(1, 0, 1, 64, false), [&](const Point& x, double) {
    const Values w = state(x);
    return Values{w[0], 0, 0, 0, w[1], 0.75, w[2], 0, 0};
  });
  const auto fluid = single.limited().run(0.1);

  double previous = HUGE_VAL;
  for (const double rate : {1e0, 1e2, 1e4, 1e8}) {
    CAPTURE(rate);
    Trial ions("multi_ion_mhd", single.problem.mesh,
               [&](const Point& x, double) {
                 const Values w = state(x);
                 return Values{0.75,       w[2],     0, w[0] / 2, 0, 0,          0,
                               0.8 * w[1], w[0] / 2, 0, 0,        0, 0.2 * w[1], 0};
               },
               {{"gas_constant", {1, 0.25}},
                {"molar_mass", {1, 4}},
                {"charge_to_mass", {1, 0.25}},
                {"C_ion", {rate}}});
    const auto plasma = ions.limited().run(0.1);
    CHECK(plasma->progress().rejected_steps == 0);
    CHECK(plasma->progress().steps < 2 * fluid->progress().steps);
    const Values rho = conserved(*fluid, 0);
    const Values light = conserved(*plasma, 3);
    const Values heavy = conserved(*plasma, 8);
    double distance = 0;
    for (std::size_t i = 0; i < rho.size(); ++i) {
      distance += std::abs(light[i] + heavy[i] - rho[i]) / static_cast<double>(rho.size());
    }
    CHECK(distance < 1.05 * previous);
    previous = distance;
  }
  CHECK(previous < 0.01);
}

}  // namespace crkfr::test
