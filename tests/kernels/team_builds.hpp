#pragma once

// Builds with one lane on the host, in the loop order of a GPU.

#include <crkfr/app/equation_entry.hpp>

namespace crkfr::test {

app::EquationEntry team_glm_mhd_2d();
app::EquationEntry team_euler_3d();
/// This one visits the nodes of each phase in reverse.
app::EquationEntry reversed_reactive_euler();

}  // namespace crkfr::test
