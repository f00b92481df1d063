#include <crkfr/kernels/implicit_solve.hpp>
#include <crkfr/kernels/solver.hpp>
#include <crkfr/physics/advection.hpp>
#include <crkfr/physics/euler.hpp>
#include <crkfr/physics/jin_xin.hpp>

#include "reference.hpp"
#include "single_kernels.hpp"

namespace crkfr::test {
namespace {

using Quick = Target<double, Kokkos::DefaultExecutionSpace, native_lanes<double>, Degrees<>>;
using Gas = Solver<Euler<1>, Quick>;
using Right = Kokkos::View<double***, Kokkos::LayoutRight>;

struct Leblanc {
  KOKKOS_FUNCTION Vec<double, 3> operator()(const Coordinates& x) const {
    return x[0] < 0.43 ? Vec<double, 3>{2, 0, 1e9} : Vec<double, 3>{0.001, 0, 1};
  }
};

Gas shock_tube() {
  Gas solver({}, cube(1, 0, 1, 21, false));
  solver.set_boundary(Side::x_lower, Leblanc{});
  solver.set_boundary(Side::x_upper, BoundaryKind::wall);
  solver.set_state(Leblanc{});
  solver.start();
  return solver;
}

template <class AnySolver>
Values state_of(const AnySolver& solver, int first = 0, int count = AnySolver::variables) {
  const Right u("u", solver.elements(), solver.nodes(), count);
  solver.export_conserved(u, first);
  const auto host = Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace(), u);
  return {host.data(), host.data() + host.size()};
}

/// u = w + c (1 + u^2) has no real root once c is large.
struct Explosive : JinXin {
  template <class T>
  CRKFR_FUNCTION Vec<T, 2> source(const Vec<T, 2>& u) const {
    return {T(0), 1 + u[1] * u[1]};
  }
};

/// Where u > 0, it fails for the short solves of the stages, but not for those of the subcells.
struct Brittle : Advection<1> {
  static constexpr double step = 1e-3;

  template <class T>
  CRKFR_FUNCTION Vec<T, 1> solve(const Vec<T, 1>& known, const T& c) const {
    return {select(c < 0.4 * step && known[0] > 0, T(NAN), Advection::solve(known, c)[0])};
  }
};

}  // namespace

TEST_CASE("the single kernels give the solver's bits, with two solvers side by side",
          "[embedding]") {
  Gas whole = shock_tube();
  Gas pieces = shock_tube();
  for (int step = 0; step < 30; ++step) {
    whole.step();
    step_by_single_kernels(pieces);
  }
  CHECK(whole.report().largest_alpha == 1);
  CHECK(state_of(pieces) == state_of(whole));
}

TEST_CASE("a state passes through Views of any layout", "[embedding]") {
  Gas from = shock_tube();
  from.advance_to(1e-7);
  const auto check = [&](const auto& view) {
    from.export_conserved(view);
    Gas to = shock_tube();
    to.import_conserved(view);
    CHECK(state_of(to) == state_of(from));
  };
  check(Kokkos::View<double***, Kokkos::LayoutLeft>("left", 21, 4, 3));
  check(Kokkos::subview(Kokkos::View<double****>("larger", 30, 4, 2, 3), std::pair(5, 26),
                        Kokkos::ALL, 1, Kokkos::ALL));
  CHECK_THROWS_WITH(from.export_conserved(Right("short", 20, 4, 3)),
                    Contains("(20, 4, 3)") && Contains("(21, 4, 3)"));
}

TEST_CASE("totals are summed without round-off", "[embedding]") {
  // Momenta of every size cancel in pairs that lie far apart, but for the last, tiny one.
  constexpr int pairs = 100;
  constexpr double tiny = 0x1p-600;
  Gas solver({}, cube(1, 0, 2 * pairs + 1, 2 * pairs + 1),
             {.degree = 1, .limiter = {.kind = LimiterKind::none}});
  solver.set_state(on_host([](const Coordinates& x) {
    const auto element = static_cast<int>(x[0]);
    const double speed = std::pow(7.3, element % pairs - 60);
    const double velocity = element < pairs ? speed : element < 2 * pairs ? -speed : tiny;
    return Vec<double, 3>{1, velocity, 1 + speed * speed};
  }));
  solver.start();
  CHECK(solver.totals()[0] == Approx(2 * pairs + 1).epsilon(1e-15));
  CHECK(solver.totals()[1] / tiny == Approx(1).epsilon(1e-15));
}

