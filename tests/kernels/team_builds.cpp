#include "team_builds.hpp"

#include <crkfr/app/binding.hpp>
#include <crkfr/physics/euler.hpp>
#include <crkfr/physics/glm_mhd.hpp>
#include <crkfr/physics/reactive_euler.hpp>

namespace crkfr::test {

using Team = Target<double, Kokkos::DefaultHostExecutionSpace, 1, Degrees<>>;
static_assert(!Team::works_alone);

struct Reversed : Team {
  static constexpr bool visits_in_reverse = true;
};

app::EquationEntry team_glm_mhd_2d() {
  using Tuned = Target<double, Kokkos::DefaultHostExecutionSpace, 1, Degrees<3>>;
  return app::make_entry<Tuned>({.name = "glm_mhd", .summary = ""},
                                [](const app::ParameterValues&) { return GlmMhd<2>{}; });
}

app::EquationEntry team_euler_3d() {
  return app::make_entry<Team>({.name = "euler", .summary = ""},
                               [](const app::ParameterValues&) { return Euler<3>{}; });
}

app::EquationEntry reversed_reactive_euler() {
  return app::make_entry<Reversed>(
      {.name = "reactive_euler", .summary = ""}, [](const app::ParameterValues& values) {
        return ReactiveEuler<2>{
            .q0 = values.at("q0")[0], .A = values.at("A")[0], .T_A = values.at("T_A")[0]};
      });
}

}  // namespace crkfr::test
