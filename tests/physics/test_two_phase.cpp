// The point functions of two phases, on random states of water and air with traces of either.

#include <crkfr/kernels/detail/model.hpp>
#include <crkfr/physics/two_phase.hpp>

#include "catch.hpp"

#include <random>

namespace crkfr::test {
namespace {

using Eq = TwoPhase<2>;
using State = Eq::State<Scalar>;
constexpr Vec<StiffenedGas, 2> water_and_air{{{4.4, 6e8}, {1.4, 0}}};
constexpr int solves = 500;

class RandomMixture {
 public:
  double uniform(double low, double high) {
    return low + (high - low) * static_cast<double>(engine_()) * 0x1p-32;
  }
  double decades(double low, double high) { return std::pow(10, uniform(low, high)); }

  /// In primitive variables.
  State operator()() {
    const double scarce = decades(-6, -0.3);
    State w = make_vec<Eq::variables>([&](int) { return Scalar(uniform(-500, 500)); });
    w[0] = uniform(0, 1) < 0.5 ? scarce : 1 - scarce;
    for (int k = 0; k < 2; ++k) {
      w[Eq::mass(k)] = decades(0, 3);
      w[Eq::energy(k)] = decades(5, 9);
    }
    return w;
  }

 private:
  std::mt19937 engine_{15};
};

}  // namespace

TEST_CASE("the relaxation of two phases is a backward Euler step, and stays admissible") {
  RandomMixture next;
  for (int i = 0; i < solves; ++i) {
    const Vec<StiffenedGas, 2> gases{water_and_air[i % 2], water_and_air[1 - i % 2]};
    const Eq equation{gases, next.decades(-3, 15), next.decades(-18, 6)};
    const State known = equation.to_conserved(next());
    const State u = equation.solve(known, Scalar(1));
    const State w = equation.to_primitive(u);
    const State change = u - known;
    CAPTURE(i);
    CHECK(any(detail::Model<Eq>{equation}.is_admissible(u)));
    const auto stiffened = [&](const State& state) {
      return equation.to_primitive(state)[Eq::energy(1)][0] + gases[1].p_inf;
    };
    if (stiffened(u) >= 2 * stiffened(known)) continue;

    // These are divided by the rates, which would amplify round-off.
    const double p_1 = w[Eq::energy(0)][0];
    const double p_2 = w[Eq::energy(1)][0];
    const double lag = change[0][0] / equation.pressure_relaxation;
    const double slack = 1e-6 * (std::abs(p_1) + std::abs(p_2) + 6e8);
    CHECK(p_1 - p_2 == Approx(lag).margin(slack + 1e-15 / equation.pressure_relaxation));
    double work = -p_2 * change[0][0];
    for (int d = 0; d < 2; ++d) {
      const double v_1 = w[Eq::momentum(0) + d][0];
      const double impulse = change[Eq::momentum(0) + d][0];
      CHECK(w[Eq::momentum(1) + d][0] - v_1 ==
            Approx(impulse / equation.drag).margin(1e-3).epsilon(1e-9));
      work += v_1 * impulse;
    }
    const double energy = (u[Eq::energy(0)] + u[Eq::energy(1)])[0];
    CHECK(change[Eq::energy(0)][0] == Approx(work).margin(1e-12 * energy).epsilon(1e-6));
    CHECK(change[Eq::energy(1)][0] == Approx(-work).margin(1e-12 * energy).epsilon(1e-6));
  }
}

TEST_CASE("air that is crushed by water stays near its isentrope") {
  const Eq equation{water_and_air, 0, 1e3};
  const State known = equation.to_conserved(State{1 - 1e-6, 1000, 0, 0, 1e9, 1, 0, 0, 1e5});
  const State w = equation.to_primitive(equation.solve(known, Scalar(1e-7)));
  CHECK(w[Eq::energy(1)][0] == Approx(w[Eq::energy(0)][0]).epsilon(1e-6));
  // Each of the 13.3 doublings falls 5.2 % short of the isentropic density.
  CHECK(w[Eq::mass(1)][0] == Approx(std::pow(1e4, 1 / 1.4) * std::pow(0.948, 13.3)).epsilon(0.02));
}

TEST_CASE("the relaxation of two phases leaves a state that is not admissible to the limiters") {
  const Eq equation{water_and_air, 1e12, 1e3};
  State known = equation.to_conserved(RandomMixture{}());
  known[0] = GENERATE(-0.1, 0.0, 1.0, 1.1);
  const State u = equation.solve(known, Scalar(1));
  CHECK(any(is_finite(u)));
  CHECK(u[0][0] == known[0][0]);
}

TEST_CASE("between equal states of two phases the Riemann solver gives f and g") {
  RandomMixture next;
  const detail::Model<Eq> model{{water_and_air}};
  for (int i = 0; i < solves; ++i) {
    const State w = next();
    const auto solved = model.equation.riemann_flux(i % 2, w, w);
    const auto exact = model.flux(i % 2, model.to_conserved(w));
    for (int c = 0; c < exact.size; ++c) {
      CHECK(solved[c][0] == Approx(exact[c][0]).epsilon(1e-8).margin(1e-6));
    }
  }
}

TEST_CASE("between pure phases the Riemann solver gives the acoustics of two materials") {
  constexpr double trace = 1e-12;
  const State water{1 - trace, 1000, 0, 0, 1e9, 50, 0, 0, 1e9};
  const State air{trace, 1000, 0, 0, 1e5, 50, 0, 0, 1e5};
  const double z_water = std::sqrt(4.4 * 1.6e9 * 1000);
  const double z_air = std::sqrt(1.4 * 1e5 * 50);
  const double speed = (1e9 - 1e5) / (z_water + z_air);
  for (const int sign : {1, -1}) {
    const auto face =
        Eq{water_and_air}.riemann_flux(0, sign > 0 ? water : air, sign > 0 ? air : water);
    CHECK(face[Eq::variables][0] == Approx(sign * speed).epsilon(1e-6));
    CHECK(face[Eq::variables + 1][0] == Approx(1e5 + z_air * speed).epsilon(1e-6));
  }
}

}  // namespace crkfr::test
