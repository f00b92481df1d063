#include "catch.hpp"

#include <cmath>
#include <map>

#include "trial.hpp"

namespace crkfr::test {
namespace {

/// A magnetised flow with a jump and a divergence, mirror-symmetric about x = 0 and x = 1.
Values rough_plasma(const Point& x, double /*time*/) {
  const double odd = std::sin(pi * x[0]);
  const double even = std::cos(pi * x[0]);
  const double y = std::sin(2 * pi * x[1]);
  return {even > 0.3 ? 1 : 0.4, 0.3 * odd, 0.2 * even + 0.1 * y, 0.1,
          1 + 0.3 * y * even,   0.2 * odd, 0.5 + 0.1 * y,        0.3 * even,
          0.05 * even};
}

/// No limiter, and then one with each reconstruction.
Limiter limiter_number(int number) {
  if (number == 0) return {.kind = LimiterKind::none};
  return {.alpha_max = 0.6, .reconstruction = static_cast<Reconstruction>(number - 1)};
}

/// Values by position, on a grid fine enough to tell nodes apart and to hide round-off.
std::map<std::array<long, 3>, double> by_position(const app::Simulation& simulation, int variable) {
  std::map<std::array<long, 3>, double> result;
  const Values u = conserved(simulation, variable);
  std::size_t i = 0;
  for (const Point& x : positions(simulation)) {
    result[{std::lround(x[0] * 1e6), std::lround(x[1] * 1e6), std::lround(x[2] * 1e6)}] = u[i++];
  }
  return result;
}

}  // namespace

TEST_CASE("a constant state stays constant", "[invariants]") {
  const int dimension = GENERATE(1, 2, 3);
  const int degree = GENERATE(0, 2, 3);
  const LimiterKind kind = GENERATE(LimiterKind::none, LimiterKind::blend, LimiterKind::subcell);
  const BoundaryKind side = GENERATE(BoundaryKind::outflow, BoundaryKind::dirichlet);
  CAPTURE(dimension, degree, kind, side);
  // An open side holds psi at zero.
  const double psi = side == BoundaryKind::outflow ? 0 : 0.1;
  Trial trial(
      "glm_mhd", Mesh(std::vector(dimension, Axis::stretched(0, 1, 3, 2))),
      [=](const Point&, double) { return Values{1.3, 0.4, -0.2, 0.7, 0.9, 0.5, -0.6, 0.3, psi}; });
  trial.sides(side == BoundaryKind::outflow ? boundary(side) : dirichlet(trial.primitive));
  const auto simulation = trial.scheme(degree, Points::gauss).limited(kind).run(0.05);
  for (int v = 0; v < 9; ++v) CHECK(trial.error(*simulation, v) < 1e-13);
}

TEST_CASE("walls and solid boxes conserve mass and energy", "[invariants]") {
  const int limiter = GENERATE(1, 2, 3);
  const Points points = GENERATE(Points::gauss, Points::lobatto);
  CAPTURE(limiter, points);
  const Mesh mesh({Axis::stretched(0, 1, 13, 2), Axis::uniform(0, 1, 11).periodic()},
                  {{{0.4, 0.3}, {0.6, 0.7}}, {{0.5, 0}, {0.8, 0.4}}});
  Trial trial("euler", mesh, [](const Point& x, double) {
    return Values{1, 0.2, 0.5, x[0] < 0.25 ? 50 : 0.1};
  });
  trial.scheme(3, points).sides(boundary(BoundaryKind::wall)).settings().limiter =
      limiter_number(limiter);
  const auto before = trial.start();
  const auto after = trial.run(0.1);
  for (const int v : {0, 3}) CHECK(total(*after, v) == Approx(total(*before, v)).epsilon(1e-13));
}

TEST_CASE("a wall equals the mirrored periodic problem, B terms included", "[invariants]") {
  const int limiter = GENERATE(0, 1, 2, 3);
  CAPTURE(limiter);
  const Axis y = Axis::uniform(0, 1, 5).periodic();
  Trial walled("glm_mhd", Mesh({Axis::uniform(0, 1, 7), y}), rough_plasma);
  walled.sides(boundary(BoundaryKind::wall)).settings().limiter = limiter_number(limiter);
  Trial mirrored = walled;
  mirrored.problem.mesh = Mesh({Axis::uniform(-1, 1, 14).periodic(), y});
  const auto half = walled.run(0.05);
  const auto whole = mirrored.run(0.05);
  for (int v = 0; v < 9; ++v) {
    const auto expected = by_position(*whole, v);
    double largest = 0;
    for (const auto& [x, value] : by_position(*half, v)) {
      largest = std::max(largest, std::abs(value - expected.at(x)));
    }
    CHECK(largest < 1e-12);
  }
}

TEST_CASE("a one-dimensional problem is the same along every axis", "[invariants]") {
  const int limiter = GENERATE(0, 1, 2, 3);
  const auto shape = GENERATE(table<int, int>({{2, 0}, {2, 1}, {3, 0}, {3, 1}, {3, 2}}));
  const auto solve = [&](int dimension, int axis) {
    std::vector axes(dimension, Axis::uniform(0, 1, 2).periodic());
    axes[axis] = Axis::uniform(0, 1, 11);
    Trial trial("euler", Mesh(axes), [=](const Point& x, double) {
      Values w(dimension + 2);
      w.front() = w.back() = x[axis] < 0.5 ? 1 : 0.6;
      w[1 + axis] = 0.2 * x[axis];
      return w;
    });
    trial.sides(boundary(BoundaryKind::outflow)).settings().limiter = limiter_number(limiter);
    trial.settings().max_dt = 1.0 / 512;
    // On Gauss nodes, only the sharp limiter leaves no ripple across the flow.
    if (limiter == 1 || limiter == 2) trial.scheme(3, Points::lobatto);
    return by_position(*trial.run(0.1), 1 + axis);
  };
  const auto [dimension, axis] = shape;
  INFO("limiter " << limiter << ", axis " << axis << " of " << dimension);
  const auto expected = solve(1, 0);
  double largest = 0;
  for (const auto& [x, value] : solve(dimension, axis)) {
    largest = std::max(largest, std::abs(value - expected.at({x[axis], 0, 0})));
  }
  CHECK(largest < 1e-12);
}

TEST_CASE("a step lands on its end, and absorbs a remainder at round-off level", "[invariants]") {
  Trial trial("advection", cube(1, 0, 1, 4), [](const Point& x, double) { return Values{x[0]}; });
  trial.settings().max_dt = 0.001;
  const auto simulation = trial.run(0.7);
  CHECK(simulation->progress().time == 0.7);
  CHECK(simulation->progress().steps == 700);
}

TEST_CASE("the first step respects the boundary state", "[invariants]") {
  Trial trial("burgers", cube(1, 0, 1, 10, false),
              [](const Point&, double) { return Values{0.01}; });
  trial.problem.boundaries[0] = dirichlet([](const Point&, double) { return Values{100}; });
  const auto simulation = trial.start();
  simulation->step(1);
  CHECK(simulation->report().dt == Approx(0.9 * 0.1 * 0.1 / 100));
  CHECK(simulation->progress().rejected_steps == 0);
}

TEST_CASE("forcing that starts a flow from rest does not get one giant step", "[invariants]") {
  Trial trial("burgers", cube(1, 0, 1, 16),
              [](const Point& x, double t) { return Values{t * std::sin(2 * pi * x[0])}; });
  trial.problem.forcing = field([](const Point& x, double t) {
    return Values{std::sin(2 * pi * x[0]) + pi * t * t * std::sin(4 * pi * x[0])};
  });
  CHECK(trial.error(*trial.run(0.5)) < 1e-4);
}

TEST_CASE("a state that is not finite stops the step, names the place and keeps the last state",
          "[invariants]") {
  Trial trial("euler", cube(2, 0, 1, 5), [](const Point&, double) { return Values{1, 1, 0, 1}; });
  trial.limited(GENERATE(LimiterKind::none, LimiterKind::blend)).settings().max_rejections = 2;
  const auto simulation = trial.start();
  Values energy = conserved(*simulation, 3);
  energy[16 * 7 + 5] = NAN;
  simulation->write_conserved(3, energy);
  CHECK_THROWS_WITH(simulation->start(),
                    Contains("initial data: E is not finite at x = 0.466002, y = 0.266002"));

  trial.problem.forcing = field([](const Point& x, double) {
    return Values{x[0] > 0.8 && x[1] > 0.8 ? NAN : 0, 0, 0, 0};
  });
  const auto forced = trial.start();
  CHECK_THROWS_WITH(forced->step(1),
                    Contains("step 1 from t = 0") && Contains("rho is not finite at x = "));
  CHECK(forced->progress().time == 0);
  CHECK(trial.error(*forced) < 1e-15);
}

TEST_CASE("inadmissible data are refused", "[invariants]") {
  Trial trial("euler", cube(1, 0, 1, 4, false), [](const Point& x, double) {
    return Values{1, 0, x[0] > 0.97 ? -2.0 : 1};
  });
  CHECK_THROWS_WITH(trial.limited().start(), Contains("p = -2 is not positive at x = 0.982642"));
  trial.problem.boundaries[1] = dirichlet(trial.primitive);
  trial.primitive = [](const Point&, double) { return Values{1, 0, 1}; };
  CHECK_THROWS_WITH(trial.start(), Contains("boundary state"));
  const Trial shear("shear_shallow_water", cube(1, 0, 1, 4),
                    [](const Point&, double) { return Values{1, 0, 0, 1, 2, 1}; });
  CHECK_THROWS_WITH(shear.start(), Contains("det_R = -3 is not positive"));
}

}  // namespace crkfr::test
