#pragma once

// Notices a run that struggles, and says where and why. Nothing here has a part in the result.

#include <crkfr/kernels/detail/stepping/engine.hpp>

#include <algorithm>
#include <string>

namespace crkfr::detail {

/// All ranks see the same numbers, so they look for a place together.
template <class Eq, class Target>
class Watch {
  using Space = typename Target::execution_space;
  using Reduced = typename Engine<Eq, Target>::Reduced;
  using Diagnostics = typename Layout<Eq>::Diagnostics;

 public:
  /// Before the first attempt at a step is discarded.
  void note_rejection(const Space& space, Engine<Eq, Target>& engine, const Reduced& found) {
    if (!redone_.persists(true, 2)) return;
    std::string cause = engine.fault_in(space, found, true);
    if (cause.empty()) {
      cause = "a source or given data keep speeding up the flow near " +
              engine.place_of_largest(space, Diagnostics::wave_rate);
    }
    warn(engine, "most steps have to be redone, because " + cause +
                     "; a lower cfl_safety or a finer mesh may help");
  }

  /// After a step is accepted. `end` is that of the run, or infinite.
  void note_step(const Space& space, Engine<Eq, Target>& engine, const Reduced& found, double end) {
    redone_.persists(false);
    const double by_waves = engine.wave_limit();
    const double limit = engine.step_limit();
    longest_ = std::max(longest_, engine.dt);
    const bool is_slow = end - engine.progress.time > many_steps * limit;

    if (held_back_.persists(is_slow && collapse * limit < by_waves)) {
      warn(engine, "a fast source near " +
                       engine.place_of_largest(space, Diagnostics::source_rate) +
                       " holds the step to " + to_text(limit) + ", where the waves allow " +
                       to_text(by_waves) +
                       "; an IMEX tableau would step over it, if it only relaxes the state");
    }
    if (collapsed_.persists(is_slow && collapse * by_waves < longest_)) {
      warn(engine,
           "the step has fallen from " + to_text(longest_) + " to " + to_text(by_waves) +
               ", for the waves near " + engine.place_of_largest(space, Diagnostics::wave_rate) +
               "; waves get that fast where a density nears zero, or the solution blows up");
    }
    if (const double thinness = found.values[Reduced::thinness]; thinness > 1) {
      engine.watches_reaction = false;
      warn(engine, "the reaction zone near " +
                       engine.place_of_largest(space, Diagnostics::thinness) +
                       " is too thin for the mesh, by a factor of " + to_text(std::ceil(thinness)) +
                       " or more, so the speed of its front cannot be trusted");
    }
  }

 private:
  static constexpr double collapse = 100;
  static constexpr double many_steps = 5000;

  /// Counts up while a symptom shows, and down while it does not.
  class Symptom {
   public:
    /// True once, when it has shown in most of the last steps.
    bool persists(bool shows, int weight = 1) {
      constexpr int patience = 20;
      if (count_ >= patience) return false;
      count_ = std::max(count_ + (shows ? weight : -1), 0);
      return count_ >= patience;
    }

   private:
    int count_ = 0;
  };

  static void warn(Engine<Eq, Target>& engine, const std::string& text) {
    engine.report.warnings.push_back("at t = " + to_text(engine.progress.time) + ", " + text);
  }

  Symptom redone_;
  Symptom held_back_;
  Symptom collapsed_;
  double longest_ = 0;
};

}  // namespace crkfr::detail
