#pragma once

// The kernels of a step one by one, for a code that owns its time loop. Call them in the order in
// which they stand here. Each launches on the given instance, and only `end_step` waits for it.
// Those of the limiter do nothing if the workspace has none.

#include <crkfr/kernels/workspace.hpp>

#include <string>

namespace crkfr {
namespace detail {

struct EngineAccess {
  template <class Eq, class Target>
  static auto& of(Workspace<Eq, Target>& work) {
    return work.diagnosed();
  }
};

}  // namespace detail

/// Sets the step, which should not exceed `work.step_limit()`, and samples the given functions.
template <class Eq, class Target>
void begin_step(const typename Target::execution_space& space, Workspace<Eq, Target>& work,
                double dt) {
  if (!(dt > 0 && std::isfinite(dt))) throw std::invalid_argument("dt must be positive and finite");
  detail::EngineAccess::of(work).begin_step(space, dt, work.progress().time + dt);
}

/// The blending factors: the smoothness indicator of the present state, smoothed over neighbours.
template <class Eq, class Target>
void indicator(const typename Target::execution_space& space, Workspace<Eq, Target>& work) {
  auto& engine = detail::EngineAccess::of(work);
  engine.start_blending(space);
  engine.finish_blending(space);
}

/// The finite-volume update inside the elements that need one.
template <class Eq, class Target>
void subcells(const typename Target::execution_space& space, Workspace<Eq, Target>& work) {
  detail::EngineAccess::of(work).subcells(space);
}

/// All Runge-Kutta stages, with their implicit solves, within each element.
template <class Eq, class Target>
void stages(const typename Target::execution_space& space, Workspace<Eq, Target>& work) {
  auto& engine = detail::EngineAccess::of(work);
  engine.stages(space, 0, engine.tables.batches);
}

/// Boundaries, the exchange between ranks, and one blended and limited flux per face.
template <class Eq, class Target>
void face_fluxes(const typename Target::execution_space& space, Workspace<Eq, Target>& work) {
  auto& engine = detail::EngineAccess::of(work);
  engine.trace_exchange.start(space);
  engine.faces(space);
}

/// Adds the face fluxes, and blends the high-order with the subcell update.
template <class Eq, class Target>
void update(const typename Target::execution_space& space, Workspace<Eq, Target>& work) {
  detail::EngineAccess::of(work).update(space, {.limit_nodes = false, .scale_traces = false});
}

/// Makes the new state admissible.
template <class Eq, class Target>
void limit(const typename Target::execution_space& space, Workspace<Eq, Target>& work) {
  auto& engine = detail::EngineAccess::of(work);
  if (engine.scheme.options.limited) engine.update(space, {.correct = false});
}

/// `update` and `limit` in one launch, with the same result.
template <class Eq, class Target>
void update_and_limit(const typename Target::execution_space& space, Workspace<Eq, Target>& work) {
  detail::EngineAccess::of(work).update(space, {});
}

/// Makes the new state the present one. If that state is not finite or not admissible, or a solve
/// failed, it throws SolverError and keeps the old one, so that the caller can try a shorter step.
template <class Eq, class Target>
void end_step(const typename Target::execution_space& space, Workspace<Eq, Target>& work) {
  auto& engine = detail::EngineAccess::of(work);
  const auto found = engine.collect(space);
  const std::string fault = engine.fault_in(space, found, true);
  if (fault.empty()) return engine.accept_step(found);
  engine.discard_step(space);
  throw SolverError(fault);
}

}  // namespace crkfr
