// A mesh from a program's own arrays: gas at rest in a channel with a ramp, and its force on the
// walls.

#include <crkfr/kernels/solver.hpp>
#include <crkfr/physics/euler.hpp>

#include <cstdio>
#include <exception>

namespace {

struct AtRest {
  CRKFR_FUNCTION crkfr::Vec<double, 4> operator()(const crkfr::Coordinates& /*x*/) const {
    return {1.4, 0, 0, 1};
  }
};

void solve() {
  const crkfr::CurvedMesh mesh(crkfr::MeshArrays{
      .dimension = 2,
      .order = 1,
      .points = {{0, 0}, {1, 0}, {2, 0.3}, {0, 1}, {1, 1}, {2, 1}},
      .elements = {0, 1, 3, 4, 1, 2, 4, 5},
      .boundaries = {{"walls", {0, 1, 1, 2, 3, 4, 4, 5}}, {"ends", {0, 3, 2, 5}}}});
  crkfr::Solver<crkfr::Curved<crkfr::Euler<2>>> solver({crkfr::Euler<2>{}}, mesh, {.degree = 3});
  solver.set_boundary("walls", crkfr::BoundaryKind::wall);
  solver.set_state(AtRest{});
  solver.start();
  solver.advance_to(1);
  const crkfr::Point force = solver.wall_force("walls").value_or(crkfr::Point{});
  std::printf("force on the walls: %.14f %.14f\n", force[0], force[1]);
}

}  // namespace

int main(int argc, char** argv) try {
  const Kokkos::ScopeGuard kokkos(argc, argv);
  solve();
} catch (const std::exception& error) {
  std::puts(error.what());
  return 1;
}
