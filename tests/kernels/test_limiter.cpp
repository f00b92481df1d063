#include "catch.hpp"

#include <algorithm>
#include <cmath>
#include <random>

#include "trial.hpp"

namespace crkfr::test {
namespace {

Trial riemann(const std::string& equation, const Values& left, const Values& right, int elements,
              double jump = 0.5) {
  Trial trial(equation, cube(1, 0, 1, elements, false),
              [=](const Point& x, double) { return x[0] < jump ? left : right; });
  return trial.limited();
}

class RandomProblems {
 public:
  explicit RandomProblems(unsigned seed) : engine_(seed) {}

  /// Densities and pressures span 1e8. Speeds go up to several times the sound speed.
  Trial next(const std::string& equation) {
    const double normal_field = uniform(-1, 1) * std::sqrt(magnitude());
    const Values left = state(equation, normal_field);
    const Values right = state(equation, normal_field);
    Trial trial = riemann(equation, left, right, 16, uniform(0, 1) < 0.5 ? 0.5 : uniform(0.4, 0.6));
    trial.scheme(1 + static_cast<int>(engine_() % 4),
                 engine_() % 2 == 0 ? Points::gauss : Points::lobatto);
    return trial;
  }

 private:
  // Not a standard distribution, because those differ between libraries.
  double uniform(double low, double high) {
    return low + (high - low) * static_cast<double>(engine_()) * 0x1p-32;
  }
  double magnitude() { return std::pow(10, uniform(-4, 4)); }

  Values state(const std::string& equation, double normal_field) {
    const double rho = magnitude();
    const double p = magnitude();
    const auto v = [&] { return uniform(-5, 5) * std::sqrt(p / rho); };
    if (equation == "euler") return {rho, v(), p};
    if (equation == "ten_moment") {
      const double p22 = p * std::pow(10, uniform(-1, 1));
      return {rho, v(), v(), p, uniform(-0.95, 0.95) * std::sqrt(p * p22), p22};
    }
    const auto b = [&] { return uniform(-10, 10) * std::sqrt(p); };
    return {rho, v(), v(), v(), p, normal_field, b(), b(), 0};
  }

