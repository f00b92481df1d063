#include "output/console.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <string_view>

namespace crkfr::app::detail {
namespace {

constexpr double terminal_period = 0.2;
constexpr double log_period = 10;

/// Failures are ignored: a closed pipe is no reason to lose a run.
void print(const std::string& text) {
  std::fputs(text.c_str(), stdout);
  std::fflush(stdout);
}

bool writes_to_terminal() {
  // mpirun gives its ranks a terminal even when its own output goes to a file.
  if (std::getenv("OMPI_COMM_WORLD_SIZE") != nullptr) return false;
  const char* kind = std::getenv("TERM");
  return isatty(STDOUT_FILENO) != 0 && (kind == nullptr || std::string_view(kind) != "dumb");
}

/// A line that wraps could not be overwritten.
std::string cut_to_terminal(const std::string& line) {
  winsize size{};
  if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) != 0 || size.ws_col == 0) return line;
  return line.substr(0, size.ws_col - 1);
}

std::string duration_text(double seconds) {
  if (seconds < 100) return fmt::format("{:.0f} s", std::ceil(seconds));
  if (seconds < 6000) return fmt::format("{:.0f} min", seconds / 60);
  if (seconds < 48 * 3600) return fmt::format("{:.1f} h", seconds / 3600);
  return fmt::format("{:.3g} days", seconds / 86400);
}

}  // namespace

void warn(const std::string& message) {
  std::fprintf(stderr, "warning: %s\n", message.c_str());
}

Console::Console(const RunContext& run)
    : run_(run),
      is_silent_(run.request.quiet || !run.ranks.is_root()),
      is_terminal_(writes_to_terminal()),
      first_fraction_(fraction_done()) {}

double Console::fraction_done() const {
  const RunRequest& request = run_.request;
  const double of_time = request.end_time > 0 ? run_.progress().time / request.end_time : 1;
  if (request.max_steps.value_or(0) <= 0) return of_time;
  return std::max(of_time, static_cast<double>(run_.progress().steps) /
                               static_cast<double>(*request.max_steps));
}

void Console::clear_line() {
  if (line_is_open_) print("\r\033[K");
  line_is_open_ = false;
}

void Console::say(const std::string& line) {
  if (is_silent_) return;
  clear_line();
  print(line + "\n");
}

void Console::show_progress() {
  if (is_silent_ || since_line_.seconds() < (is_terminal_ ? terminal_period : log_period)) return;
  since_line_ = {};

  const double done = fraction_done();
  std::string line =
      fmt::format("step {:>7}  t = {:<11.6g} dt = {:<9.3g} {:3.0f} %", run_.progress().steps,
                  run_.progress().time, run_.simulation.report().dt, std::floor(100 * done));
  if (run_.request.problem.refinement) line += fmt::format("  {} elements", run_.all_elements());
  if (done > first_fraction_) {
    const double left = since_start_.seconds() * (1 - done) / (done - first_fraction_);
    line += "  " + duration_text(left) + " left";
  }
  print(is_terminal_ ? "\r" + cut_to_terminal(line) + "\033[K" : line + "\n");
  line_is_open_ = is_terminal_;
}

void Console::warn_of_entering_waves() {
  // A curved mesh has no sides. The solver itself warns of its boundaries.
  if (run_.roots.curved() != nullptr) return;
  for (std::size_t side = 0; side < warned_sides_.size() && run_.ranks.is_root(); ++side) {
    if (!run_.simulation.report().wave_entered.at(side) || warned_sides_.at(side)) continue;
    warned_sides_.at(side) = true;
    clear_line();
    warn(fmt::format(
        R"(boundary.{}_{}: waves enter through this side at t = {:.3g}, and "extrapolate" has no )"
        R"(data for them, so the solution may drift or blow up; use {}"outflow" or a given state)",
        "xyz"[side / 2], side % 2 == 0 ? "lower" : "upper", run_.progress().time,
        run_.equation.outlet_variables.empty() ? "" : R"(an "outlet", )"));
  }
}

void Console::pass_on_warnings() {
  const std::vector<std::string>& warnings = run_.simulation.report().warnings;
  for (; warnings_passed_on_ < warnings.size() && run_.ranks.is_root(); ++warnings_passed_on_) {
    clear_line();
    warn(warnings[warnings_passed_on_]);
  }
}

void Console::show_written(const std::string& path) {
  say(fmt::format("step {:>7}  t = {:<11.6g} wrote {}", run_.progress().steps, run_.progress().time,
                  path));
}

void Console::show_result(const RunResult& result) {
  const Progress& progress = result.progress;
  say(fmt::format("{} at t = {:.10g} after {} steps, {} rejected",
                  result.status == ExitStatus::done ? "done" : result.message, progress.time,
                  progress.steps, progress.rejected_steps));
  if (progress.tolerated_violations > 0) {
    say(fmt::format("{} element updates ended in breach of a best-effort constraint",
                    progress.tolerated_violations));
  }
  if (result.ns_per_point_step > 0) {
    say(fmt::format("{} points, {:.3g} s of stepping, {:.4g} ns per point and step", result.points,
                    result.step_seconds, result.ns_per_point_step));
  }
  if (result.ns_per_point_step > 0 && run_.request.problem.refinement) {
    say(fmt::format("{} elements at the end, {:.0f} % of the stepping spent adapting",
                    result.elements, 100 * result.adapt_seconds / result.step_seconds));
  }
  if (!result.errors.empty()) {
    say(fmt::format("{:<8}{:>14}{:>14}{:>14}", "error", "L1", "L2", "Linf"));
  }
  for (const ErrorNorms& norms : result.errors) {
    say(fmt::format("{:<8}{:14.6e}{:14.6e}{:14.6e}", norms.variable, norms.l1, norms.l2,
                    norms.linf));
  }
  if (result.status == ExitStatus::stopped && run_.request.output) {
    say("to continue, repeat the command with --restart latest");
  }
}

}  // namespace crkfr::app::detail
