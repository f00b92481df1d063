#pragma once

#include <crkfr/kernels/detail/stepping/timetable.hpp>
#include <crkfr/kernels/detail/stepping/watch.hpp>
#include <crkfr/kernels/workspace.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>
#include <vector>

namespace crkfr {

/// A Workspace that chooses its own steps, and redoes those that fail.
template <class Eq, class Target = crkfr::Target<>>
class Solver : public Workspace<Eq, Target> {
  using Engine = typename Workspace<Eq, Target>::Engine;
  using Reduced = typename Engine::Reduced;

 public:
  using Workspace<Eq, Target>::Workspace;

  /// Looks through the given functions for a run from `start` to `end`, so that no step passes
  /// over a pulse in them. Call it after they are set, and with the same times after a restart.
  void look_ahead(double start, double end) {
    const auto& inputs = this->inputs();
    std::vector<detail::GivenSignal> signals;
    const auto add = [&](const auto& sampler, int components, int side) {
      if (!sampler.unsteady()) return;
      const auto points = detail::lookout_points(this->roots(), this->settings().degree, side);
      signals.push_back(
          {components, [=, this](double time) {
             return detail::probe_of(this->space(), sampler, components, time)(points).all;
           }});
    };
    add(inputs.forcing, Engine::M::variables, -1);
    add(inputs.gravity, Engine::M::gravity_size, -1);
    add(inputs.coefficients, Engine::M::coefficient_count, -1);
    for (int side = 0; side < std::ssize(inputs.sides); ++side) {
      add(inputs.sides.at(side), Engine::M::variables + 1, side);
    }
    timetable_ = {signals, start, end};
    end_of_run_ = end;
  }

  /// Takes one step, cut to end exactly at `until` if it would get there. Collective.
  /// Throws SolverError if it cannot; the state and the time are then still the last good ones.
  void step(double until = std::numeric_limits<double>::infinity()) {
    Engine& engine = this->diagnosed();
    const double time = engine.progress.time;
    if (!(until > time)) {
      throw std::invalid_argument("a step must end after t = " + detail::to_text(time));
    }

    this->adapt_if_due();
    double limit = engine.step_limit();
    if (const double wanted = std::min(time + limit, until), reach = timetable_.reach(time, wanted);
        wanted - reach > absorbed_share * (reach - time)) {
      until = reach;
    }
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
      const bool flares = fault == detail::Fault::none && source_flares(engine, found);
      const bool is_too_long = flares || dt > most_overshoot * hindsight;
      if (fault == detail::Fault::none && !(is_too_long && may_retry)) {
        engine.accept_step(found);
        return watch_.note_step(this->space(), engine, found, end_of_run_);
      }
      if (attempt == 0) watch_.note_rejection(this->space(), engine, found);
      limit = dt / 2;
      if (fault == detail::Fault::none) {
        const double by_source = Engine::source_reach / found.values[Reduced::source_rate];
        limit = std::clamp(std::min(hindsight, by_source), dt / most_shrinkage, limit);
      }
      engine.discard_step(this->space(), !flares);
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

  /// Whether the rate of an explicit source has changed much in the step, as friction from rest.
  static bool source_flares(const Engine& engine, const Reduced& found) {
    constexpr double most_change = 0.05;
    return engine.dt * std::abs(found.values[Reduced::source_rate] - engine.source_rate()) >
               most_change &&
           engine.dt > 2 * engine.shortest_source_step();
  }

  [[noreturn]] void fail(const std::string& cause, int retries) const {
    const Progress& progress = this->progress();
    throw SolverError(
        "step " + std::to_string(progress.steps + 1) +
        " from t = " + detail::to_text(progress.time) + " failed: " + cause +
        (retries > 0 ? ", even after " + std::to_string(retries) + " shorter tries" : ""));
  }

  detail::Timetable timetable_;
  double end_of_run_ = std::numeric_limits<double>::infinity();
  detail::Watch<typename Workspace<Eq, Target>::Physics, Target> watch_;
};

}  // namespace crkfr
