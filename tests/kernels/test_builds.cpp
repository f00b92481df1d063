// The same kernels, compiled for other lanes, numbers and loop orders.

#include "catch.hpp"

#include <cmath>

#include "team_builds.hpp"
#include "trial.hpp"
#include "variants.hpp"

namespace crkfr::test {
namespace {

app::EquationEntry variant(const std::string& kind) {
  for (const perf::Variant& candidate : perf::variants()) {
    if (candidate.kind == kind && candidate.entry.name == "glm_mhd" &&
        candidate.entry.dimension == 2) {
      return candidate.entry;
    }
  }
  throw std::invalid_argument("CRKFR_PERF_SYSTEMS lacks glm_mhd:2");
}

/// A blast that needs every limiter, next to walls and a solid box. No count is a multiple of a
/// lane width.
Trial blast(const std::string& equation, int degree, Reconstruction reconstruction) {
  const Mesh mesh({Axis::uniform(0, 1, 7), Axis::stretched(0, 1, 5, 2).periodic()},
                  {{{0.6, 0.3}, {0.8, 0.6}}});
  Trial trial(equation, mesh, [=](const Point& x, double) {
    const double p = std::hypot(x[0] - 0.3, x[1] - 0.5) < 0.2 ? 30 : 0.1;
    return equation == "glm_mhd" ? Values{1, 0.1, 0.2, 0, p, 0, 1, 0.5, 0}
                                 : Values{1, 0.1, 0.2, p, 0.5 + 0.4 * x[1]};
  });
  trial.scheme(degree, Points::gauss).limited().sides(boundary(BoundaryKind::wall));
  trial.problem.boundaries[0] = dirichlet(trial.primitive);
  trial.settings().limiter.reconstruction = reconstruction;
  trial.parameters = {{"A", {100}}, {"T_A", {2}}, {"q0", {1}}};
  return trial;
}

Values energy_after_steps(Trial trial, const std::optional<app::EquationEntry>& build,
                          int team_size = 0) {
  trial.build = build;
  trial.settings().team_size = team_size;
  const auto simulation = trial.start();
  for (int step = 0; step < 6; ++step) simulation->step(1);
  return conserved(*simulation, trial.equation == "reactive_euler" ? 3 : 4);
}

}  // namespace

TEST_CASE("one lane, many lanes and float agree to round-off", "[builds]") {
  Trial trial = GENERATE(alfven_wave(2, 7), blast("glm_mhd", 3, Reconstruction::first_order),
                         blast("glm_mhd", 2, Reconstruction::muscl_hancock),
                         blast("glm_mhd", 3, Reconstruction::sharp));
  const Values expected = energy_after_steps(trial, {});
  const double size = std::ranges::max(expected);
  for (const app::EquationEntry& build : {variant("one_lane"), team_glm_mhd_2d()}) {
    CHECK(largest_difference(energy_after_steps(trial, build), expected) < 1e-13 * size);
  }
  CHECK(largest_difference(energy_after_steps(trial, variant("float")), expected) < 1e-4 * size);
}

TEST_CASE("they do so with gravity and an equilibrium too", "[builds]") {
  Trial trial = blast("glm_mhd", 3, GENERATE(Reconstruction::first_order, Reconstruction::sharp));
  trial.problem.gravity = field([](const Point&, double t) { return Values{-1, 9 * t}; });
  trial.problem.equilibrium = field(
      [](const Point& x, double) { return Values{1, 0, 0, 0, 1.1 - x[0], 0, 0, 0.5, 0}; }, false);
  const Values expected = energy_after_steps(trial, {});
  const double size = std::ranges::max(expected);
  CHECK(largest_difference(energy_after_steps(trial, team_glm_mhd_2d()), expected) < 1e-13 * size);
  CHECK(largest_difference(energy_after_steps(trial, variant("float")), expected) < 1e-4 * size);
}

TEST_CASE("the loop orders of a CPU and a GPU agree for every degree and tableau", "[builds]") {
  const int degree = GENERATE(range(0, max_degree + 1));
  const Points points = degree % 3 == 2 ? Points::lobatto : Points::gauss;
  const FaceFlux face_flux = GENERATE(FaceFlux::evaluate, FaceFlux::extrapolate);
  CAPTURE(degree, face_flux);
  const auto compare = [&](Trial trial, const app::EquationEntry& build,
                           const std::string& tableau) {
    CAPTURE(build.name, tableau);
    trial.scheme(degree, points, tableau).settings().face_flux = face_flux;
    trial.settings().cfl = 0.01;
    CHECK(largest_difference(energy_after_steps(trial, build), energy_after_steps(trial, {})) <
          1e-12);
  };

  // Unequal widths and counts, so that a swap of two axes shows.
  const Mesh box({Axis::uniform(0, 1, 3).periodic(), Axis::stretched(0, 2, 2, 2).periodic(),
                  Axis::uniform(0, 3, 1).periodic()});
  compare({"euler", box,
           [](const Point& x, double) {
             const double s = 0.1 * std::sin(2 * pi * (x[0] + x[1] / 2 + x[2] / 3));
             return Values{1 + s, 0.1, 0.2 - s, 0.3, 1 + 2 * s};
           }},
          team_euler_3d(), "");
  compare(alfven_wave(2, 3), team_glm_mhd_2d(), "");

  Trial burning("reactive_euler", cube(2, 0, 1, 2),
                [](const Point& x, double) {
                  return Values{1, 0.1, 0.2, 1 + 0.1 * std::sin(2 * pi * x[0]),
                                0.5 + 0.1 * std::sin(2 * pi * x[1])};
                },
                {{"A", {10}}, {"T_A", {2}}, {"q0", {1}}});
  for (const std::string& tableau : Tableau::names())
    compare(burning, reversed_reactive_euler(), tableau);
}

TEST_CASE("teams of several threads give the bits of teams of one", "[teams]") {
  const int degree = GENERATE(0, 1, 3);
  const Reconstruction reconstruction =
      GENERATE(Reconstruction::first_order, Reconstruction::muscl_hancock, Reconstruction::sharp);
  CAPTURE(degree, reconstruction);
  for (const app::EquationEntry& build : {team_glm_mhd_2d(), reversed_reactive_euler()}) {
    const Trial trial = blast(build.name, degree, reconstruction);
    const Values alone = energy_after_steps(trial, build, 1);
    CHECK(energy_after_steps(trial, build, 2) == alone);
    CHECK(energy_after_steps(trial, build, 4) == alone);
  }
}

TEST_CASE("no phase of a kernel relies on the order of its nodes", "[builds]") {
  const Trial trial = blast(
      "reactive_euler", 3,
      GENERATE(Reconstruction::first_order, Reconstruction::muscl_hancock, Reconstruction::sharp));
  CHECK(largest_difference(energy_after_steps(trial, reversed_reactive_euler()),
                           energy_after_steps(trial, {})) < 1e-11);
}

}  // namespace crkfr::test
