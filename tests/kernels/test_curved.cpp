#include "catch.hpp"

#include <algorithm>
#include <cmath>

#include "core/meshes.hpp"
#include "leaf_trials.hpp"

namespace crkfr::test {
namespace {

/// Turns a pair of components.
struct Turn {
  double angle;

  void operator()(double& a, double& b) const {
    a = std::cos(angle) * a -
        std::sin(angle) * std::exchange(b, std::sin(angle) * a + std::cos(angle) * b);
  }
  Point operator()(Point x) const {
    (*this)(x[0], x[1]);
    return x;
  }
};

/// Two states on a unit square, and where its vectors and its tensor begin among the primitives.
struct Clash {
  std::string equation;
  Values inner;
  Values outer;
  std::vector<int> vectors;
  int tensor = -1;

  [[nodiscard]] Values turned(Values w, const Turn& turn) const {
    for (const int first : vectors) turn(w[first], w[first + 1]);
    if (tensor < 0) return w;
    double lower_left = w[tensor + 1];
    turn(w[tensor], lower_left);
    turn(w[tensor + 1], w[tensor + 2]);
    turn(w[tensor], w[tensor + 1]);
    turn(lower_left, w[tensor + 2]);
    return w;
  }
};

double mean_square(const Trial& trial, const app::Simulation& simulation, int variable) {
  const Values volumes = nodes_of(trial, simulation).volumes;
  const Values u = conserved(simulation, variable);
  double total = 0;
  for (std::size_t i = 0; i < u.size(); ++i) total += volumes[i] * u[i] * u[i];
  return total;
}

}  // namespace

TEST_CASE("a turned box gives the turned solution of a box", "[curved]") {
  const Clash clash = GENERATE(Clash{"euler", {1, 0.5, 0.2, 20}, {0.2, -0.1, -0.3, 0.1}, {1}},
                               Clash{"glm_mhd",
                                     {1, 0.5, 0.2, 0.1, 5, 0.6, 0.3, 0.2, 0},
                                     {0.2, 0, 0, 0, 0.5, 0.6, 0.3, -0.4, 0},
                                     {1, 5}},
                               Clash{"shallow_water", {2, 0.5, 0.2}, {0.5, -0.1, -0.3}, {1}},
                               Clash{"shear_shallow_water",
                                     {2, 0.5, 0.2, 0.4, 0.1, 0.3},
                                     {1, -0.1, -0.3, 0.2, -0.05, 0.6},
                                     {1},
                                     3},
                               Clash{"two_phase",
                                     {0.7, 1, 0.3, 0.1, 2, 2, 0.2, 0.1, 2},
                                     {0.3, 1, 0, 0.1, 1, 1, -0.1, 0, 1},
                                     {2, 6}});
  const bool refines = GENERATE(false, true);
  // Slopes are limited component by component, which only a right angle leaves as it is.
  const auto [angle, reconstruction] = GENERATE(std::pair{2.1, Reconstruction::first_order},
                                                std::pair{pi / 2, Reconstruction::sharp});
  CAPTURE(clash.equation, refines, angle);
  const auto is_inner = [](const Point& x) { return x[0] + 0.5 * x[1] < 0.61; };
  const Turn turn{angle};
  const Turn back{-angle};
  const auto is_refined = [](const Point& x) { return x[1] < 0.5; };

  Trial box(clash.equation, cube(2, 0, 1, 6, false),
            [&](const Point& x, double) { return is_inner(x) ? clash.inner : clash.outer; });
  box.limited().sides(boundary(BoundaryKind::wall));
  box.settings().limiter.reconstruction = reconstruction;
  Trial turned = on_mesh(box, CurvedMesh(box.problem.mesh, turn, 1));
  turned.primitive = [&](const Point& x, double t) {
    return clash.turned(box.primitive(back(x), t), turn);
  };
  if (refines) {
    box = refined_where(box, is_refined);
    turned = refined_where(turned, [&](const Point& x) { return is_refined(back(x)); });
  }
  const auto expected = box.start();
  take_steps(*expected, 25);
  const auto found = turned.run(expected->progress().time);
  CHECK(found->progress().steps == 25);
  CHECK(mean_square(turned, *found, 0) == Approx(mean_square(box, *expected, 0)).epsilon(1e-9));
  const int m = clash.vectors[0];
  CHECK(mean_square(turned, *found, m) + mean_square(turned, *found, m + 1) ==
        Approx(mean_square(box, *expected, m) + mean_square(box, *expected, m + 1)).epsilon(1e-9));
}

TEST_CASE("a uniform flow stays uniform on warped, twisted and hanging faces", "[curved]") {
  const int dimension = GENERATE(2, 3);
  const LimiterKind kind = GENERATE(LimiterKind::blend, LimiterKind::subcell);
  const auto [degree, points] =
      GENERATE(std::pair{2, Points::lobatto}, std::pair{3, Points::gauss});
  CAPTURE(dimension, kind, degree);
  Trial trial(dimension == 2 ? "glm_mhd" : "euler", cube(dimension, 0, 1, 1),
              [=](const Point&, double) {
                return dimension == 2 ? Values{1, 0.3, -0.7, 0.2, 1, 0.5, 0.4, -0.3, 0}
                                      : Values{1, 0.3, -0.7, 0.2, 1};
              });
  trial = restless(on_mesh(trial.limited(kind).scheme(degree, points), twisted(dimension, 3)),
                   4 - dimension);
  const auto simulation = trial.start();
  take_steps(*simulation, dimension == 2 ? 20 : 3);
  CHECK(largest_error(trial, *simulation) < 1e-13);
}

TEST_CASE("the way in which elements are turned changes nothing", "[curved]") {
  const int dimension = GENERATE(2, 3);
  const bool refines = GENERATE(false, true);
  CAPTURE(dimension, refines);
  const auto energy_square = [&](const CurvedMesh& mesh) {
    Trial trial = on_mesh(ball_of_pressure("euler", dimension, 1).scheme(2, Points::gauss), mesh);
    trial.settings().max_dt = 2e-4;
    if (refines)
      trial = refined_where(
          trial, [](const Point& x) { return x[0] < 0.33 && x[1] > 0.33 && x[1] < 0.66; });
    const auto simulation = trial.run(dimension == 2 ? 4e-3 : 1e-3);
    return mean_square(trial, *simulation, dimension + 1);
  };
  CHECK(energy_square(twisted(dimension, 2)) ==
        Approx(energy_square(CurvedMesh(all_periodic(scrambled(dimension, 2, 3, wavy)))))
            .epsilon(1e-10));
}

TEST_CASE("a blast keeps its totals on a twisted mesh that keeps changing", "[curved]") {
  const int dimension = GENERATE(2, 3);
  const auto reconstruction = GENERATE(Reconstruction::sharp, Reconstruction::first_order);
  CAPTURE(dimension, reconstruction);
  Trial trial =
      on_mesh(ball_of_pressure("euler", dimension, 1).scheme(5 - dimension, Points::gauss),
              twisted(dimension, 2));
  trial.settings().limiter.reconstruction = reconstruction;
  const auto simulation = restless(trial, 4 - dimension).start();
  const Values before = simulation->totals();
  take_steps(*simulation, dimension == 2 ? 300 : 7);
  CHECK(change_of_totals(before, *simulation, dimension + 2) < 1e-12);
}

TEST_CASE("the Alfven wave keeps its order on a warp with hanging faces", "[curved]") {
  const auto error = [](int elements) {
    const double length = std::sqrt(2);
    const auto warp = [=](const Point& x) {
      const Point y = wavy({x[0] / length, x[1] / length, 0});
      return Point{length * y[0], length * y[1], 0};
    };
    Trial trial = alfven_wave(2, elements);
    trial = on_mesh(trial, CurvedMesh(trial.problem.mesh, warp, 3));
    trial = refined_where(trial, [](const Point& x) { return x[0] < 0.3; });
    return nodal_error(trial, *trial.run(0.02), 7);
  };
  CHECK(std::log2(error(6) / error(12)) > 3.7);
}

TEST_CASE("a lake in a bent basin stays at rest, and presses on its walls", "[curved]") {
  const auto bed = [](const Point& x) {
    return 1.5 * std::exp(-40 * (std::pow(x[0] - 0.5, 2) + std::pow(x[1] - 0.5, 2)));
  };
  Trial trial("shallow_water", cube(2, 0, 1, 6, false), [=](const Point& x, double) {
    return Values{std::max(1 - bed(x), 0.0), 0, 0};
  });
  trial.problem.coefficients = field([=](const Point& x, double) { return Values{bed(x)}; }, false);
  trial = on_mesh(trial.limited(), CurvedMesh(scrambled(2, 3, 6, wavy)));
  const auto simulation = refined_where(trial, [](const Point& x) { return x[0] < 0.5; }).start();
  take_steps(*simulation, 40);
  const Values m = conserved(*simulation, 1);
  CHECK(largest_difference(m, Values(m.size())) < 1e-12);
  // Each side spans one unit across its own axis, and the island has no part in its depth.
  const auto forces = simulation->wall_forces();
  REQUIRE(forces.size() == 4);
  for (const auto& [side, force] : forces) {
    CHECK(force.at(side / 2) == Approx((2 * (side % 2) - 1) * 9.81 / 2).epsilon(1e-3));
  }
}

}  // namespace crkfr::test
