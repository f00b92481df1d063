// Shallow water: lakes at rest, dry land and friction.

#include "catch.hpp"
#include "trial.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

namespace crkfr::test::water {
namespace {

using Height = std::function<double(const Point&)>;

/// `flow` gives h, v1 and v2. The sides are walls, and the limiter is the default one.
Trial basin(const Mesh& mesh, const Height& bed, const Function& flow,
            const app::ParameterValues& parameters = {}) {
  const auto primitive = [flow, size = mesh.dimension() + 1](const Point& x, double t) {
    Values w = flow(x, t);
    w.resize(size);
    return w;
  };
  Trial trial("shallow_water", mesh, primitive, parameters);
  trial.problem.coefficients =
      field([bed](const Point& x, double) { return Values{bed(x)}; }, false);
  return trial.limited().sides(boundary(BoundaryKind::wall));
}

Trial lake(const Mesh& mesh, const Height& bed, double level) {
  return basin(mesh, bed,
               [=](const Point& x, double) { return Values{std::max(level - bed(x), 0.0)}; });
}

/// Waves and blocks, of which half have their edges on the faces of 8 or 16 elements in [0, 1].
Height rugged_bed(unsigned seed) {
  std::mt19937 random(seed);
  Values r(33);
  for (double& value : r) value = static_cast<double>(random()) / std::mt19937::max();
  return [r](const Point& x) {
    double height = 0.4 * r[30] * std::sin(20 * r[31] * x[0] + 9 * r[32] * x[1]);
    for (std::size_t i = 0; i < 30; i += 5) {
      const auto edge = [&](double at) { return i % 2 == 0 ? std::round(8 * at) / 8 : at; };
      const bool inside =
          x[0] > edge(r[i]) && x[0] < edge(r[i] + 0.3 * r[i + 1]) && x[1] < edge(r[i + 2]) + 0.125;
      if (inside) height += 2.2 * r[i + 3] - 0.7;
    }
    return height;
  };
}

double largest_size(const Values& values) {
  return largest_difference(values, Values(values.size(), 0));
}

double unrest(const Trial& trial, int steps) {
  const auto simulation = trial.start();
  const Values depth = conserved(*simulation, 0);
  for (int step = 0; step < steps; ++step) simulation->step(1e3);
  CHECK(simulation->progress().rejected_steps == 0);
  return std::max({largest_difference(conserved(*simulation, 0), depth),
                   largest_size(conserved(*simulation, 1)),
                   largest_size(conserved(*simulation, trial.problem.mesh.dimension()))});
}

/// Runs to `end`, and checks what must hold between walls.
std::unique_ptr<app::Simulation> run_closed(const Trial& trial, double end) {
  auto simulation = trial.start();
  const double mass = total(*simulation, 0);
  double least = 0;
  while (simulation->progress().time < end && simulation->progress().steps < 20000) {
    simulation->step(end);
    least = std::min(least, simulation->report().constraint_minima[0]);
  }
  CHECK(simulation->progress().time == end);
  CHECK(least == 0);
  CHECK(std::abs(total(*simulation, 0) / mass - 1) < 1e-13);
  CHECK(100 * simulation->progress().rejected_steps <= simulation->progress().steps);
  return simulation;
}

double mean_error(const Trial& trial, const app::Simulation& simulation) {
  return trial.norms(simulation, 0, quadrature(Points::gauss, trial.problem.settings.degree + 1))
      .l1;
}

/// The steps that waves of the given speed need with the default scheme.
double steps_for(const app::Simulation& simulation, double speed) {
  const Mesh& mesh = simulation.partition().mesh();
  const Settings& settings = simulation.settings();
  return simulation.progress().time * mesh.dimension() * speed /
         (mesh.axis(0).width(0) * settings.cfl_safety * settings.cfl.value_or(0));
}

double level_bed(const Point& /*x*/) {
  return 0;
}

}  // namespace

TEST_CASE("a lake stays at rest over steps and around islands", "[water]") {
  const int dimension = GENERATE(1, 2);
  for (unsigned seed = 0; seed < (dimension == 1 ? 72 : 12); ++seed) {
    CAPTURE(dimension, seed);
    Trial trial = lake(cube(dimension, 0, 1, 16 / dimension, false), rugged_bed(seed),
                       std::array{0.3, 1.0, 4.0}.at(seed % 3));
    if (seed % 4 == 1) trial.sides(dirichlet(trial.primitive));
    if (seed % 5 == 3) trial.parameters["manning"] = {0.03};
    if (seed >= 24) {
      trial.scheme(static_cast<int>(seed / 3 % 6),
                   seed % 7 < 2 && seed / 3 % 6 > 0 ? Points::lobatto : Points::gauss);
    }
    if (seed >= 56) {
      trial.settings().limiter.reconstruction =
          seed < 64 ? Reconstruction::first_order : Reconstruction::muscl_hancock;
    }
    CHECK(unrest(trial, seed < 24 && dimension == 1 ? 2000 : 200) < 1e-11);
  }
}

TEST_CASE("a lake on a smooth bed stays at rest between open sides", "[water]") {
  Trial trial = lake(
      cube(1, 0, 1, 9, false), [](const Point& x) { return 0.5 * std::sin(5 * x[0]); }, 1);
  const BoundaryKind kind = GENERATE(BoundaryKind::outlet, BoundaryKind::outflow);
  trial.sides(
      {[kind, given = field(trial.primitive)](const Point& x, double t, std::span<double> far) {
         given.evaluate(x, t, far);
         return kind;
       },
       false});
  CHECK(unrest(trial, 1000) < 1e-11);
}

TEST_CASE("Ritter's dam breaks onto dry land", "[water]") {
  const Trial trial = basin(cube(1, -2, 3, 100, false), level_bed,
                            [](const Point& x, double t) {
                              const double c = std::clamp((2 - x[0] / t) / 3, 0.0, 1.0);
                              return Values{c * c};
                            },
                            {{"gravity", {1}}});
  const auto simulation = run_closed(trial, 1);
  CHECK(mean_error(trial, *simulation) < 2e-3);
  CHECK(simulation->progress().steps < steps_for(*simulation, 2));
  // The far wall has pushed with h^2 / 2 all the time.
  CHECK(5 * total(*simulation, 1) == Approx(0.5).epsilon(1e-3));
}

TEST_CASE("a bore has the speed and the height that momentum gives it", "[water]") {
  // From a depth of 1 at rest to one of `behind`, with a gravity of 1.
  const double behind = GENERATE(1.1, 2.0, 20.0);
  const double speed = std::sqrt(behind * (behind + 1) / 2);
  Trial trial =
      basin(cube(1, -0.2, 1.2, 70, false), level_bed,
            [=](const Point& x, double t) {
              return x[0] < speed * t ? Values{behind, speed * (1 - 1 / behind)} : Values{1};
            },
            {{"gravity", {1}}});
  const auto simulation = trial.sides(dirichlet(trial.primitive)).run(1 / speed);
  CAPTURE(behind);
  CHECK(1.4 * total(*simulation, 1) == Approx(1.2 * speed * (behind - 1)).epsilon(1e-3));
  const Values h = conserved(*simulation, 0);
  const std::vector<Point> x = positions(*simulation);
  const auto front =
      std::ranges::find_if(h, [=](double depth) { return depth < (behind + 1) / 2; });
  // The widest subcell is a third of an element.
  CHECK(std::abs(x.at(front - h.begin())[0] - 1) < 0.02 / 3);
  CHECK(std::accumulate(front - 40, front - 8, 0.0) / 32 == Approx(behind).epsilon(2e-3));
}

TEST_CASE("Thacker's water swings in its bowl", "[water]") {
  const int dimension = GENERATE(1, 2);
  const auto bowl = [](const Point& x) { return (x[0] * x[0] + x[1] * x[1]) / 2; };
  const auto swing = [=](const Point& x, double t) {
    const double y = dimension - 1;
    const Point from{x[0] - std::cos(t) / 2, x[1] - y * std::sin(t) / 2, 0};
    return Values{std::max(0.5 - bowl(from), 0.0), -std::sin(t) / 2, y * std::cos(t) / 2};
  };
  const auto error = [&](int elements) {
    const Trial trial =
        basin(cube(dimension, -2, 2, elements, false), bowl, swing, {{"gravity", {1}}});
    const auto simulation = run_closed(trial, (dimension == 1 ? 10 : 2) * pi);
    CHECK(simulation->progress().steps < 1.1 * steps_for(*simulation, 0.5 + std::sqrt(0.5)));
    return mean_error(trial, *simulation);
  };
  CAPTURE(dimension);
  const int elements = dimension == 1 ? 25 : 8;
  CHECK(error(2 * elements) < 0.5 * error(elements));
}

TEST_CASE("a flood over rugged dry land keeps its mass and its step", "[water]") {
  const int dimension = GENERATE(1, 2);
  for (unsigned seed = 0; seed < (dimension == 1 ? 24 : 4); ++seed) {
    CAPTURE(dimension, seed);
    const Height bed = [rugged = rugged_bed(100 + seed)](const Point& x) {
      return rugged(x) - x[0];
    };
    const auto flood = [bed](const Point& x, double) {
      return Values{x[0] + x[1] / 3 < 0.3 ? std::max(1.5 - bed(x), 0.1) : 0};
    };
    const Trial trial = basin(cube(dimension, 0, 1, 16 / dimension, false), bed, flood,
                              {{"manning", {seed % 2 * 0.03}}});
    const auto simulation = run_closed(trial, dimension == 1 ? 3 : 1);
    // That of a free fall by 4.
    CHECK(simulation->progress().steps < steps_for(*simulation, std::sqrt(2 * 9.81 * 4)));
  }
}

TEST_CASE("a sheet on a slope reaches Manning's speed, however stiff its friction", "[water]") {
  const double depth = GENERATE(1e-4, 1e-2, 1.0);
  const double speed = std::pow(depth, 2.0 / 3) * std::sqrt(0.01) / 0.05;
  Trial trial = basin(
      cube(1, 0, 1e4, 20, false), [](const Point& x) { return -0.01 * x[0]; },
      [=](const Point&, double) { return Values{depth}; }, {{"manning", {0.05}}});
  trial.sides(boundary(BoundaryKind::outflow));
  const auto simulation = trial.start();
  for (int step = 0; step < 300; ++step) simulation->step(1e9);
  const Values v = primitives(*simulation, 1);
  CAPTURE(depth);
  CHECK(largest_difference(v, Values(v.size(), speed)) < 1e-2 * speed);
  CHECK(total(*simulation, 0) == Approx(depth).epsilon(1e-6));
}

TEST_CASE("shallow water over a smooth bed has the full order", "[water]") {
  const int degree = GENERATE(2, 3);
  const auto make = [degree](int elements) {
    const auto depth = [](const Point& x, double t) {
      return 1 + 0.2 * std::sin(2 * pi * (x[0] - t));
    };
    Trial trial = basin(
        cube(1, 0, 1, elements), [](const Point& x) { return 0.1 * std::sin(2 * pi * x[0]); },
        [=](const Point& x, double t) {
          return Values{depth(x, t), 1};
        });
    trial.problem.forcing = field([=](const Point& x, double t) {
      const double slope = 0.2 * std::cos(2 * pi * (x[0] - t)) + 0.1 * std::cos(2 * pi * x[0]);
      return Values{0, 9.81 * depth(x, t) * 2 * pi * slope};
    });
    return trial.scheme(degree, Points::gauss);
  };
  CHECK(order(make, 32, 0.2) > degree + 0.8);
}

TEST_CASE("a flood does not depend on the units", "[water]") {
  const auto flood = [](double length, double time) {
    const Height bed = [=](const Point& x) {
      return length * rugged_bed(7)({x[0] / length, 0, 0});
    };
    const auto dam = [=](const Point& x, double) {
      return Values{x[0] < 0.3 * length ? 2 * length : 0};
    };
    const auto simulation = basin(cube(1, 0, length, 16, false), bed, dam,
                                  {{"gravity", {9.81 * length / (time * time)}},
                                   {"manning", {0.03 * time / std::cbrt(length)}}})
                                .run(0.2 * time);
    Values depth = conserved(*simulation, 0);
    for (double& h : depth) h /= length;
    return depth;
  };
  CHECK(largest_difference(flood(1, 1), flood(0x1p-39, 0x1p20)) < 1e-6);
  CHECK(largest_difference(flood(1, 1), flood(1e12, 1e-7)) < 1e-6);
}

}  // namespace crkfr::test::water