TEST_CASE("a program sets an outlet by a function, and learns of waves that enter", "[embedding]") {
  Gas solver({}, cube(1, 0, 1, 4, false), {.degree = 1});
  CHECK_THROWS_WITH(solver.set_boundary(Side::x_upper, BoundaryKind::outlet), Contains("pressure"));
  solver.set_boundary(Side::x_lower, BoundaryKind::extrapolate);
  solver.set_boundary(Side::x_upper, on_host([](const Coordinates&) {
                        return BoundaryValue<3>{BoundaryKind::outlet, {0, 0, 2}};
                      }));
  solver.set_state(on_host([](const Coordinates&) { return Vec<double, 3>{1, 0, 1}; }));
  solver.start();
  solver.advance_to(0.1);
  CHECK(solver.report().wave_entered == std::array<bool, 6>{true});

  solver.set_boundary(Side::x_lower, BoundaryKind::wall);
  solver.advance_to(30);
  CHECK(solver.report().wave_entered == std::array<bool, 6>{});
  for (const double energy : state_of(solver, 2, 1)) CHECK(energy == Approx(2 / 0.4).epsilon(1e-3));
}

TEST_CASE("misuse is refused", "[embedding]") {
  Gas periodic({}, cube(1, 0, 1, 4));
  CHECK_THROWS_WITH(periodic.step(), Contains("start()"));
  CHECK_THROWS_WITH(periodic.set_boundary(Side::x_lower, BoundaryKind::wall), Contains("periodic"));
  CHECK_THROWS_WITH(Gas({}, cube(2, 0, 1, 4)), Contains("2 axes"));
}

TEST_CASE("the implicit solve works alone, and reports the points that it cannot solve",
          "[embedding]") {
  const Kokkos::View<double**, Kokkos::LayoutLeft> states("states", 11, 2);
  const auto host = Kokkos::create_mirror_view(states);
  host(3, 1) = host(10, 1) = 50;
  Kokkos::deep_copy(states, host);
  CHECK(implicit_solve(Quick::execution_space(), Explosive{}, states, 0.4, SolveMethod::newton) ==
        2);
  Kokkos::deep_copy(host, states);
  for (int i = 0; i < 11; ++i) {
    CHECK(host(i, 1) == Approx(i == 3 || i == 10 ? 50 : 0.5).epsilon(1e-14));
  }
}

TEST_CASE("an element whose stages cannot be solved takes its subcell update", "[embedding]") {
  constexpr int elements = 32;
  constexpr int steps = 100;
  const auto exact = [](double x, double t) { return std::exp(-t) * std::sin(2 * M_PI * (x - t)); };
  Solver<Brittle, Quick> solver({{.decay = 1}}, cube(1, 0, 1, elements),
                                {.tableau = Tableau::named("ssp433")});
  solver.set_state(on_host([&](const Coordinates& x) { return Vec<double, 1>{exact(x[0], 0)}; }));
  solver.start();
  for (int step = 1; step <= steps; ++step) solver.step(step * Brittle::step);

  CHECK(solver.progress().steps == steps);
  CHECK(solver.progress().rejected_steps == 0);
  CHECK(solver.report().largest_alpha == 1);
  CHECK(solver.report().blended_elements <= elements / 2 + 4);
  const Values u = state_of(solver);
  for (int i = 0; i < 4 * elements; ++i) {
    CHECK(u[i] == Approx(exact(solver.position(i / 4, i % 4)[0], 0.1)).margin(0.01));
  }
}

TEST_CASE("Jin-Xin with a speed set before each step matches the authors' code", "[reference]") {
  Trial trial = relaxed_burgers(5, 1e-4);
  Solver<JinXin, Quick> solver({.eps = 1e-4}, trial.problem.mesh,
                               {.cfl = 0.103, .limiter = {.kind = LimiterKind::none}});
  solver.set_state(on_host([&](const Coordinates& x) {
    const Values w = trial.primitive({x[0]}, 0);
    return Vec<double, 2>{w[0], w[1]};
  }));
  solver.start();
  const Right means("means", 5, 1, 1);
  while (solver.progress().time < 0.01) {
    solver.export_means(means);
    const auto host = Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace(), means);
    solver.set_equation({.a = *std::max_element(host.data(), host.data() + 5), .eps = 1e-4});
    solver.step(0.01);
  }
  const auto holder = trial.start();
  holder->write_conserved(0, state_of(solver, 0, 1));
  holder->resume(solver.progress());
  check_against_reference("jin_xin_burg1d_marco", trial.norms(*holder, 0, authors_rule(1, 3)));
}

}  // namespace crkfr::test
