#pragma once

#include "context.hpp"
#include "files.hpp"

#include <optional>
#include <string>
#include <vector>

namespace crkfr::app::detail {

/// What the ranks must find together for a row.
struct Measures {
  std::vector<double> totals;
  std::optional<double> divergence;
  std::vector<Simulation::WallForce> forces;
};

/// history.csv, for the root rank.
class History {
 public:
  /// Keeps the rows of an existing file up to the run's present step, and its columns. Those that
  /// it lacks are added at its end. What a row has no value for is NaN.
  History(const RunContext& run, const Path& path, const std::vector<Simulation::WallForce>& walls);

  /// Adds the row of the present step, unless it is there.
  void add_row(const Measures& measures);
  void sync() { file_->sync(); }

 private:
  const RunContext& run_;
  std::vector<std::string> columns_;
  std::optional<File> file_;
  std::int64_t last_step_ = -1;
};

}  // namespace crkfr::app::detail
