#pragma once

#include <crkfr/app/equation_entry.hpp>

namespace crkfr::test {

// Each has two tracers. The second takes the loop order of a GPU.
app::EquationEntry euler_2d_with_tracers();
app::EquationEntry glm_mhd_1d_with_tracers();

}  // namespace crkfr::test
