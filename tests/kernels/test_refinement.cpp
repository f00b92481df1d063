#include "catch.hpp"

#include <algorithm>
#include <cmath>
#include <random>

#include "leaf_trials.hpp"
#include "tracer_builds.hpp"

namespace crkfr::test {
namespace {

/// Between `elements` and twice as many, with the middle of the box refined.
double order_across_levels(const std::function<Trial(int)>& make, int elements, double end,
                           int variable) {
  const auto error = [&](Trial trial) {
    const Mesh mesh = trial.problem.mesh;
    trial = refined_where(trial, [=](const Point& x) {
      bool is_inside = true;
      for (int d = 0; d < mesh.dimension(); ++d) {
        const double place =
            (x.at(d) - mesh.axis(d).lower()) / (mesh.axis(d).upper() - mesh.axis(d).lower());
        is_inside = is_inside && place > 0.25 && place < 0.75;
      }
      return is_inside;
    });
    const auto simulation = trial.run(end);
    REQUIRE(simulation->leaves()->total > mesh.fluid_elements());
    return nodal_error(trial, *simulation, variable);
  };
  return std::log2(error(make(elements)) / error(make(2 * elements)));
}

Trial density_wave(int dimension, int elements) {
  return {"euler", cube(dimension, 0, 1, elements), [=](const Point& x, double t) {
            Values w(dimension + 2, 1);
            w[0] = 2 + std::sin(2 * pi * (x[0] + x[1] + x[2] - dimension * t));
            return w;
          }};
}

Trial lake_over(const std::function<double(const Point&)>& bed, int dimension, double hump = 0) {
  Trial trial("shallow_water", cube(dimension, 0, 1, 4, false), [=](const Point& x, double) {
    Values w(dimension + 1);
    w[0] = std::max(1 + (x[0] < 0.3 ? hump : 0) - bed(x), 0.0);
    return w;
  });
  trial.problem.coefficients = field([=](const Point& x, double) { return Values{bed(x)}; }, false);
  return trial.limited().sides(boundary(BoundaryKind::wall));
}

double rough_bed(const Point& x) {
  return 0.3 * std::sin(9 * x[0] + 5 * x[1]) + (x[0] + 0.4 * x[1] > 0.61 ? 0.2 : 0);
}

double island(const Point& x) {
  return 1.5 * std::exp(-20 * (std::pow(x[0] - 0.55, 2) + x[1] * x[1]));
}

double largest_momentum(const app::Simulation& simulation) {
  const Values m = conserved(simulation, 1);
  return std::max(std::ranges::max(m), -std::ranges::min(m));
}

}  // namespace

TEST_CASE("the order is N + 1 across hanging faces", "[refinement]") {
  const int degree = GENERATE(1, 2, 3);
  const int dimension = GENERATE(1, 2);
  CAPTURE(degree, dimension);
  const auto wave = [&](int n) { return density_wave(dimension, n).scheme(degree, Points::gauss); };
  CHECK(order_across_levels(wave, 12, 0.1, 0) > degree + 0.7);
}

TEST_CASE("that order holds in three dimensions, and with products and sources", "[refinement]") {
  CHECK(order_across_levels([](int n) { return density_wave(3, n); }, 4, 0.02, 0) > 3.7);
  CHECK(order_across_levels([](int n) { return alfven_wave(2, n); }, 8, 0.1, 7) > 3.7);
  CHECK(order_across_levels([](int n) { return shear_shallow_water_wave(2, n); }, 8, 0.02, 1) >
        3.7);
  CHECK(order_across_levels([](int n) { return multi_ion_wave(n); }, 8, 0.02, 3) > 3.7);
}

TEST_CASE("a uniform flow stays uniform on a mesh that keeps changing", "[refinement]") {
  const int dimension = GENERATE(1, 2, 3);
  const LimiterKind kind = GENERATE(LimiterKind::none, LimiterKind::blend, LimiterKind::subcell);
  const int degree = GENERATE(0, 1, 2, 3);
  const Points points = degree == 2 ? Points::lobatto : Points::gauss;
  CAPTURE(dimension, kind, degree);
  const Mesh mesh(std::vector(dimension, Axis::stretched(0, 1, 3, 2).periodic()));
  Trial trial(dimension == 2 ? "glm_mhd" : "euler", mesh, [=](const Point&, double) {
    return std::array{Values{1, 0.3, 1}, Values{1, 0.3, -0.7, 0.2, 1, 0.5, 0.4, -0.3, 0},
                      Values{1, 0.3, -0.7, 0.2, 1}}
        .at(dimension - 1);
  });
  trial = restless(trial.limited(kind).scheme(degree, points), dimension == 3 ? 1 : 3);
  const auto simulation = trial.start();
  take_steps(*simulation, dimension == 3 ? 6 : 20);
  CHECK(simulation->progress().element_steps >
        simulation->progress().steps * mesh.fluid_elements());
  CHECK(largest_error(trial, *simulation) < 1e-13);
}

TEST_CASE("a blast keeps its totals through every adaptation", "[refinement]") {
  const int dimension = GENERATE(1, 2, 3);
  const auto reconstruction =
      GENERATE(Reconstruction::sharp, Reconstruction::muscl_hancock, Reconstruction::first_order);
  const auto [degree, points] =
      GENERATE(std::pair{3, Points::gauss}, std::pair{2, Points::lobatto});
  CAPTURE(dimension, reconstruction, degree);
  Trial trial = ball_of_pressure("euler", dimension, dimension == 3 ? 3 : 5).scheme(degree, points);
  trial.settings().limiter.reconstruction = reconstruction;
  const auto simulation = restless(trial, dimension == 3 ? 1 : 2).start();
  const Values before = simulation->totals();
  take_steps(*simulation, dimension == 1 ? 4000 : dimension == 2 ? 200 : 20);
  CHECK(change_of_totals(before, *simulation, dimension + 2) < 1e-12);
}

TEST_CASE("states of six decades stay admissible on hanging faces and in the transfer",
          "[refinement]") {
  std::mt19937 random(7);
  const auto uniform = [&](double size) {
    return size * (static_cast<double>(random()) * 0x1p-31 - 1);
  };
  std::int64_t steps = 0;
  std::int64_t rejected = 0;
  for (unsigned number = 0; number < 90; ++number) {
    const std::string equation = std::array{"euler", "glm_mhd", "ten_moment"}[number % 3];
    const double field = uniform(1);
    std::array<Values, 4> quadrants;
    for (Values& w : quadrants) {
      const double rho = std::pow(10, uniform(3));
      const double p = std::pow(10, uniform(3));
      w = {rho, uniform(4 * std::sqrt(p / rho)), uniform(4 * std::sqrt(p / rho)), p};
      if (equation == "glm_mhd")
        w = {rho, w[1], w[2], 0, p, field, 0.5, uniform(3 * std::sqrt(p)), 0};
      if (equation == "ten_moment") w.insert(w.end(), {uniform(0.9 * p), p});
    }
    const double middle = number % 2 == 0 ? 0.5 : 0.5 + uniform(0.1);
    Trial trial(equation, cube(2, 0, 1, 4), [=](const Point& x, double) {
      return quadrants.at((x[0] < middle ? 0 : 1) + (x[1] < 0.5 ? 0 : 2));
    });
    trial.limited().scheme(1 + static_cast<int>(random() % 4),
                           random() % 2 == 0 ? Points::gauss : Points::lobatto);
    CAPTURE(number, equation, trial.settings().degree, trial.settings().points);
    const auto simulation = restless(trial, 2, number).start();
    for (int step = 0; step < 30; ++step) {
      REQUIRE_NOTHROW(simulation->step(HUGE_VAL));
      REQUIRE(std::ranges::min(simulation->report().constraint_minima) > 0);
    }
    steps += simulation->progress().steps;
    rejected += simulation->progress().rejected_steps;
  }
  WARN(rejected << " of " << steps << " steps were redone");
}

TEST_CASE("a lake keeps both its rest and its water while the mesh changes", "[refinement]") {
  const int dimension = GENERATE(1, 2);
  const bool has_shore = GENERATE(false, true);
  CAPTURE(dimension, has_shore);
  // The indicator keeps a shore on the finest level, while a region wanders over the rest.
  Trial trial = has_shore ? adaptive(lake_over(island, dimension), 2)
                          : restless(lake_over(rough_bed, dimension), 2);
  if (has_shore) {
    trial.problem.refinement->regions = {
        {[](const Point& x, double t) { return std::abs(x[0] - 5 * t) < 0.15; }, 2}};
  }
  const auto simulation = trial.start();
  const Values before = simulation->totals();
  const std::int64_t at_first = simulation->leaves()->total;
  take_steps(*simulation, 150);
  CHECK(simulation->progress().element_steps != 150 * at_first);
  CHECK(largest_momentum(*simulation) < 1e-12);
  CHECK(change_of_totals(before, *simulation, 1) < 1e-12);
}

TEST_CASE("a flood over dry land keeps its water while the mesh changes", "[refinement]") {
  const int dimension = GENERATE(1, 2);
  const auto simulation = restless(lake_over(island, dimension, 1), 2).start();
  const Values before = simulation->totals();
  for (int step = 0; step < 300; ++step) {
    simulation->step(HUGE_VAL);
    REQUIRE(std::ranges::min(conserved(*simulation, 0)) >= 0);
    if (step == 20) CHECK(largest_momentum(*simulation) > 0.1);
  }
  CHECK(change_of_totals(before, *simulation, 1) < 1e-12);
}

TEST_CASE("an atmosphere keeps both its rest and its mass while the mesh changes", "[refinement]") {
  const double warmth = GENERATE(0.0, 0.1);
  const auto atmosphere = [](double extra) {
    return [=](const Point& x, double) {
      const double rho = std::exp(-3 * x[1]);
      return Values{rho, 0, 0, rho * (1 + extra * std::sin(2 * pi * x[0]))};
    };
  };
  Trial trial("euler", cube(2, 0, 1, 3, false), atmosphere(warmth));
  trial.limited().sides(boundary(BoundaryKind::wall)).scheme(2, Points::gauss);
  trial.problem.gravity = field([](const Point&, double) { return Values{0, -3}; }, false);
  trial.problem.equilibrium = field(atmosphere(0), false);
  const auto simulation = restless(trial, 2).start();
  const Values before = simulation->totals();
  take_steps(*simulation, 60);
  CHECK(change_of_totals(before, *simulation, 1) < 1e-13);
  CHECK((largest_momentum(*simulation) == 0) == (warmth == 0));
}

TEST_CASE("tracers keep their range, and a uniform one its value", "[refinement]") {
  Trial trial = ball_of_pressure("euler", 2, 4);
  trial.primitive = [gas = trial.primitive](const Point& x, double t) {
    Values w = gas(x, t);
    w.insert(w.end(), {x[0] + x[1] < 0.9 ? 1.0 : 0.0, 0.3});
    return w;
  };
  trial.build = euler_2d_with_tracers();
  const auto simulation = restless(trial, 2).start();
  const Values before = simulation->totals();
  for (int round = 0; round < 30; ++round) {
    take_steps(*simulation, 2);
    const auto [least, most] = std::ranges::minmax(primitives(*simulation, 4));
    REQUIRE((least > -1e-3 && most < 1 + 1e-3));
  }
  const Values uniform = primitives(*simulation, 5);
  CHECK(largest_difference(uniform, Values(uniform.size(), 0.3)) < 1e-11);
  CHECK(change_of_totals(before, *simulation, 6) < 1e-12);
}

TEST_CASE("div B does not jump when the mesh adapts", "[refinement]") {
  const auto divergence = [](const app::Simulation& simulation) {
    const Values totals = simulation.divergence_totals();
    return totals[0] / totals[1];
  };
  const auto simulation = adaptive(ball_of_pressure("glm_mhd", 2, 6), 2).start();
  take_steps(*simulation, 30);
  int changes = 0;
  for (int step = 0; step < 100; ++step) {
    const double before = divergence(*simulation);
    const std::int64_t elements = simulation->leaves()->total;
    simulation->adapt_if_due();
    changes += simulation->leaves()->total != elements ? 1 : 0;
    CHECK(divergence(*simulation) == Approx(before).epsilon(0.05));
    simulation->step(HUGE_VAL);
  }
  CHECK(changes > 5);
  const auto uniform = ball_of_pressure("glm_mhd", 2, 24).run(simulation->progress().time);
  CHECK(divergence(*simulation) < 1.1 * divergence(*uniform));
}

TEST_CASE("the first mesh finds a feature that lies between the roots' nodes", "[refinement]") {
  const double scale = GENERATE(1.0, 1e-9);
  Trial trial("euler", cube(2, -1, 1, 3), [=](const Point& x, double) {
    return Values{scale, 0, 0, scale * (std::hypot(x[0], x[1]) < 0.03 ? 10 : 1)};
  });
  const auto simulation = adaptive(trial.limited(), 5).start();
  CHECK(std::ranges::max(simulation->leaves()->own, {}, &Leaf::level).level == 5);
  CHECK(simulation->leaves()->total < 300);
  CHECK(simulation->totals()[3] / scale == Approx((4 + 9 * pi * 0.03 * 0.03) / 0.4).epsilon(1e-3));
}

TEST_CASE("the mesh under a steady smooth feature comes to rest", "[refinement]") {
  const double width = GENERATE(0.03, 0.05, 0.08);
  const int degree = GENERATE(1, 2, 3, 4);
  CAPTURE(width, degree);
  Trial trial("advection", cube(2, -1, 1, 4),
              [=](const Point& x, double) {
                return Values{std::exp(-std::pow(std::hypot(x[0] - 0.1, x[1]) / width, 2))};
              },
              {{"velocity", {0, 0}}});
  trial.scheme(degree, Points::gauss).settings().max_dt = 1;
  trial = adaptive(trial, 5);
  trial.problem.refinement->interval = 1;
  const auto simulation = trial.start();
  take_steps(*simulation, 8);
  const std::vector<Leaf> settled = simulation->leaves()->own;
  take_steps(*simulation, 1);
  CHECK(simulation->leaves()->own == settled);
  CHECK(largest_error(trial, *simulation) < 0.02);
}

TEST_CASE("a mesh at its limit gives one warning, and the run goes on", "[refinement]") {
  Trial trial = adaptive(ball_of_pressure("euler", 2, 6), 4);
  trial.problem.refinement->max_elements = 400;
  const auto simulation = trial.start();
  for (int step = 0; step < 200; ++step) {
    simulation->step(HUGE_VAL);
    REQUIRE(simulation->leaves()->total <= 400);
  }
  CHECK(simulation->leaves()->total > 150);
  REQUIRE(simulation->report().warnings.size() == 1);
  CHECK(simulation->report().warnings[0].find("400 elements") != std::string::npos);
}

}  // namespace crkfr::test
