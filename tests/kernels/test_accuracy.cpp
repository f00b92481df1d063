#include "catch.hpp"

#include <cmath>

#include "trial.hpp"

namespace crkfr::test {
namespace {

constexpr int b3 = 7;
/// How far below N + 1 a measured order may lie.
constexpr double slack = 0.3;

Trial variable_advection(int elements) {
  Trial trial("variable_advection", cube(1, 0.1, 1, elements, false), [](const Point& x, double t) {
    return Values{std::sin(pi * (std::pow(x[0], 3) - 3 * t))};
  });
  trial.problem.coefficients =
      field([](const Point& x, double) { return Values{1 / (x[0] * x[0])}; }, false);
  trial.problem.boundaries = {dirichlet(trial.primitive), boundary(BoundaryKind::extrapolate)};
  // The step comes from element means, which are far below the speed at the inflow.
  trial.settings().cfl_safety = 0.1;
  return trial;
}

}  // namespace

TEST_CASE("smooth flows converge at order N + 1", "[accuracy]") {
  const int degree = GENERATE(1, 2, 3);
  const Points points = GENERATE(Points::gauss, Points::lobatto);
  const LimiterKind kind = GENERATE(LimiterKind::none, LimiterKind::blend);
  CAPTURE(degree, points, kind);
  const auto measured = [&](const auto& make, int elements, double end, int variable) {
    return order([&](int n) { return make(n).scheme(degree, points).limited(kind); }, elements, end,
                 variable);
  };
  const double least = degree + 1 - slack;
  CHECK(measured([](int n) { return alfven_wave(2, n); }, degree == 3 ? 8 : 16, 0.25, b3) > least);
  CHECK(measured(variable_advection, 32, 0.1, 0) > least);
  CHECK(measured([](int n) { return shear_shallow_water_wave(1, n); }, 64, 0.1, 0) > least);
}

TEST_CASE("forced flows in the plane converge at order N + 1", "[accuracy][validation]") {
  const int degree = GENERATE(1, 2, 3);
  const Points points = GENERATE(Points::gauss, Points::lobatto);
  CAPTURE(degree, points);
  CHECK(order([&](int n) { return shear_shallow_water_wave(2, n).scheme(degree, points); }, 32,
              0.05) > degree + 1 - slack);
  CHECK(order([&](int n) { return multi_ion_wave(n).scheme(degree, points); },
              degree == 3 ? 12 : 24, 0.1) > degree + 1 - slack);
}

TEST_CASE("the order holds in three dimensions and on a stretched mesh", "[accuracy]") {
  const int degree = GENERATE(1, 2, 3);
  CAPTURE(degree);
  CHECK(order([&](int n) { return alfven_wave(3, n).scheme(degree, Points::gauss); },
              degree == 3 ? 5 : 8, 0.1, b3) > degree + 1 - slack);
  const auto stretched = [&](int n) {
    Trial trial = alfven_wave(2, n).scheme(degree, Points::gauss);
    trial.problem.mesh = Mesh({Axis::stretched(0, std::sqrt(2), n, 3).periodic(),
                               Axis::stretched(0, std::sqrt(2), n, 0.5).periodic()});
    return trial;
  };
  CHECK(order(stretched, 12, 0.1, b3) > degree + 1 - slack);
}

TEST_CASE("degrees 0, 4 and 5 converge", "[accuracy]") {
  const int degree = GENERATE(0, 4, 5);
  const FaceFlux face_flux = GENERATE(FaceFlux::evaluate, FaceFlux::extrapolate);
  CAPTURE(degree, face_flux);
  const auto make = [&](int n) {
    Trial trial = alfven_wave(1, n).scheme(degree, Points::gauss);
    trial.settings().face_flux = face_flux;
    // No tableau is above fourth order, so a short step has to hide the error in time.
    if (degree > 3) trial.settings().cfl_safety = 0.1;
    return trial;
  };
  CHECK(order(make, degree == 0 ? 64 : 6, 0.25, b3) > degree + 1 - slack);
}

TEST_CASE("a coefficient may change in time", "[accuracy]") {
  const auto make = [](int n) {
    Trial trial("variable_advection", cube(1, 0, 1, n), [](const Point& x, double t) {
      return Values{std::sin(2 * pi * (x[0] - t - t * t))};
    });
    trial.problem.coefficients = field([](const Point&, double t) { return Values{1 + 2 * t}; });
    return trial;
  };
  CHECK(order(make, 16, 0.5) > 4 - slack);
}

TEST_CASE("subcells with slopes are second order, with B terms and a source", "[accuracy]") {
  const auto reconstruction = GENERATE(Reconstruction::muscl_hancock, Reconstruction::sharp);
  const auto error = [&](int n) {
    Trial trial = shear_shallow_water_wave(1, n).limited(LimiterKind::subcell);
    trial.settings().limiter.reconstruction = reconstruction;
    return trial.norms(*trial.run(0.05), 0, quadrature(Points::gauss, 4)).l1;
  };
  CHECK(std::log2(error(64) / error(128)) > 2 - slack);
}

TEST_CASE("the default step is stable for every tableau", "[accuracy]") {
  const std::string tableau = GENERATE("rk22", "rk33", "rk44", "ssp332", "ars443");
  const int degree = GENERATE(1, 2, 3);
  const Points points = GENERATE(Points::gauss, Points::lobatto);
  const int dimension = GENERATE(1, 2, 3);
  CAPTURE(tableau, degree, points, dimension);
  // Noise holds every mode that the mesh has.
  Trial trial("advection", cube(dimension, 0, 1, 4), [](const Point& x, double) {
    return Values{std::sin(1e3 * x[0] + 2e3 * x[1] * (1 + x[0]) + 3e3 * x[2] * (1 + x[1]))};
  });
  const auto simulation = trial.scheme(degree, points, tableau).start();
  for (int step = 0; step < 200; ++step) simulation->step(HUGE_VAL);
  const Values u = conserved(*simulation, 0);
  CHECK(largest_difference(u, Values(u.size())) < 2);
}

}  // namespace crkfr::test
