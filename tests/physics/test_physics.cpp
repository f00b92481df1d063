#include <crkfr/core/dual.hpp>
#include <crkfr/kernels/detail/implicit/newton.hpp>
#include <crkfr/physics/advection.hpp>
#include <crkfr/physics/bistable.hpp>
#include <crkfr/physics/burgers.hpp>
#include <crkfr/physics/euler.hpp>
#include <crkfr/physics/glm_mhd.hpp>
#include <crkfr/physics/jin_xin.hpp>
#include <crkfr/physics/multi_ion_mhd.hpp>
#include <crkfr/physics/reactive_euler.hpp>
#include <crkfr/physics/shear_shallow_water.hpp>
#include <crkfr/physics/ten_moment.hpp>

#include "catch.hpp"

#include <random>

namespace crkfr::test {
namespace {

using detail::Model;

class Random {
 public:
  double operator()(double low, double high) {
    return low + (high - low) * static_cast<double>(engine_()) * 0x1p-32;
  }

  template <int N>
  Vec<Scalar, N> vector(double low, double high) {
    Vec<Scalar, N> result{};
    for (int i = 0; i < N; ++i) result[i] = (*this)(low, high);
    return result;
  }

  /// An admissible state: whatever is named like a density or a pressure is positive.
  template <class Eq>
  auto state(const Model<Eq>& model) {
    auto primitive = vector<Eq::variables>(-0.5, 0.5);
    const auto names = model.primitive_names();
    for (int v = 0; v < Eq::variables; ++v) {
      const std::string& name = names[v];
      if (name != "psi" && name != "P12" &&
          std::string("rhpPY").find(name[0]) != std::string::npos) {
        primitive[v] = (*this)(0.6, 2);
      }
    }
    return join(model.to_conserved(primitive), vector<Model<Eq>::coefficient_count>(-1, 1));
  }

