#include "tracer_builds.hpp"

#include <crkfr/app/binding.hpp>
#include <crkfr/physics/tracers.hpp>

namespace crkfr::test {
namespace {

template <class Gas, int Lanes>
app::EquationEntry with_tracers(const char* name) {
  return app::make_entry<Target<double, Kokkos::DefaultExecutionSpace, Lanes, Degrees<>>>(
      {.name = name, .summary = ""},
      [](const app::ParameterValues&) { return WithTracers<Gas, 2>{}; });
}

}  // namespace

app::EquationEntry euler_2d_with_tracers() {
  return with_tracers<Euler<2>, native_lanes<double>>("euler");
}

app::EquationEntry glm_mhd_1d_with_tracers() {
  return with_tracers<GlmMhd<1>, 1>("glm_mhd");
}

}  // namespace crkfr::test
