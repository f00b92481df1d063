#pragma once

#include "context.hpp"
#include "files.hpp"

#include <optional>
#include <span>

namespace crkfr::app::detail {

/// history.csv, for the root rank.
class History {
 public:
  /// Keeps the rows of an existing file up to the run's present step. If the file lacks the last
  /// columns, they are added, with NaN in those rows.
  History(const RunContext& run, const Path& path);

  /// Adds the row of the present step, unless it is there.
  void add_row(std::span<const double> totals, std::optional<double> divergence);
  void sync() { file_->sync(); }

 private:
  const RunContext& run_;
  std::optional<File> file_;
  std::int64_t last_step_ = -1;
};

}  // namespace crkfr::app::detail
