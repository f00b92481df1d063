#pragma once

#include <crkfr/app/equation_entry.hpp>

#include <string>

namespace crkfr::test {

/// A built-in equation with kernels for curved meshes alone, which the command builds on demand.
/// Euler's in three dimensions takes the loop order of a GPU.
app::EquationEntry curved_build(const std::string& equation, int dimension);

}  // namespace crkfr::test
