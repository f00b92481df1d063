#pragma once

#include <crkfr/app/run.hpp>

namespace crkfr::app::detail {

/// The most bytes that this process could have.
double process_memory();

/// Throws InputError, with the size needed, if this rank's node or GPU is too small for the run.
void require_memory(const RunRequest& request, const EquationInfo& equation,
                    const Parallel& parallel);

/// How many elements the memory of all ranks holds. Collective; call it before the solver is made.
std::int64_t room_for_elements(const RunRequest& request, const EquationInfo& equation,
                               const Parallel& parallel);

}  // namespace crkfr::app::detail
