#include <crkfr/app/run.hpp>

#include <crkfr/app/detail/memory.hpp>
#include "output/console.hpp"
#include "output/output_times.hpp"
#include "output/recorder.hpp"
#include "ranks/forest.hpp"
#include "time_loop/first_state.hpp"
#include "time_loop/interrupts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace crkfr::app {
namespace detail {
namespace {

/// Resumes from the newest whole file and returns it; an empty path if the run saved none.
Path resume_from_latest(const RunContext& run, const Recorder& recorder) {
  const std::vector<Path> candidates = recorder.restart_candidates();
  for (const Path& file : candidates) {
    try {
      resume_from_snapshot(run, file);
      return file;
    } catch (const std::runtime_error& error) {
      const bool is_damaged =
          exit_status(error) == ExitStatus::io_failure || !snapshot_moment(file);
      if (!is_damaged || file == candidates.back()) throw;
      if (run.ranks.is_root()) warn(std::string(error.what()) + "; trying the one before");
    }
  }
  if (run.ranks.is_root()) warn("the earlier run saved no snapshot; starting from time zero");
  start_from_initial_data(run);
  return {};
}

/// Returns the snapshot that the state came from, if any.
Path load_first_state(const RunContext& run, const std::optional<Recorder>& recorder) {
  const Path& restart = run.request.restart;
  if (restart == latest_snapshot && recorder) return resume_from_latest(run, *recorder);
  if (restart.empty()) {
    start_from_initial_data(run);
  } else {
    resume_from_snapshot(run, restart);
  }
  return restart;
}

/// From a state that the solver has accepted to the end of the run.
class TimeLoop {
 public:
  /// Without a recorder nothing is written.
  TimeLoop(const RunContext& run, Interrupts& interrupts, Recorder* recorder)
      : run_(run),
        interrupts_(interrupts),
        recorder_(recorder),
        console_(run),
        first_element_steps_(run.element_steps()) {}

  RunResult execute(const OutputTimes& times, const Path& restart_file) {
    if (!restart_file.empty()) {
      console_.say(fmt::format("continuing from {} at step {}, t = {:.10g}", restart_file.string(),
                               run_.progress().steps, run_.progress().time));
    }
    console_.pass_on_warnings();
    if (recorder_ != nullptr) recorder_->begin(run_, restart_file);
    try {
      if (recorder_ != nullptr && recorder_->has_no_snapshot()) save_snapshot();
      const std::optional<std::string> stop_reason = advance(times);
      save_snapshot();
      return conclude(stop_reason);
    } catch (const SolverError& error) {
      // All ranks get this error together, so they can still write together.
      despite_failure([&] { save_snapshot(); });
      record_failure(error);
      throw;
    } catch (const std::exception& error) {
      record_failure(error);
      throw;
    }
  }

 private:
  [[nodiscard]] bool is_done() const {
    const std::optional<std::int64_t>& max_steps = run_.request.max_steps;
    return run_.progress().time >= run_.request.end_time ||
           (max_steps && run_.progress().steps >= *max_steps);
  }

  /// Returns the reason if it stops before the end.
  std::optional<std::string> advance(const OutputTimes& times) {
    if (!is_done()) run_.simulation.look_ahead(run_.request.end_time);
    double target = times.after(run_.progress().time);
    while (!is_done()) {
      const Stopwatch stepping;
      if (run_.request.problem.refinement) {
        run_.simulation.adapt_if_due();
        adapt_seconds_ += stepping.seconds();
      }
      run_.simulation.step(target);
      step_seconds_ += stepping.seconds();
      console_.warn_of_entering_waves();
      console_.pass_on_warnings();

      const bool at_output = run_.progress().time >= target;
      if (at_output) target = times.after(run_.progress().time);
      if (is_done()) break;
      if (auto reason = interrupts_.stop_reason()) return reason;
      if (recorder_ != nullptr) record_step(at_output);
      console_.show_progress();
    }
    return {};
  }

  void record_step(bool at_output) {
    if (at_output) return save_snapshot();
    const std::int64_t interval = run_.request.output->history_interval;
    if (interval > 0 && run_.progress().steps % interval == 0) recorder_->add_history_row();
    if (interrupts_.checkpoint_is_due()) saved(recorder_->add_checkpoint());
  }

  void save_snapshot() {
    if (recorder_ == nullptr) return;
    if (const std::optional<Path> file = recorder_->add_snapshot()) saved(*file);
  }

  void saved(const Path& file) {
    interrupts_.state_was_saved();
    console_.show_written(file);
  }

  [[nodiscard]] RunResult result_so_far(ExitStatus status, const std::string& message) const {
    RunResult result{.status = status, .message = message, .progress = run_.progress()};
    const std::int64_t nodes = RunContext::nodes_per_element(run_.request.problem);
    result.progress.element_steps = run_.element_steps();
    result.elements = run_.all_elements();
    result.points = result.elements * nodes;
    result.step_seconds = step_seconds_;
    result.adapt_seconds = adapt_seconds_;
    if (const std::int64_t updates = run_.element_steps() - first_element_steps_; updates > 0) {
      result.ns_per_point_step =
          1e9 * step_seconds_ / static_cast<double>(nodes) / static_cast<double>(updates);
    }
    return result;
  }

  RunResult conclude(const std::optional<std::string>& stop_reason) {
    RunResult result = result_so_far(stop_reason ? ExitStatus::stopped : ExitStatus::done,
                                     stop_reason.value_or(""));
    if (run_.request.exact.evaluate) result.errors = Integrals(run_).errors();
    if (recorder_ != nullptr) run_.ranks.each([&] { recorder_->write_summary(result); });
    console_.show_result(result);
    return result;
  }

  void record_failure(const std::exception& error) {
    if (recorder_ == nullptr) return;
    despite_failure(
        [&] { recorder_->write_summary(result_so_far(ExitStatus::failed, error.what())); });
  }

  /// A second failure must not hide the first.
  void despite_failure(const std::function<void()>& write) const {
    try {
      write();
    } catch (const std::exception& error) {
      if (run_.ranks.is_root()) warn(error.what());
    }
  }

  const RunContext& run_;
  Interrupts& interrupts_;
  Recorder* recorder_;
  Console console_;
  std::int64_t first_element_steps_;
  double step_seconds_ = 0;
  double adapt_seconds_ = 0;
};

}  // namespace
}  // namespace detail

RunResult run(const RunRequest& request, const Parallel& parallel) {
  if (!(request.end_time >= 0)) throw InputError("time.end must not be negative");
  const detail::Ranks ranks(parallel);
  const detail::OutputTimes times(request);
  const EquationInfo equation = request.entry.describe(request.parameters);
  ranks.each([&] { detail::require_memory(request, equation, parallel); });
  std::int64_t room = 0;
  if (request.problem.refinement) {
    detail::prepare_forests(ranks);
    room = detail::room_for_elements(request, equation, parallel);
  }

  const auto interrupts = std::make_shared<detail::Interrupts>(request, parallel.communicator());
  std::optional<detail::Recorder> recorder;
  if (request.output) recorder.emplace(request, ranks);

  const std::unique_ptr<Simulation> simulation = request.entry.create(
      request.parameters, request.problem, parallel.size() > 1 ? interrupts : nullptr);
  const detail::RunContext context{
      request, equation, *simulation, ranks, detail::roots_of(request.problem), room};
  const detail::Path restart_file = detail::load_first_state(context, recorder);
  return detail::TimeLoop(context, *interrupts, recorder ? &*recorder : nullptr)
      .execute(times, restart_file);
}

}  // namespace crkfr::app
