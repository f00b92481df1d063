// The order of convergence for each kind of term that an equation of a user's may have.

#include <crkfr/app/binding.hpp>

#include "catch.hpp"

#include <cmath>

#include "trial.hpp"

namespace crkfr::test {
namespace {

/// u_t + a (k u^2)_x + b u u_x + c (u^3)_x / u + d (k u)_x + e k u_x = -r u^2, for a given field k.
struct AllTerms {
  static constexpr int dimension = 1;
  static constexpr int variables = 1;
  static constexpr int coefficients = 1;

  Vec<double, 6> weights;

  static std::vector<std::string> conserved_names() { return {"u"}; }

  template <class T>
  CRKFR_FUNCTION Vec<T, 1> flux(int /*axis*/, const Vec<T, 2>& u) const {
    return {weights[0] * u[1] * u[0] * u[0]};
  }
  template <class T>
  CRKFR_FUNCTION Vec<T, 3> differentiated(int /*axis*/, const Vec<T, 2>& u) const {
    return {u[0], u[0] * u[0] * u[0], u[1] * u[0]};
  }
  template <class T>
  CRKFR_FUNCTION Vec<T, 1> nonconservative(int /*axis*/, const Vec<T, 2>& u,
                                           const Vec<T, 3>& dg) const {
    return {(weights[1] * u[0] + weights[4] * u[1]) * dg[0] + weights[2] * dg[1] / u[0] +
            weights[3] * dg[2]};
  }
  template <class T>
  CRKFR_FUNCTION T wave_speed(int /*axis*/, const Vec<T, 2>& u) const {
    return (2 * weights[0] * u[1] + weights[1] + 3 * weights[2]) * u[0] +
           (weights[3] + weights[4]) * u[1];
  }
  [[nodiscard]] bool has_source() const { return weights[5] != 0; }
  template <class T>
  CRKFR_FUNCTION Vec<T, 1> source(const Vec<T, 2>& u) const {
    return {-weights[5] * u[0] * u[0]};
  }
};

template <int Lanes>
app::EquationEntry all_terms() {
  using Quick = Target<double, Kokkos::DefaultExecutionSpace, Lanes, Degrees<>>;
  return app::make_entry<Quick>(
      {.name = "all_terms", .summary = ""}, [](const app::ParameterValues& values) {
        return AllTerms{make_vec<6>([&](int i) { return values.at("weights")[i]; })};
      });
}

/// Forcing makes a travelling sine the solution.
Trial travelling_sine(const Values& w, int elements, bool periodic) {
  const Function exact = [](const Point& x, double t) {
    return Values{2 + 0.5 * std::sin(2 * pi * (x[0] - 3 * t))};
  };
  const Function k = [](const Point& x, double) {
    return Values{1 + 0.3 * std::cos(2 * pi * x[0])};
  };
  Trial trial("all_terms", cube(1, 0, 1, elements, periodic), exact, {{"weights", w}});
  trial.build = all_terms<native_lanes<double>>();
  trial.problem.coefficients = field(k, false);
  trial.problem.boundaries = {dirichlet(exact), boundary(BoundaryKind::extrapolate)};
  trial.problem.forcing = field([=](const Point& x, double t) {
    const double u = exact(x, t)[0];
    const double u_x = pi * std::cos(2 * pi * (x[0] - 3 * t));
    const double k_x = -0.6 * pi * std::sin(2 * pi * x[0]);
    const double speed = (2 * w[0] * u + w[3] + w[4]) * k(x, t)[0] + (w[1] + 3 * w[2]) * u;
    return Values{(speed - 3) * u_x + (w[0] * u + w[3]) * u * k_x + w[5] * u * u};
  });
  return trial;
}

const Values nonlinear_g{0, 0, 0.3, 0, 0, 0};

}  // namespace

TEST_CASE("every kind of term keeps order N + 1", "[structures]") {
  const Values weights = GENERATE(values<Values>({{0.5, 0, 0, 0, 0, 0},
                                                  {0, 1, 0, 0, 0, 0},
                                                  nonlinear_g,
                                                  {0, 0, 0, 2, 0, 0},
                                                  {0, 0, 0, 0, 2, 0},
                                                  {0.1, 0.2, 0.1, 0.4, 0.4, 1}}));
  const auto [degree, points, periodic] =
      GENERATE(table<int, Points, bool>({{1, Points::gauss, true},
                                         {2, Points::gauss, true},
                                         {2, Points::gauss, false},
                                         {2, Points::lobatto, true},
                                         {3, Points::gauss, false}}));
  CAPTURE(weights, degree, points, periodic);
  const auto make = [&, degree = degree, points = points, periodic = periodic](int n) {
    return travelling_sine(weights, n, periodic).scheme(degree, points).limited();
  };
  CHECK(order(make, 64, 0.03) > degree + 0.7);
}

TEST_CASE("a g that is not linear needs its traces from the nodes", "[structures]") {
  const auto measured = [](FaceFlux face_g) {
    return order(
        [&](int n) {
          Trial trial = travelling_sine(nonlinear_g, n, true).scheme(2, Points::gauss);
          trial.settings().face_g = face_g;
          return trial;
        },
        64, 0.03);
  };
  CHECK(measured(FaceFlux::extrapolate) > 2.9);
  CHECK(measured(FaceFlux::evaluate) < 2.3);
}

TEST_CASE("the loop order of a GPU takes the same traces of g", "[structures]") {
  Trial trial = travelling_sine(nonlinear_g, 9, false);
  const Values expected = conserved(*trial.run(0.05), 0);
  trial.build = all_terms<1>();
  CHECK(largest_difference(conserved(*trial.run(0.05), 0), expected) < 1e-13);
}

}  // namespace crkfr::test
