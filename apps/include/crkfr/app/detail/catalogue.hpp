#pragma once

// The entry points of a command that builds on demand, and of the commands that it builds.

#include <crkfr/app/equation_entry.hpp>

#include <vector>

namespace crkfr::app::detail {

/// Stands for an equation that a case gives as formulas. Its entry has no `describe`.
inline constexpr const char* custom_name = "custom";

/// Every equation that the `crkfr` command knows, in every dimension. None has a `create`.
std::vector<EquationEntry> catalogue();

/// The same, with the kernels of the `compiled` entries. Given to `command_main`, it makes a
/// command that builds the rest when a case needs it.
std::vector<EquationEntry> catalogue_with(const std::vector<EquationEntry>& compiled);

/// `command_main` for a command that was built on demand. It takes over a case from the command
/// that built it, and runs that with the `memory` and `create` of `compiled`.
int demanded_main(int argc, char** argv, std::vector<EquationEntry> catalogue,
                  const EquationEntry& compiled);

}  // namespace crkfr::app::detail
