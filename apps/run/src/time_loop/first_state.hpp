#pragma once

#include "context.hpp"
#include "files.hpp"

#include <optional>

namespace crkfr::app::detail {

/// Starts the simulation from the request's formulas or file. Collective.
/// Throws InputError for data that the solver does not accept.
void start_from_initial_data(const RunContext& run);

/// Resumes the simulation from a snapshot, after checking all of it. Collective.
/// Throws IoError for a damaged file, and InputError for one that does not fit the case.
void resume_from_snapshot(const RunContext& run, const Path& path);

struct Moment {
  double time = 0;
  std::int64_t step = 0;
  /// None in a snapshot of version 1.
  std::int64_t leaves = 0;
};

/// When a snapshot was taken; nothing if it cannot be opened.
std::optional<Moment> snapshot_moment(const Path& path);

}  // namespace crkfr::app::detail
