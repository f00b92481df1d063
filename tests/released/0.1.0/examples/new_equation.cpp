// Solves an equation that the library does not know, and measures the order of convergence.

#include <crkfr/kernels/solver.hpp>

#include <cmath>
#include <cstdio>

#include "shallow_water.hpp"

namespace {

constexpr double k = 6.283185307179586;

/// A wave that moves at speed one, so that m = h.
struct Exact {
  KOKKOS_FUNCTION crkfr::Vec<double, 2> operator()(const crkfr::Coordinates& x, double t) const {
    const double h = 1 + 0.2 * std::sin(k * (x[0] - t));
    return {h, h};
  }
};

struct Bed {
  KOKKOS_FUNCTION crkfr::Vec<double, 1> operator()(const crkfr::Coordinates& x) const {
    return {0.1 * std::sin(k * x[0])};
  }
};

/// What the wave needs to be a solution.
struct Forcing {
  ShallowWater water;

  KOKKOS_FUNCTION crkfr::Vec<double, 2> operator()(const crkfr::Coordinates& x, double t) const {
    const double h = Exact{}(x, t)[0];
    const double surface_slope = k * (0.2 * std::cos(k * (x[0] - t)) + 0.1 * std::cos(k * x[0]));
    return {0, water.gravity * h * surface_slope + water.friction / std::cbrt(h)};
  }
};

double error(int degree, int elements) {
  const ShallowWater water{.friction = 50};
  const crkfr::Mesh mesh({crkfr::Axis::uniform(0, 1, elements).periodic()});
  crkfr::Solver<ShallowWater> solver(water, mesh, {.degree = degree});
  solver.set_coefficients(Bed{});
  solver.set_forcing(Forcing{water});
  solver.set_state(Exact{});
  solver.start();
  solver.advance_to(0.2);

  const Kokkos::View<double***> u("u", solver.elements(), solver.nodes(), solver.variables);
  solver.export_conserved(u);
  const auto host = Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace(), u);
  double sum = 0;
  for (int element = 0; element < solver.elements(); ++element) {
    for (int node = 0; node < solver.nodes(); ++node) {
      sum += std::pow(host(element, node, 0) - Exact{}(solver.position(element, node), 0.2)[0], 2);
    }
  }
  return std::sqrt(sum / solver.elements() / solver.nodes());
}

}  // namespace

int main(int argc, char** argv) try {
  const Kokkos::ScopeGuard kokkos(argc, argv);
  for (const int degree : {1, 2}) {
    std::printf("degree %d: order %.2f\n", degree,
                std::log2(error(degree, 64) / error(degree, 128)));
  }
} catch (const std::exception& error) {
  std::puts(error.what());
  return 1;
}
