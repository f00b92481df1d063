// A host code that owns its View and its time loop, and calls the kernels on Sod's shock tube.

#include <crkfr/kernels/kernels.hpp>
#include <crkfr/physics/euler.hpp>

#include <algorithm>
#include <cstdio>

namespace {

void solve() {
  constexpr int elements = 100;
  const Kokkos::DefaultExecutionSpace space;
  const crkfr::Mesh mesh({crkfr::Axis::uniform(0, 1, elements)});
  crkfr::Workspace<crkfr::Euler<1>> work({.gamma = 1.4}, mesh, {}, space);

  // The host code's own data, as (element, node, variable).
  const Kokkos::View<double***, Kokkos::LayoutLeft> u("u", elements, work.nodes(), work.variables);
  const int nodes = work.nodes();
  Kokkos::parallel_for(
      Kokkos::RangePolicy<>(space, 0, elements), KOKKOS_LAMBDA(int element) {
        for (int node = 0; node < nodes; ++node) {
          u(element, node, 0) = element < elements / 2 ? 1 : 0.125;
          u(element, node, 2) = element < elements / 2 ? 2.5 : 0.25;
        }
      });
  work.import_conserved(u);
  work.start();

  for (double left = 0.2; left > 0;) {
    const double dt = std::min(work.step_limit(), left);
    crkfr::begin_step(space, work, dt);
    crkfr::indicator(space, work);
    crkfr::subcells(space, work);
    crkfr::stages(space, work);
    crkfr::face_fluxes(space, work);
    crkfr::update(space, work);
    crkfr::limit(space, work);
    crkfr::end_step(space, work);
    left -= dt;
  }

  work.export_primitive(u);
  const auto host = Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace(), u);
  std::printf("pressure behind the shock: %.5f\n", host(75, 0, 2));
}

}  // namespace

int main(int argc, char** argv) try {
  const Kokkos::ScopeGuard kokkos(argc, argv);
  solve();
} catch (const std::exception& error) {
  std::puts(error.what());
  return 1;
}
