// The general implicit solve, on sources that have no solve of their own.

#include <crkfr/kernels/detail/implicit/newton.hpp>

#include "catch.hpp"

#include <cmath>
#include <random>

namespace crkfr::test {
namespace {

class LogUniform {
 public:
  /// Between two powers of ten.
  double operator()(double low, double high) {
    return std::pow(10, low + (high - low) * static_cast<double>(engine_()) * 0x1p-32);
  }

 private:
  std::mt19937 engine_{3};
};

/// The sources of the Baer-Nunziato equations for water and air: u = (alpha, and for each phase
/// mass, momentum and energy).
struct Mixture {
  static constexpr int dimension = 1;
  static constexpr int variables = 7;
  double p_inf;
  double drag;
  double relaxation;

  template <class T>
  CRKFR_FUNCTION T wave_speed(int /*axis*/, const Vec<T, 7>& /*u*/) const {
    return 1;
  }

  static constexpr Vec<Constraint, 4> constraint_list() {
    return {{{"alpha_1"}, {"alpha_2"}, {"p_1"}, {"p_2"}}};
  }

  template <class T>
  CRKFR_FUNCTION Vec<T, 4> constraints(const Vec<T, 7>& u) const {
    return {u[0], 1 - u[0], T(3.4) * ((u[3] - T(0.5) * u[2] * u[2] / u[1]) / u[0] - T(p_inf)),
            T(0.4) * (u[6] - T(0.5) * u[5] * u[5] / u[4]) / (1 - u[0])};
  }

  template <class T>
  CRKFR_FUNCTION Vec<T, 7> source(const Vec<T, 7>& u) const {
    const auto values = constraints(u);
    const T force = T(drag) * (u[5] / u[4] - u[2] / u[1]);
    const T growth = T(relaxation) * (values[2] - T(p_inf) - values[3]);
    const T work = force * u[2] / u[1] - values[3] * growth;
    return {growth, T(0), force, work, T(0), -force, -work};
  }

  /// The air is at rest.
  [[nodiscard]] Vec<Scalar, 7> state(double alpha, double rho_1, double v_1, double p_1,
                                     double rho_2, double p_2) const {
    return {alpha,
            alpha * rho_1,
            alpha * rho_1 * v_1,
            alpha * ((p_1 + 4.4 * p_inf) / 3.4 + rho_1 * v_1 * v_1 / 2),
            (1 - alpha) * rho_2,
            0,
            (1 - alpha) * p_2 / 0.4};
  }
};

enum class Law {
  exponential,
  friction,
  drain,
  floored_cooling,
  logistic,
  root_cooling,
  steep_cooling
};

struct ScalarSource {
  static constexpr int dimension = 1;
  static constexpr int variables = 1;
  Law law;

  template <class T>
  CRKFR_FUNCTION Vec<T, 1> source(const Vec<T, 1>& state) const {
    const T u = state[0];
    if (law == Law::exponential) return {1 - exp(u)};
    if (law == Law::friction) return {-u * abs(u)};
    if (law == Law::drain) return {select(u > 0, T(-1), T(1)) * sqrt(abs(u))};
    if (law == Law::floored_cooling) return {select(u > 1, -sqrt(abs(u)), T(0))};
    if (law == Law::logistic) return {u * (1 - u)};
    return {1 - pow(max(u, T(-1e-6) * u), law == Law::root_cooling ? 0.5 : 4.5)};
  }
};

}  // namespace

TEST_CASE("the implicit solve finds the root of awkward scalar sources") {
  const Law law = GENERATE(Law::exponential, Law::friction, Law::drain, Law::floored_cooling,
                           Law::logistic, Law::root_cooling, Law::steep_cooling);
  const ScalarSource equation{law};
  LogUniform random;
  for (int i = 0; i < 100; ++i) {
    const double c = random(-3, 12);
    // A stage may start from a negative pressure.
    const double known = random(-4, law >= Law::root_cooling ? 3 : 1) *
                         (law >= Law::root_cooling && i % 2 == 1 ? -1 : 1);
    const double root = detail::newton_solve(equation, Vec<Scalar, 1>{known}, Scalar(c))[0][0];
    const auto residual = [&](double u) {
      return u - known - c * equation.source(Vec<Scalar, 1>{u})[0][0];
    };
    const double margin = 1e-9 * std::abs(root) + 1e-13 * std::abs(known) + 1e-14;
    CAPTURE(law, c, known, root);
    CHECK(residual(root - margin) <= 0);
    CHECK(residual(root + margin) >= 0);
  }
}

TEST_CASE("the implicit solve does not depend on the units") {
  const auto relaxed = [](double mass, double speed) {
    const double p = mass * speed * speed;
    const Mixture mixture{0.6 * p, 1e3 * mass, 1e6 / p};
    const auto known = mixture.state(1e-6, mass, 0.1 * speed, p, 0.05 * mass, 1e-4 * p);
    return detail::newton_solve(mixture, known, Scalar(0.01))[0][0];
  };
  LogUniform random;
  for (int i = 0; i < 20; ++i)
    CHECK(relaxed(random(-12, 12), random(-12, 12)) == Approx(relaxed(1, 1)).epsilon(1e-10));
}

TEST_CASE("the implicit solve relaxes water and air from far apart") {
  LogUniform random;
  for (int i = 0; i < 40; ++i) {
    const Mixture mixture{6e8, random(0, 6), random(-9, -3)};
    const double trace = random(-6, -0.3);
    const auto known = mixture.state(i % 2 == 0 ? trace : 1 - trace, 1e3, random(0, 2.7),
                                     random(5, 9), random(0, 1.7), random(5, 9));
    const auto u = detail::newton_solve(mixture, known, Scalar(1));
    CAPTURE(i);
    CHECK(any(detail::Model<Mixture>{mixture}.is_admissible(u)));
    // In pascals: round-off in alpha moves the pressure of a trace of air by up to 1e-10 of itself.
    const double imbalance = (u - known - mixture.source(u))[0][0] / mixture.relaxation;
    CHECK(std::abs(imbalance) < 1);
    CHECK((u[3] + u[6])[0] == Approx((known[3] + known[6])[0]).epsilon(1e-12));
  }
}

TEST_CASE("a source without a root is reported, and one with two gives the nearer") {
  const ScalarSource logistic{Law::logistic};
  CHECK(!any(is_finite(detail::newton_solve(logistic, Vec<Scalar, 1>{-5}, Scalar(1)))));
  CHECK(detail::newton_solve(logistic, Vec<Scalar, 1>{0.25}, Scalar(1))[0][0] ==
        Approx(0.5).epsilon(1e-14));
}

}  // namespace crkfr::test
