#pragma once

#include <crkfr/kernels/workspace.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>

namespace crkfr {

/// A Workspace that chooses its own steps, and redoes those that fail.
template <class Eq, class Target = crkfr::Target<>>
class Solver : public Workspace<Eq, Target> {
  using Engine = typename Workspace<Eq, Target>::Engine;
  using Reduced = typename Engine::Reduced;

 public:
  using Workspace<Eq, Target>::Workspace;

  /// Takes one step, cut to end exactly at `until` if it would get there. Collective.
  /// Throws SolverError if it cannot; the state and the time are then still the last good ones.
  void step(double until = std::numeric_limits<double>::infinity()) {
    Engine& engine = this->diagnosed();
    const double time = engine.progress.time;
    if (!(until > time)) {
      throw std::invalid_argument("a step must end after t = " + detail::to_text(time));
    }

    double limit = engine.step_limit();
    for (int attempt = 0;; ++attempt) {
      const bool arrives = limit * (1 + absorbed_share) >= until - time;
      const double dt = arrives ? until - time : limit;
      if (!std::isfinite(dt)) fail("no wave moves, so the step needs an end or max_dt", 0);
      if (time + dt == time) fail("the time step has shrunk to " + detail::to_text(dt), attempt);
      engine.begin_step(this->space(), dt, arrives ? until : time + dt);
      const Reduced found = engine.attempt_step(this->space());

      const bool may_retry = attempt < engine.settings.max_rejections;
      const double fault = found.values[Reduced::fault];
      // Without a limiter a shorter step mends a failed solve, but not a bad state.
      const bool is_curable = fault == detail::Fault::unsolved || engine.scheme.options.limited;
      if (Engine::has_bad_boundary(found) ||
          (fault != detail::Fault::none && !(is_curable && may_retry))) {
        const std::string cause = engine.fault_in(this->space(), found, true);
        engine.discard_step(this->space());
        fail(cause, attempt);
      }
      const double hindsight = limit_in_hindsight(found);
      if (fault == detail::Fault::none && (dt <= most_overshoot * hindsight || !may_retry)) {
        return engine.accept_step(found);
      }
      limit = fault == detail::Fault::none ? std::max(hindsight, dt / most_shrinkage) : dt / 2;
      engine.discard_step(this->space());
    }
  }

  /// Steps until the time is exactly `end`.
  void advance_to(double end) {
    while (this->progress().time < end) step(end);
  }

 private:
  /// A remainder below this share of a step is round-off, and joins the step before it.
  static constexpr double absorbed_share =
      detail::Limits<typename Target::value_type>::single ? 1e-3 : 1e-6;
  /// Forcing or a boundary can start waves that the state before the step knew nothing of. A step
  /// that proves this many times too long for them is redone.
  static constexpr double most_overshoot = 4;
  static constexpr double most_shrinkage = 16;

  [[nodiscard]] double limit_in_hindsight(const Reduced& found) const {
    const Settings& settings = this->settings();
    return settings.cfl_safety * settings.cfl.value() /
           std::max(found.values[Reduced::wave_rate], found.values[Reduced::boundary_rate]);
  }

  [[noreturn]] void fail(const std::string& cause, int retries) const {
    const Progress& progress = this->progress();
    throw SolverError(
        "step " + std::to_string(progress.steps + 1) +
        " from t = " + detail::to_text(progress.time) + " failed: " + cause +
        (retries > 0 ? ", even after " + std::to_string(retries) + " shorter tries" : ""));
  }
};

}  // namespace crkfr
