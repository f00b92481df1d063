// The default limiter on the flows that a sharp scheme is for, and on those that it spoils first.

#include "catch.hpp"

#include <algorithm>
#include <cmath>

#include "trial.hpp"

namespace crkfr::test {
namespace {

struct GasState {
  double rho = 1;
  Point v{};
  double p = 1;
  Point b{};
  double fraction = 0;
};

/// A gas in the primitive variables of an equation, with its first components turned to `axis`.
Values gas_state(const std::string& equation, int dimension, int axis, GasState gas) {
  const int components = equation == "glm_mhd" ? 3 : dimension;
  for (Point* vector : {&gas.v, &gas.b}) {
    std::rotate(vector->begin(), vector->begin() + components - axis, vector->begin() + components);
  }
  Values w{gas.rho};
  w.insert(w.end(), gas.v.begin(), gas.v.begin() + components);
  w.push_back(gas.p);
  if (equation == "glm_mhd") w.insert(w.end(), {gas.b[0], gas.b[1], gas.b[2], 0});
  if (equation == "reactive_euler") w.push_back(gas.fraction);
  return w;
}

/// A flow that varies along one axis of a mesh, which is one element wide along the others.
Trial planar(const std::string& equation, int dimension, int axis, const Axis& along,
             const std::function<GasState(double s)>& gas) {
  std::vector axes(dimension, Axis::uniform(0, along.width(0), 1).periodic());
  axes[axis] = along;
  Trial trial(
      equation, Mesh(axes),
      [=](const Point& x, double) { return gas_state(equation, dimension, axis, gas(x[axis])); },
      {{"gamma", {1.4}}, {"A", {0}}, {"q0", {1}}});
  return trial.limited();
}

/// The largest of f(position, value) over the nodes, for one primitive variable.
double largest(const app::Simulation& simulation, int variable,
               const std::function<double(const Point&, double)>& f) {
  const Values values = primitives(simulation, variable);
  double result = -HUGE_VAL;
  std::size_t i = 0;
  for (const Point& x : positions(simulation)) result = std::max(result, f(x, values[i++]));
  return result;
}

double largest_change(const Trial& trial, double end, int variable) {
  return largest_difference(primitives(*trial.run(end), variable),
                            primitives(*trial.start(), variable));
}

auto reconstructions() {
  return Catch::Generators::values(
      {Reconstruction::first_order, Reconstruction::muscl_hancock, Reconstruction::sharp});
}

}  // namespace

TEST_CASE("Sod's tube on 128 points meets the bound of Athena++'s test suite", "[sharp]") {
  const double sign = GENERATE(1, -1);
  // The star state is from Toro, Riemann Solvers and Numerical Methods for Fluid Dynamics.
  const Trial trial =
      Trial("euler", cube(1, -0.5, 0.5, 32, false), [=](const Point& x, double t) {
        const double ray = sign * x[0] / std::max(t, 1e-300);
        const double sound = std::sqrt(1.4);
        const double v = std::clamp((sound + ray) / 1.2, 0.0, 0.92745);
        const double c = 1 - 0.2 * v / sound;
        if (ray < 0.92745) return Values{std::pow(c, 5), sign * v, std::pow(c, 7)};
        return ray < 1.75216 ? Values{0.26557, sign * v, 0.30313} : Values{0.125, 0, 0.1};
      }).limited();
  const auto simulation = trial.run(0.25);
  double square = 0;
  for (int v = 0; v < 3; ++v)
    square += std::pow(trial.norms(*simulation, v, quadrature(Points::gauss, 6)).l1, 2);
  CHECK(std::sqrt(square) < 0.011);
}

TEST_CASE("a contact at rest stays put, on a face and inside an element", "[sharp]") {
  const std::string equation = GENERATE("euler", "reactive_euler", "glm_mhd");
  const int axis = GENERATE(0, 1);
  const double heavy = GENERATE(1.01, 1000.0);
  const int degree = GENERATE(2, 3);
  CAPTURE(equation, axis, heavy, degree);
  // A faint jump inside an element is below what the indicator looks for.
  const double upper_edge = heavy > 2 ? 0.73 : 0.7;
  Trial trial = planar(equation, 2, axis, Axis::uniform(0, 1, 10).periodic(), [=](double s) {
    const bool inside = s > 0.3 && s < upper_edge;
    return GasState{.rho = inside ? heavy : 1, .b = {0.5, 0.3, 0.2}, .fraction = inside ? 1.0 : 0};
  });
  CHECK(largest_change(trial.scheme(degree, Points::gauss), 0.5, 0) < 1e-9);
}

TEST_CASE("a dense ball and a tangential discontinuity stay put", "[sharp]") {
  Trial ball("euler", cube(3, -1, 1, 5), [](const Point& x, double) {
    return Values{std::hypot(x[0], x[1], x[2]) < 0.55 ? 100.0 : 1, 0, 0, 0, 1};
  });
  CHECK(largest_change(ball.limited(), 0.1, 0) < 1e-9);
  const Trial sheet = planar("glm_mhd", 1, 0, Axis::uniform(0, 1, 10), [](double s) {
    return s < 0.43 ? GasState{1, {0, 1, 0}, 2.5, {0, 1, 0}}
                    : GasState{3, {0, -1, 0.5}, 1, {0, 0, 2}};
  });
  for (const int v : {0, 2, 4, 7}) CHECK(largest_change(sheet, 0.5, v) < 1e-9);
}

TEST_CASE("a resolved current sheet is left alone", "[sharp]") {
  const int axis = GENERATE(0, 1);
  Trial trial = planar("glm_mhd", 2, axis, Axis::uniform(-0.25, 0.25, 16), [](double s) {
    const double b = std::tanh(s / 0.05);
    return GasState{.p = (1.1 - b * b) / 2, .b = {0, 0.6 * b, 0.8 * b}};
  });
  trial.sides(boundary(BoundaryKind::wall));
  CHECK(trial.run(0.01)->report().largest_alpha == 0);
  for (const int v : {5, 6, 7}) CHECK(largest_change(trial, 1, v) < 0.003);
}

TEST_CASE("alpha depends neither on the units nor on a uniform drift", "[sharp]") {
  const std::string equation = GENERATE("euler", "glm_mhd");
  const auto alphas = [&](double mass, double speed, double drift) {
    const Trial trial = planar(equation, 2, 0, Axis::uniform(0, 1, 24).periodic(), [=](double s) {
      const double wave = std::tanh(std::sin(6 * pi * s) / (0.05 + s));
      return GasState{mass * (2 + wave),
                      {speed * (drift + 0.3 * wave), speed * drift, 0},
                      mass * speed * speed * (1 - 0.5 * wave),
                      {0, std::sqrt(mass) * speed * wave, 0}};
    });
    Values alpha(24);
    trial.start()->read_alpha(alpha);
    return alpha;
  };
  const Values usual = alphas(1, 1, 0);
  CHECK(std::ranges::count(usual, 0.0) > 4);
  CHECK(std::ranges::any_of(usual, [](double alpha) { return alpha > 0.05 && alpha < 0.95; }));
  CHECK(largest_difference(alphas(1e-24, 1e6, 0), usual) < 1e-9);
  CHECK(largest_difference(alphas(1, 1, 100), usual) < 1e-9);
}

TEST_CASE("a slow shock sheds little noise", "[sharp]") {
  const std::string equation = GENERATE("euler", "reactive_euler");
  const double sign = GENERATE(1, -1);
  CAPTURE(equation, sign);
  // Mach 10, and moving at 0.5.
  const Trial trial = planar(equation, 1, 0, Axis::uniform(-2, 2, 60), [=](double s) {
    return sign * s < 0 ? GasState{8, {-1.25 * sign}, 116.5} : GasState{1.4, {-9.5 * sign}, 1};
  });
  CHECK(largest(*trial.run(2), 0, [=](const Point& x, double rho) {
          return sign * x[0] < 0.9 ? std::abs(rho / 8 - 1) : 0;
        }) < 0.025);
}

TEST_CASE("a planar shock stays planar", "[sharp]") {
  const std::string equation = GENERATE("euler", "glm_mhd");
  const int axis = GENERATE(0, 1);
  const auto [degree, points] = GENERATE(table<int, Points>(
      {{2, Points::gauss}, {3, Points::gauss}, {4, Points::gauss}, {3, Points::lobatto}}));
  const double cold = GENERATE(1.0, 1e-4);
  CAPTURE(equation, axis, degree, points, cold);
  Trial trial = planar(equation, 2, axis, Axis::uniform(0, 1, 20), [=](double s) {
    return s < 0.2 ? GasState{8, {8.25}, 116.5} : GasState{1.4, {}, cold};
  });
  const Values across = primitives(*trial.scheme(degree, points).run(0.04), 2 - axis);
  CHECK(largest_difference(across, Values(across.size())) < 1e-10);
}

TEST_CASE("oblique MHD shocks keep their normal field to 30 %", "[sharp]") {
  const double sign = GENERATE(1, -1);
  // The first tube of Toth, J. Comput. Phys. 161 (2000), along either diagonal.
  const double field = 5 / std::sqrt(4 * pi);
  Trial trial("glm_mhd", cube(2, 0, 1, 32), [=](const Point& x, double) {
    const bool left = std::fmod(2 + x[0] + sign * x[1] + 1e-9, 1) < 0.5;
    const double v = (left ? 10 : -10) / std::sqrt(2);
    return Values{1, v, sign * v, 0, left ? 20.0 : 1, 0, sign * std::sqrt(2) * field, 0, 0};
  });
  const auto simulation = trial.limited().run(0.02);
  Values normal = primitives(*simulation, 5);
  std::ranges::transform(normal, primitives(*simulation, 6), normal.begin(),
                         [=](double b1, double b2) { return (b1 + sign * b2) / std::sqrt(2); });
  CHECK(largest_difference(normal, Values(normal.size(), field)) < 0.3 * field);
}

TEST_CASE("the gas that falls towards Noh's shock has no stripes", "[sharp]") {
  const Function exact = [](const Point& x, double t) {
    const double r = std::hypot(x[0], x[1]);
    return r < t / 3 ? Values{16, 0, 0, 16.0 / 3} : Values{1 + t / r, -x[0] / r, -x[1] / r, 1e-6};
  };
  Trial trial("euler", Mesh({Axis::uniform(-1, 0, 16), Axis::uniform(0, 1, 16)}), exact,
              {{"gamma", {5.0 / 3}}});
  trial.limited().problem.boundaries = {dirichlet(exact), boundary(BoundaryKind::wall),
                                        boundary(BoundaryKind::wall), dirichlet(exact)};
  const auto simulation = trial.run(1.5);
  const auto error_between = [&](double inner, double outer) {
    return largest(*simulation, 0, [&](const Point& x, double rho) {
      const double r = std::hypot(x[0], x[1]);
      return r > inner && r < outer ? std::abs(rho / exact(x, 1.5)[0] - 1) : 0;
    });
  };
  CHECK(error_between(0.7, 2) < 0.02);
  CHECK(error_between(0.2, 0.4) < 0.1);
}

TEST_CASE("a mass fraction stays between 0 and 1", "[sharp]") {
  const Reconstruction reconstruction = GENERATE(reconstructions());
  const double pressure_jump = GENERATE(1, 50);
  CAPTURE(reconstruction, pressure_jump);
  Trial trial(
      "reactive_euler", cube(2, 0, 1, 10),
      [=](const Point& x, double) {
        const bool dyed = std::hypot(x[0] - 0.5, x[1] - 0.5) < 0.23;
        return Values{dyed ? 3.0 : 1, 1, -0.6, x[1] < 0.2 ? pressure_jump : 1, dyed ? 1.0 : 0};
      },
      {{"A", {0}}});
  trial.limited().settings().limiter.reconstruction = reconstruction;
  const auto [least, most] = std::ranges::minmax(primitives(*trial.run(0.1), 4));
  CHECK(least > -1e-3);
  CHECK(most < 1 + 1e-3);
  CHECK(most > 0.9);
}

TEST_CASE("a cold Alfven wave is neither damped nor heated", "[sharp]") {
  const Reconstruction reconstruction = GENERATE(reconstructions());
  const int axis = GENERATE(0, 1);
  const bool periodic = GENERATE(true, false);
  CAPTURE(reconstruction, axis, periodic);
  Trial trial = planar("glm_mhd", 2, axis, Axis::uniform(0, 1, 8).periodic(periodic), {});
  trial.primitive = [=](const Point& x, double t) {
    const double a = 0.1 * std::sin(2 * pi * (x[axis] + t));
    const double b = 0.1 * std::cos(2 * pi * (x[axis] + t));
    return gas_state("glm_mhd", 2, axis, {1, {0, a, b}, 1e-5, {1, a, b}});
  };
  trial.sides(dirichlet(trial.primitive)).settings().limiter.reconstruction = reconstruction;
  const auto simulation = trial.run(1);
  CHECK(trial.error(*simulation, 7) < 1e-3 * 0.1);
  const auto [least, most] = std::ranges::minmax(primitives(*simulation, 4));
  CHECK(least > 1e-5 / 3);
  CHECK(most < 3e-5);
}

TEST_CASE("a cold shear wave that drifts is not damped", "[sharp]") {
  const Trial trial = planar("euler", 2, 1, Axis::uniform(0, 1, 16).periodic(), [](double s) {
    return GasState{1, {1, 0.1 * std::sin(2 * pi * s)}, 1e-6};
  });
  CHECK(largest_change(trial, 1, 1) < 1e-3 * 0.1);
  CHECK(largest_change(trial, 1, 3) < 2e-6);
}

TEST_CASE("a trace of a second ion does not damp an Alfven wave", "[sharp]") {
  const Reconstruction reconstruction = GENERATE(reconstructions());
  constexpr double share = 1e-4;
  Trial trial("multi_ion_mhd", cube(1, 0, 1, 8), [=](const Point& x, double t) {
    const double a = 0.1 * std::sin(2 * pi * (x[0] + t));
    const double b = 0.1 * std::cos(2 * pi * (x[0] + t));
    return Values{1, a, b, share, 0, a, b, 0.1 * share, 1 - share, 0, a, b, 0.1 * (1 - share), 0};
  });
  trial.limited().settings().limiter.reconstruction = reconstruction;
  CHECK(trial.error(*trial.run(0.5), 2) < 1e-3 * 0.1);
}

}  // namespace crkfr::test
