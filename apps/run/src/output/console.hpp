#pragma once

#include "context.hpp"
#include "stopwatch.hpp"

#include <array>
#include <string>

namespace crkfr::app::detail {

/// One line on standard error.
void warn(const std::string& message);

/// What the root rank prints: one line that updates itself on a terminal, plain lines in a log.
class Console {
 public:
  /// The estimate of the time left counts from the run's present state.
  explicit Console(const RunContext& run);
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;
  ~Console() { clear_line(); }

  void say(const std::string& line);
  /// Cheap enough for every step: it prints only now and then.
  void show_progress();
  /// Once for each side, and also in a quiet run.
  void warn_of_entering_waves();
  /// Those of the solver that are new, also in a quiet run.
  void pass_on_warnings();
  void show_written(const std::string& path);
  void show_result(const RunResult& result);

 private:
  [[nodiscard]] double fraction_done() const;
  void clear_line();

  const RunContext& run_;
  bool is_silent_;
  bool is_terminal_;
  bool line_is_open_ = false;
  std::array<bool, 6> warned_sides_{};
  std::size_t warnings_passed_on_ = 0;
  double first_fraction_;
  Stopwatch since_start_;
  Stopwatch since_line_;
};

}  // namespace crkfr::app::detail
