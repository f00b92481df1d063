// The implicit solve alone: one backward Euler step of friction on a host code's array.

#include <crkfr/kernels/implicit_solve.hpp>

#include <cstdio>

#include "shallow_water.hpp"

int main(int argc, char** argv) try {
  const Kokkos::ScopeGuard kokkos(argc, argv);
  const Kokkos::DefaultExecutionSpace space;
  const Kokkos::View<double* [3]> states("h, m, b", 1000);
  Kokkos::deep_copy(states, 1);

  const double dt = 0.5;
  const auto failures = crkfr::implicit_solve(space, ShallowWater{.friction = 180}, states, dt);

  // The root of m = 1 - 90 m^2 is 0.1.
  const auto host = Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace(), states);
  std::printf("%d failures, m = %.12f\n", static_cast<int>(failures), host(999, 1));
} catch (const std::exception& error) {
  std::puts(error.what());
  return 1;
}
