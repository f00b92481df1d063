#pragma once

#include <crkfr/app/equation_entry.hpp>

#include <vector>

namespace crkfr::app {

/// The whole `crkfr` command for these equations. Call it once, from `main`, and return its exit
/// status. It starts and ends Kokkos and MPI itself, and reports every error.
int command_main(int argc, char** argv, std::vector<EquationEntry> equations);

}  // namespace crkfr::app
