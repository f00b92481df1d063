#include "reference.hpp"

#include <cmath>

namespace crkfr::test {
namespace {

constexpr auto evaluate = FaceFlux::evaluate;
constexpr auto extrapolate = FaceFlux::extrapolate;

struct Run {
  const char* name;
  int degree;
  const char* tableau;
  double end;
  double cfl;
  double safety;
  FaceFlux face_flux;
  int steps;
};

void check(Trial trial, const Run& run) {
  trial.scheme(run.degree, Points::gauss, run.tableau);
  trial.settings().cfl = run.cfl;
  trial.settings().cfl_safety = run.safety;
  trial.settings().face_flux = run.face_flux;
  trial.settings().face_g = FaceFlux::evaluate;
  const auto simulation = trial.run(run.end);
  INFO(run.name);
  CHECK(simulation->progress().steps == run.steps);
  check_against_reference(
      run.name,
      trial.norms(*simulation, 0, authors_rule(trial.problem.mesh.dimension(), run.degree)));
}

Trial forced_burgers(int dimension, int elements) {
  const auto along_axes = [=](const Point& x, double t, double (*wave)(double)) {
    return wave(2 * pi * (x[0] - t)) + (dimension == 2 ? wave(2 * pi * (x[1] - t)) : 0);
  };
  Trial trial("burgers", cube(dimension, -1, 1, elements),
              [=](const Point& x, double t) { return Values{along_axes(x, t, std::sin)}; });
  trial.problem.forcing = field([=](const Point& x, double t) {
    return Values{2 * pi * along_axes(x, t, std::cos) * (along_axes(x, t, std::sin) - 1)};
  });
  return trial;
}

}  // namespace

TEST_CASE("Burgers matches the authors' code", "[reference]") {
  check(forced_burgers(1, 5),
        {"burg1d_sin_source_smooth", 1, "ht112", 0.1, 0.333, 0.5, evaluate, 2});
  check(forced_burgers(2, 10),
        {"burg2d_smooth_sin_cimex111", 0, "imex111", 0.1, 1, 0.98, extrapolate, 2});
}

TEST_CASE("shear shallow water matches the authors' code", "[reference]") {
  check(shear_shallow_water_wave(1, 5),
        {"ssw_accuracy_cRK22", 1, "rk22", 0.1, 0.333, 0.98, extrapolate, 11});
  check(shear_shallow_water_wave(1, 20),
        {"ssw_accuracy_cRK44_noncheap", 3, "rk44", 0.1, 0.103, 0.98, extrapolate, 133});
  check(shear_shallow_water_wave(2, 5, true),
        {"ssw_1dx_accuracy_2d", 1, "rk22", 0.001, 0.259, 0.98, evaluate, 1});
  Trial plane = shear_shallow_water_wave(2, 5);
  check(plane, {"ssw_accuracy_2d_cRK22", 1, "rk22", 0.3, 0.259, 0.98, evaluate, 71});
  check(plane, {"ssw_accuracy_2d_cRK44", 3, "rk44", 0.3, 0.103, 0.98, evaluate, 180});
  check(plane, {"ssw_accuracy_2d_cHT112", 1, "ht112", 0.02, 0.259, 0.98, extrapolate, 5});
  check(plane, {"ssw_accuracy_2d_cSSP2IMEX222", 1, "ssp222", 0.02, 0.259, 0.98, extrapolate, 5});
  check(plane, {"ssw_accuracy_2d_cAGSA343", 1, "agsa342", 0.02, 0.259, 0.98, extrapolate, 5});
  plane.problem.mesh = cube(2, -0.5, 0.5, 5, false);
  check(plane.sides(dirichlet(plane.primitive)),
        {"ssw_accuracy_dirichlet_2d_cRK22", 1, "rk22", 0.001, 0.259, 0.98, evaluate, 1});
}

TEST_CASE("MHD matches the authors' code", "[reference]") {
  check(alfven_wave(1, 5), {"alfven_mhd", 3, "rk44", 0.01, 0.103, 0.95, evaluate, 1});
  check(alfven_wave(2, 5), {"mhd_alfven_wave", 1, "rk22", 0.001, 0.259, 0.95, evaluate, 1});
  // Their Lorentz force has the opposite sign, which is the physical one for the reversed field.
  check(multi_ion_wave(5, -1), {"multiion_convergence", 1, "rk22", 0.1, 0.259, 0.9, evaluate, 13});
  check(multi_ion_wave(20, -1),
        {"multiion_convergence_cRK44_noncheap", 3, "rk44", 0.1, 0.103, 0.9, evaluate, 124});
}

TEST_CASE("the first-order detonation matches the authors' code", "[reference]") {
  const Trial trial("reactive_euler", cube(1, -5, 25, 4, false),
                    [](const Point& x, double) {
                      return x[0] < 0 ? Values{1.6812, 2.8867, 21.5672, 0} : Values{1, 0, 1, 1};
                    },
                    {{"A", {16418}}});
  check(trial, {"reactive_rp1_first_order", 0, "imex111", 1, 1, 0.9, extrapolate, 2});
}

}  // namespace crkfr::test