  std::mt19937 engine_;
};

/// Runs each problem for twice the time in which its first fastest wave would reach the ends.
void run_random_problems(int count, unsigned seed, Reconstruction reconstruction) {
  const std::array<std::string, 3> equations{"euler", "ten_moment", "glm_mhd"};
  RandomProblems problems(seed);
  std::int64_t steps = 0;
  std::int64_t rejected = 0;
  for (int number = 0; number < count; ++number) {
    Trial trial = problems.next(equations[number % 3]);
    trial.settings().limiter.reconstruction = reconstruction;
    const Settings& settings = trial.problem.settings;
    CAPTURE(number, trial.equation, settings.degree, settings.points,
            settings.limiter.reconstruction, trial.primitive({0}, 0), trial.primitive({1}, 0));
    const auto simulation = trial.start();
    CHECK_NOTHROW([&] {
      simulation->step(HUGE_VAL);
      const double end = 16 * simulation->report().dt / simulation->settings().cfl.value();
      while (simulation->progress().time < end) {
        simulation->step(end);
        if (!(std::ranges::min(simulation->report().constraint_minima) > 0)) {
          throw std::runtime_error("inadmissible");
        }
        if (simulation->progress().steps > 20000) throw std::runtime_error("the step collapsed");
      }
    }());
    steps += simulation->progress().steps;
    rejected += simulation->progress().rejected_steps;
  }
  WARN(count << " problems took " << steps << " steps, of which " << rejected << " were redone");
}

}  // namespace

TEST_CASE("random Riemann problems stay admissible", "[limiter]") {
  run_random_problems(200, 1, Reconstruction::sharp);
  run_random_problems(130, 3, Reconstruction::first_order);
  run_random_problems(70, 4, Reconstruction::muscl_hancock);
}

TEST_CASE("ten thousand random Riemann problems stay admissible", "[limiter][validation]") {
  run_random_problems(
      10000, 2,
      GENERATE(Reconstruction::sharp, Reconstruction::first_order, Reconstruction::muscl_hancock));
}

TEST_CASE("the limiter does not depend on the units", "[limiter]") {
  const int degree = GENERATE(1, 2, 3);
  const std::vector<int> variables =
      GENERATE(std::vector{equation_indicator}, std::vector{0, 1, 2});
  CAPTURE(degree, variables);
  const auto density = [&](double scale) {
    Trial trial = riemann("euler", {scale, 0, scale}, {0.125 * scale, 0, 0.1 * scale}, 50);
    trial.scheme(degree, Points::gauss).settings().limiter.indicator_variables = variables;
    const auto simulation = trial.start();
    std::int64_t blended = 0;
    while (simulation->progress().time < 0.2) {
      simulation->step(0.2);
      blended += simulation->report().blended_elements;
    }
    CHECK(blended > 10);
    Values rho = conserved(*simulation, 0);
    for (double& value : rho) value /= scale;
    return rho;
  };
  CHECK(largest_difference(density(1e-12), density(1)) < 1e-9);
}

TEST_CASE("the limiter leaves a resolved flow untouched, bit for bit", "[limiter]") {
  const auto plain = alfven_wave(2, 9).run(0.1);
  const auto limited = alfven_wave(2, 9).limited().run(0.1);
  for (int v = 0; v < 9; ++v) CHECK(conserved(*plain, v) == conserved(*limited, v));
}

TEST_CASE("a scalar shock has the right speed and hardly overshoots", "[limiter]") {
  const int degree = GENERATE(1, 2, 3, 4);
  const double size = GENERATE(1.0, 1e-9);
  CAPTURE(degree, size);
  const auto simulation =
      riemann("burgers", {size}, {0}, 40, 0.25).scheme(degree, Points::gauss).run(1 / size);
  CHECK(total(*simulation, 0) / size == Approx(0.75).epsilon(1e-3));
  CHECK(std::ranges::max(conserved(*simulation, 0)) / size < 1.1);
}

TEST_CASE("neighbours share half their alpha, if asked to", "[limiter]") {
  const bool smooth = GENERATE(true, false);
  Trial trial = riemann("euler", {1, 0, 1}, {0.1, 0, 0.1}, 5);
  trial.settings().limiter.smooth_neighbours = smooth;
  trial.settings().limiter.alpha_max = 0.8;
  Values alpha(5);
  trial.start()->read_alpha(alpha);
  CHECK(alpha == Values{0, smooth ? 0.4 : 0, 0.8, smooth ? 0.4 : 0, 0});
}

TEST_CASE("outflow does not drift where the flow comes in", "[limiter]") {
  // With a copied trace, the slope in the first element would feed it without end.
  const Trial trial("advection", cube(1, 0, 1, 8, false),
                    [](const Point& x, double) { return Values{1 - x[0]}; });
  const Values u = conserved(*trial.run(20), 0);
  CHECK(std::ranges::max(u) < 1.001);
  CHECK(std::ranges::min(u) > 0.87);
}

TEST_CASE("a step that is too long is redone, and fails only after the last try", "[limiter]") {
  // Forcing drains the energy in 0.01, less than the first step.
  Trial trial("euler", cube(1, 0, 1, 2), [](const Point&, double) { return Values{1, 0, 0.4}; });
  trial.limited().problem.forcing = field(
      [](const Point&, double) {
        return Values{0, 0, -100};
      },
      false);
  const auto simulation = trial.start();
  simulation->step(1);
  CHECK(simulation->progress().rejected_steps == 3);
  CHECK(simulation->progress().time < 0.01);
  CHECK_THROWS_WITH(trial.run(1),
                    Contains("is not positive at x = ") && Contains("12 shorter tries"));
}

TEST_CASE("a breach of a best-effort constraint is counted", "[limiter]") {
  Trial trial("shear_shallow_water", cube(1, 0, 1, 3),
              [](const Point&, double) { return Values{1, 0, 0, 1, 0.5, 1}; });
  trial.limited().problem.forcing =
      field([](const Point&, double) { return Values{0, 0, 0, 0, 100, 0}; }, false);
  const auto simulation = trial.start();
  simulation->step(1);
  CHECK(simulation->progress().tolerated_violations == 3);
  CHECK(simulation->progress().rejected_steps == 0);
}

}  // namespace crkfr::test
