#pragma once

#include <crkfr/core/target.hpp>

namespace crkfr::app::detail {

/// CMake sets the two macros.
using CommandTarget = Target<CRKFR_REAL, Kokkos::DefaultExecutionSpace, native_lanes<CRKFR_REAL>,
                             Degrees<CRKFR_TUNED_DEGREES>>;

}  // namespace crkfr::app::detail
