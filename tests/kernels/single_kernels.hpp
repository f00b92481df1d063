#pragma once

#include <crkfr/kernels/kernels.hpp>

namespace crkfr::test {

/// One step of the longest size, taken as a host code with its own time loop would.
template <class AnyWorkspace>
void step_by_single_kernels(AnyWorkspace& work) {
  const typename AnyWorkspace::execution_space space;
  begin_step(space, work, work.step_limit());
  indicator(space, work);
  subcells(space, work);
  stages(space, work);
  face_fluxes(space, work);
  update(space, work);
  limit(space, work);
  end_step(space, work);
}

}  // namespace crkfr::test
