#include <crkfr/app/binding.hpp>
#include <crkfr/physics/reactive_euler.hpp>

namespace crkfr::test {

struct Reversed : Target<double, Kokkos::DefaultHostExecutionSpace, 1, Degrees<>> {
  static constexpr bool visits_in_reverse = true;
};

app::EquationEntry reversed_reactive_euler() {
  return app::make_entry<Reversed>(
      {.name = "reactive_euler", .summary = ""}, [](const app::ParameterValues& values) {
        return ReactiveEuler<2>{
            .q0 = values.at("q0")[0], .A = values.at("A")[0], .T_A = values.at("T_A")[0]};
      });
}

}  // namespace crkfr::test