 private:
  std::mt19937 engine_{7};
};

template <int N>
double length(const Vec<Scalar, N>& a) {
  return sqrt(dot(a, a))[0];
}

/// (f' + B g') times a direction, exactly.
template <class Eq, int N>
auto characteristic(const Model<Eq>& model, int axis, const Vec<Scalar, N>& u,
                    const Vec<Scalar, Eq::variables>& direction) {
  const auto seed = replaced(Vec<Scalar, N>{}, direction);
  const auto flux =
      model.flux(axis, make_vec<N>([&](int v) { return Dual<Scalar>(u[v], seed[v]); }));
  return model.contract(axis, u,
                        make_vec<Model<Eq>::flux_size>([&](int i) { return flux[i].slope; }));
}

template <class Eq>
void check_newton_against_own_solve(const Eq& equation, double longest_step) {
  Random random;
  for (int i = 0; i < 100; ++i) {
    const auto known = random.state(Model<Eq>{equation});
    const Scalar c = random(0, longest_step);
    const auto own = equation.solve(known, c);
    CHECK(length(detail::newton_solve(equation, known, c) - own) <
          1e-12 * std::max(1.0, length(own)));
  }
}

MultiIonMhd<3> colliding_ions(double rate) {
  MultiIonMhd<3> ions;
  ions.species[1] = {1.4, 0.25, 0.25, 4, 0};
  ions.C_ion[0][1] = ions.C_ion[1][0] = rate;
  return ions;
}

}  // namespace

TEST_CASE("dual numbers differentiate") {
  const Dual<Scalar> x(0.7, 1);
  const auto y = sqrt(x) * exp(x) / (1 + pow(x, 3)) - log(abs(-x));
  const double first = std::sqrt(0.7) * std::exp(0.7) / 1.343;
  CHECK(y.slope[0] == Approx(first * (0.5 / 0.7 + 1 - 1.47 / 1.343) - 1 / 0.7).epsilon(1e-14));
}

TEMPLATE_TEST_CASE("an equation is consistent with itself", "", Euler<1>, Euler<3>,
                   ReactiveEuler<2>, TenMoment<2>, ShearShallowWater<2>, GlmMhd<3>,
                   (MultiIonMhd<3, 1>), (MultiIonMhd<2, 3>)) {
  Model<TestType> model{};
  if constexpr (detail::has_begin_step<TestType>) model.equation.c_h = 1.9;
  constexpr int variables = TestType::variables;
  Random random;
  for (int i = 0; i < 12; ++i) {
    const int axis = i % TestType::dimension;
    const auto u = random.state(model);
    CHECK(any(model.is_admissible(u)));
    CHECK(length(model.to_conserved(model.to_primitive(slice<variables>(u))) -
                 slice<variables>(u)) < 1e-13);

    // The mirror image of a solution is a solution.
    auto direction = random.vector<variables>(-1, 1);
    CHECK(length(characteristic(model, axis, model.mirrored(axis, u),
                                model.mirrored(axis, direction)) +
                 model.mirrored(axis, characteristic(model, axis, u, direction))) < 1e-12);

    // The wave speed is the spectral radius, here from the growth under repeated products.
    if (variables > 9) continue;
    constexpr int products = 600;
    double growth = 0;
    for (int n = 0; n < 2 * products; ++n) {
      direction = characteristic(model, axis, u, (1 / length(direction)) * direction);
      if (n >= products) growth += std::log(length(direction)) / products;
    }
    CHECK(std::exp(growth) == Approx(sum(model.speeds(axis, u))[0]).epsilon(5e-3));
  }
}

TEST_CASE("one ion species is GLM-MHD") {
  Model<GlmMhd<3>> single{{.c_h = 0.8}};
  Model<MultiIonMhd<3, 1>> ions{{.c_h = 0.8}};
  const auto reordered = [](const Vec<Scalar, 9>& u) {
    return join(join(slice<3>(u, 5), slice<5>(u)), slice<1>(u, 8));
  };
  Random random;
  for (int i = 0; i < 30; ++i) {
    const auto u = random.state(single);
    const auto direction = random.vector<9>(-1, 1);
    CHECK(length(reordered(characteristic(single, i % 3, u, direction)) -
                 characteristic(ions, i % 3, reordered(u), reordered(direction))) < 1e-12);
  }
}

TEST_CASE("the Lorentz force pushes an ion that moves along +x in a field along +z towards -y") {
  const MultiIonMhd<3> ions;
  const auto s =
      ions.source(ions.to_conserved(Vec<double, 14>{0, 0, 1, 1, 1, 0, 0, 1, 1, -1, 0, 0, 1, 0}));
  CHECK(s[ions.density(0) + 2] == Approx(-1));
  CHECK(s[ions.density(1) + 2] == Approx(1));
}

TEST_CASE("Newton's method agrees with each closed-form solve") {
  check_newton_against_own_solve(Advection<1>{.decay = 1e6}, 1);
  check_newton_against_own_solve(JinXin{.eps = 1e-3}, 1);
  check_newton_against_own_solve(JinXin{.eps = 1e-14}, 1);
  check_newton_against_own_solve(TenMoment<2>(30), 1);
  // Without an activation temperature, freezing the temperature is exact.
  check_newton_against_own_solve(ReactiveEuler<2>{.T_A = 0}, 1e-3);

  // With a single root, which lies on the companion's side.
  const Bistable<Burgers<1>> bistable{.nu = 2, .beta = 0.4};
  for (const double w : {-0.3, 0.1, 0.39, 0.41, 0.8, 1.5}) {
    const Vec<Scalar, 2> known{w, w};
    CHECK(length(detail::newton_solve(bistable, known, Scalar(1)) -
                 bistable.solve(known, Scalar(1))) < 1e-12);
  }
}

TEST_CASE("LU passes over a zero pivot") {
  detail::DenseLu<Scalar, 2> lu{};
  lu.entries = {0, 2, 4, 1};
  lu.factorise({1, 1});
  const Vec<Scalar, 2> x = lu.solve({6, 7});
  CHECK(x[0][0] == Approx(1));
  CHECK(x[1][0] == Approx(3));
}

TEST_CASE("the companion picks the root of the bistable source") {
  const Bistable<Burgers<1>> bistable{.nu = 1e8, .beta = 0.9, .threshold = 0.5};
  CHECK(bistable.solve(Vec<double, 2>{0.3, 0.51}, 1.0)[0] == Approx(1).margin(1e-6));
  CHECK(bistable.solve(Vec<double, 2>{0.95, 0.49}, 1.0)[0] == Approx(0).margin(1e-6));
  // So weak a source has no root above beta.
  CHECK(bistable.solve(Vec<double, 2>{0.3, 0.51}, 1e-8)[0] == 0.9);
}

TEST_CASE("Newton's method finds the physical root of stiff collisions far from equilibrium") {
  const double rate = GENERATE(1e-2, 1.0, 1e2, 1e4, 1e6, 1e9, 1e13);
  const Model<MultiIonMhd<3>> model{colliding_ions(rate)};
  Random random;
  for (int i = 0; i < 100; ++i) {
    const auto known = random.state(model);
    const auto u = detail::newton_solve(model.equation, known, Scalar(0.1));
    CAPTURE(rate, i);
    CHECK(any(model.is_admissible(u)));
    CHECK(length(u - known - Scalar(0.1) * model.equation.source(u)) < 1e-13 * (1 + rate));
    // Momentum and energy only pass between the species.
    CHECK(length(slice<4>(u - known, 4) + slice<4>(u - known, 9)) < 1e-12);
  }
}

}  // namespace crkfr::test
