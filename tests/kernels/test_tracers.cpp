#include "catch.hpp"
#include "tracer_builds.hpp"
#include "trial.hpp"

#include <algorithm>
#include <cmath>
#include <random>

namespace crkfr::test {
namespace {

constexpr double uniform_fraction = 0.3;

/// `gas` ends with the dye. The uniform tracer follows it.
Trial dyed(const std::string& equation, const Mesh& mesh, const Function& gas) {
  Trial trial(equation, mesh, [gas](const Point& x, double time) {
    Values w = gas(x, time);
    w.push_back(uniform_fraction);
    return w;
  });
  trial.build = equation == "euler" ? euler_2d_with_tracers() : glm_mhd_1d_with_tracers();
  return trial.limited();
}

Mesh tube(int elements, bool periodic = false) {
  return Mesh(
      {Axis::uniform(0, 1, elements).periodic(periodic), Axis::uniform(0, 1, 1).periodic()});
}

/// Runs to the end, and checks both tracers after every step.
std::unique_ptr<app::Simulation> run_within(const Trial& trial, double lower, double upper,
                                            double end) {
  auto run = trial.start();
  const int dye = trial.equation == "euler" ? 4 : 9;
  double excess = 0;
  double noise = 0;
  while (run->progress().time < end) {
    run->step(end);
    const auto [least, most] = std::ranges::minmax(primitives(*run, dye));
    excess = std::max({excess, lower - least, most - upper});
    for (const double y : primitives(*run, dye + 1))
      noise = std::max(noise, std::abs(y - uniform_fraction));
  }
  CHECK(excess <= 1e-3 * (upper - lower));
  CHECK(noise < 1e-12);
  return run;
}

}  // namespace

TEST_CASE("tracers keep their range and their mass between two blast waves", "[tracers]") {
  const auto [lower, upper] = GENERATE(std::pair{0.0, 1.0}, std::pair{-2e-6, 5e-6});
  const int degree = GENERATE(1, 3);
  CAPTURE(lower, degree);
  Trial trial = dyed("euler", tube(40), [low = lower, high = upper](const Point& x, double) {
    const double p = x[0] < 0.1 ? 1000 : x[0] > 0.9 ? 100 : 0.01;
    return Values{1, 0, 0, p, std::sin(31 * x[0]) > 0 ? low : high};
  });
  trial.scheme(degree, Points::gauss).sides(boundary(BoundaryKind::wall));
  const auto run = run_within(trial, lower, upper, 0.038);
  CHECK(std::abs(total(*run, 4) - total(*trial.start(), 4)) < 1e-13 * upper);
}

TEST_CASE("tracers keep their range in random Riemann problems, with any side", "[tracers]") {
  const int seed = GENERATE(range(0, 18));
  CAPTURE(seed);
  std::mt19937 engine(seed);
  const auto random = [&](double low, double high) {
    return low + (high - low) * 0x1p-32 * static_cast<double>(engine());
  };
  const bool is_plasma = seed % 2 == 1;
  std::vector<Values> states;
  for (const double dye : {0.2, 0.9, random(0.2, 0.9), 0.2}) {
    Values& w = states.emplace_back(Values{std::exp(random(-2, 2)), random(-2, 2), random(-2, 2)});
    if (is_plasma) w.push_back(random(-1, 1));
    w.push_back(std::exp(random(-2, 2)));
    if (is_plasma) w.insert(w.end(), {0.7, random(-2, 2), random(-2, 2), 0});
    w.push_back(dye);
  }
  Trial trial = dyed(is_plasma ? "glm_mhd" : "euler",
                     is_plasma ? cube(1, 0, 1, 15, false) : cube(2, 0, 1, 7, false),
                     [&](const Point& x, double) {
                       return states.at(is_plasma ? static_cast<int>(3.99 * x[0])
                                                  : (x[0] > 0.45 ? 1 : 0) + (x[1] > 0.6 ? 2 : 0));
                     });
  const std::array kinds{BoundaryKind::wall, BoundaryKind::outflow, BoundaryKind::outlet};
  trial.sides({[kind = kinds.at(seed / 2 % 3)](const Point&, double, std::span<double> far) {
                 std::ranges::fill(far, 1.0);
                 return kind;
               },
               false});
  if (seed >= 6) {
    const auto degree = static_cast<int>(random(0, 5));
    trial.scheme(degree, degree > 0 && random(0, 1) < 0.3 ? Points::lobatto : Points::gauss);
    trial.settings().limiter.reconstruction =
        static_cast<Reconstruction>(std::min(random(0, 5), 2.0));
  }
  CAPTURE(trial.settings().degree, trial.settings().points,
          trial.settings().limiter.reconstruction);
  run_within(trial, 0.2, 0.9, 0.15);
}

TEST_CASE("uniform tracers leave the gas as it is without them", "[tracers]") {
  const double dye = GENERATE(0, 1);
  const auto sod = [](const Point& x, double) {
    return x[0] < 0.5 ? Values{1, 0, 0, 1} : Values{0.125, 0, 0, 0.1};
  };
  const Trial trial = dyed("euler", tube(20), [&](const Point& x, double t) {
    Values w = sod(x, t);
    w.push_back(dye);
    return w;
  });
  const auto plain = Trial("euler", tube(20), sod).limited().run(0.2);
  CHECK(largest_difference(conserved(*trial.run(0.2), 0), conserved(*plain, 0)) < 1e-10);
}

TEST_CASE("a smooth dye keeps the order, though it touches both of its bounds", "[tracers]") {
  const auto wave = [](int elements) {
    return dyed("euler", tube(elements, true), [](const Point& x, double t) {
      return Values{2 + std::cos(2 * pi * (x[0] - t)), 1, 0, 1, std::sin(2 * pi * (x[0] - t) + 1)};
    });
  };
  CHECK(order(wave, 12, 0.3, 4) > 3.8);
}

TEST_CASE("a jump of the dye stays sharp where the gas rests", "[tracers]") {
  Trial trial = dyed("euler", tube(10), [](const Point& x, double) {
    return Values{1, 0, 0, 1, x[0] < 0.43 ? 1.0 : 0.0};
  });
  trial.sides(boundary(BoundaryKind::wall));
  CHECK(largest_difference(primitives(*trial.run(0.5), 4), primitives(*trial.start(), 4)) < 1e-3);
}

TEST_CASE("the range of a tracer takes in what flows in, and a restart keeps it", "[tracers]") {
  const auto stream = [](const Point& x, double t) {
    return Values{1, 2, 0, 1, x[0] < 2 * t - 0.1 && x[0] > 2 * t - 0.5 ? 4.0 : 0.0};
  };
  Trial trial = dyed("euler", tube(20), stream);
  trial.sides(boundary(BoundaryKind::outflow)).problem.boundaries[0] = dirichlet(trial.primitive);
  const auto run = run_within(trial, 0, 4, 0.4);
  CHECK(std::ranges::max(primitives(*run, 4)) > 3.99);

  const auto resumed = trial.start();
  for (int v = 0; v < 6; ++v) resumed->write_conserved(v, conserved(*run, v));
  resumed->resume(run->progress());
  for (int step = 0; step < 20; ++step) {
    run->step(1);
    resumed->step(1);
  }
  CHECK(conserved(*resumed, 4) == conserved(*run, 4));
}

TEST_CASE("a source may take a tracer out of its range", "[tracers]") {
  Trial trial = dyed("euler", tube(16, true), [](const Point& x, double t) {
    return Values{1, 1, 0, 1, t * (1 + std::sin(2 * pi * (x[0] - t)))};
  });
  trial.problem.forcing = field([](const Point& x, double t) {
    return Values{0, 0, 0, 0, 1 + std::sin(2 * pi * (x[0] - t)), 0};
  });
  CHECK(trial.error(*trial.run(1), 4) < 1e-4);
}

TEST_CASE("an atmosphere with a layer of dye is kept", "[tracers]") {
  Trial trial = dyed("glm_mhd", cube(1, 0, 2, 6, false), [](const Point& x, double) {
    return Values{std::exp(-x[0]), 0, 0, 0, std::exp(-x[0]), 0, 1, 0, 0, x[0] < 0.8 ? 1.0 : 0.0};
  });
  trial.sides(boundary(BoundaryKind::wall));
  trial.problem.gravity = field([](const Point&, double) { return Values{-1}; }, false);
  trial.problem.equilibrium = field(trial.primitive, false);
  const auto run = trial.run(0.5);
  for (const int v : {1, 9}) CHECK(conserved(*run, v) == conserved(*trial.start(), v));
}

}  // namespace crkfr::test
