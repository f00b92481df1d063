// An equilibrium of a user's own equation, through the library's interface.

#include <crkfr/kernels/solver.hpp>

#include "../../apps/examples/shallow_water.hpp"
#include "catch.hpp"
#include "single_kernels.hpp"
#include "trial.hpp"

namespace crkfr::test {
namespace {

using Untuned = Target<double, Kokkos::DefaultExecutionSpace, native_lanes<double>, Degrees<>>;
using River = Solver<ShallowWater, Untuned>;

constexpr double discharge = 1.5;

struct Flow {
  double ripple = 0;

  KOKKOS_FUNCTION Vec<double, 2> operator()(const Coordinates& x) const {
    return {2 - 0.5 / (1 + 9 * x[0] * x[0]), discharge + ripple * (1 - x[0] * x[0])};
  }
};

/// By Bernoulli's law, the bed over which that flow is steady if the scale is 1.
struct Bed {
  double scale = 1;

  KOKKOS_FUNCTION Vec<double, 1> operator()(const Coordinates& x) const {
    const double h = Flow{}(x)[0];
    return {-scale * (h + discharge * discharge / (2 * 9.81 * h * h))};
  }
};

/// A step on a face, one inside an element, and an island.
struct Shoals {
  KOKKOS_FUNCTION Vec<double, 1> operator()(const Coordinates& x) const {
    const double steps = (x[0] > -0.5 ? 0.3 : 0) + (x[0] > -0.13 ? 0.5 : 0);
    return {0.1 * x[0] + steps + (x[0] > 0.3 && x[0] < 0.6 ? 1 : 0)};
  }
};

struct Lake {
  KOKKOS_FUNCTION Vec<double, 2> operator()(const Coordinates& x) const {
    return {max(1 - Shoals{}(x)[0], 0.0), 0};
  }
};

River river(double ripple) {
  River solver({}, cube(1, -1, 1, 7, false));
  solver.set_coefficients(Bed{});
  solver.set_boundary(Side::x_lower, Flow{});
  solver.set_boundary(Side::x_upper, Flow{});
  solver.set_equilibrium(Flow{});
  solver.set_state(Flow{ripple});
  solver.start();
  return solver;
}

Values variables_of(const River& solver) {
  const Kokkos::View<double***, Kokkos::LayoutRight> u("u", solver.elements(), solver.nodes(), 2);
  solver.export_conserved(u);
  const auto host = Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace(), u);
  return {host.data(), host.data() + host.size()};
}

}  // namespace

TEST_CASE("a river over a bump is kept exactly, and a tiny ripple leaves it", "[equilibrium]") {
  const Values steady = variables_of(river(0));
  River kept = river(0);
  kept.advance_to(1);
  CHECK(variables_of(kept) == steady);

  River rippled = river(1e-8);
  CHECK(largest_difference(variables_of(rippled), steady) > 9e-9);
  rippled.advance_to(3);
  CHECK(largest_difference(variables_of(rippled), steady) < 1e-12);
}

TEST_CASE("an equation with a bed keeps its lake without being given it", "[equilibrium]") {
  River solver({.friction = 0.1}, cube(1, -1, 1, 12, false));
  solver.set_coefficients(Shoals{});
  solver.set_boundary(Side::x_lower, Lake{});
  solver.set_boundary(Side::x_upper, BoundaryKind::wall);
  solver.set_state(Lake{});
  solver.start();
  const Values at_rest = variables_of(solver);
  solver.advance_to(1);
  CHECK(largest_difference(variables_of(solver), at_rest) < 1e-11);
  CHECK(solver.progress().rejected_steps == 0);
}

TEST_CASE("with an equilibrium the single kernels give the solver's bits", "[equilibrium]") {
  River whole = river(0.5);
  River pieces = river(0.5);
  for (int step = 0; step < 20; ++step) {
    whole.step();
    step_by_single_kernels(pieces);
  }
  CHECK(variables_of(pieces) == variables_of(whole));
}

TEST_CASE("an equilibrium is checked again when the problem changes", "[equilibrium]") {
  River solver = river(0);
  solver.step();
  solver.set_coefficients(Bed{1.001});
  CHECK_THROWS_AS(solver.step(), EquilibriumError);
  solver.set_coefficients(Bed{});
  solver.step();
  CHECK(variables_of(solver) == variables_of(river(0)));
  solver.set_boundary(Side::x_upper, BoundaryKind::wall);
  CHECK_THROWS_WITH(solver.step(), Contains("jump condition of h is 3 at x = 1, on a wall"));
}

}  // namespace crkfr::test
