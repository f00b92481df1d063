// Properties that fix a Riemann solver, on random states.

#include <crkfr/kernels/equation.hpp>
#include <crkfr/physics/euler.hpp>
#include <crkfr/physics/glm_mhd.hpp>
#include <crkfr/physics/reactive_euler.hpp>

#include "catch.hpp"

#include <random>

namespace crkfr::test {
namespace {

using Plasma = Vec<double, 9>;
constexpr GlmMhd<3> mhd{.gamma = 1.4, .c_h = 0.7};
constexpr int trials = 200;

class RandomPlasma {
 public:
  /// Speeds reach beyond the fast wave, so that the face falls into every region of the fan.
  Plasma operator()() {
    Plasma w = make_vec<9>([&](int) { return static_cast<double>(engine_()) * 0x1p-31 - 1; });
    w[0] = std::exp(2 * w[0]);
    w[4] = std::exp(2 * w[4]);
    return replaced(w, 3 * slice<3>(w, 1), 1);
  }

 private:
  std::mt19937 engine_{12};
};

template <int N>
double distance(const Vec<double, N>& a, const Vec<double, N>& b) {
  return std::sqrt(dot(a - b, a - b) / (1 + dot(b, b)));
}

struct Barotropic : Euler<1> {
  template <class T>
  CRKFR_FUNCTION State<T> flux(int /*axis*/, const State<T>& u) const {
    return {u[1], u[1] * u[1] / u[0] + u[0], T(0)};
  }
};

struct Renamed : Euler<1> {};

static_assert(detail::offers_riemann_flux<Euler<1>> && detail::offers_riemann_flux<Renamed>);
static_assert(!detail::offers_riemann_flux<Barotropic>, "HLLC would ignore the new flux");

}  // namespace

TEST_CASE("between equal states a Riemann solver gives the flux") {
  RandomPlasma next;
  const ReactiveEuler<3> burning;
  for (int i = 0; i < trials; ++i) {
    const Plasma w = next();
    const auto gas = join(slice<5>(w), Vec<double, 1>{std::abs(w[5])});
    CHECK(distance(mhd.riemann_flux(i % 3, w, w), mhd.flux(i % 3, mhd.to_conserved(w))) < 1e-12);
    CHECK(distance(burning.riemann_flux(i % 3, gas, gas),
                   burning.flux(i % 3, burning.to_conserved(gas))) < 1e-12);
  }
}

TEST_CASE("without a field HLLD is HLLC") {
  RandomPlasma next;
  for (int i = 0; i < trials; ++i) {
    const auto a = slice<5>(next());
    const auto b = slice<5>(next());
    const Vec<double, 4> none{};
    CHECK(distance(slice<5>(mhd.riemann_flux(i % 3, join(a, none), join(b, none))),
                   Euler<3>{}.riemann_flux(i % 3, a, b)) < 1e-12);
  }
}

TEST_CASE("HLLD is the same in a mirror") {
  RandomPlasma next;
  for (int i = 0; i < trials; ++i) {
    const int axis = i % 3;
    const auto mirrored = [&](const Plasma& w) {
      return make_vec<9>([&](int v) { return GlmMhd<3>::flips_at_wall(axis, v) ? -w[v] : w[v]; });
    };
    const Plasma a = next();
    const Plasma b = next();
    CHECK(distance(mhd.riemann_flux(axis, mirrored(b), mirrored(a)),
                   -1 * mirrored(mhd.riemann_flux(axis, a, b))) < 1e-10);
  }
}

TEST_CASE("HLLD is exact for a lone contact and a lone rotational discontinuity") {
  RandomPlasma next;
  for (int i = 0; i < trials; ++i) {
    const Plasma a = next();
    const auto check = [&](const Plasma& b, double speed) {
      CHECK(distance(mhd.riemann_flux(0, a, b), mhd.flux(0, mhd.to_conserved(speed > 0 ? a : b))) <
            1e-10);
    };
    Plasma b = a;
    b[0] = next()[0];
    check(b, a[1]);

    // The tangential field turns by a right angle, and the velocity jumps by as much.
    const double direction = i % 2 == 0 ? 1 : -1;
    b = replaced(a, Vec<double, 2>{-a[7], a[6]}, 6);
    b = replaced(b, slice<2>(a, 2) + (direction / std::sqrt(a[0])) * slice<2>(b - a, 6), 2);
    check(b, a[1] - direction * a[5] / std::sqrt(a[0]));
  }
}

}  // namespace crkfr::test
