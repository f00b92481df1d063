#pragma once

#include <crkfr/core/target.hpp>

namespace crkfr::perf {

/// One lane on the host, in the loop order of the kernels that are timed. Its flops are theirs.
template <class Real, class TunedDegrees>
struct OneLane : Target<Real, Kokkos::DefaultHostExecutionSpace, 1, TunedDegrees> {
  static constexpr bool works_alone = Target<>::works_alone;
};

}  // namespace crkfr::perf
