#pragma once

#include <crkfr/app/equation_entry.hpp>
#include <crkfr/app/errors.hpp>
#include <crkfr/app/parallel.hpp>
#include <crkfr/app/simulation.hpp>

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace crkfr::app {

/// Where and when a run writes. The first and the last state are always written.
struct OutputRequest {
  std::filesystem::path folder{};
  /// Snapshots at the multiples of `interval`, and at `times`, which may come in any order.
  std::optional<double> interval{};
  std::vector<double> times{};
  /// Steps between rows of the history.
  std::int64_t history_interval = 10;
  /// Seconds of wall-clock time between checkpoints, and how many of the newest are kept.
  std::optional<double> checkpoint_interval{};
  int checkpoint_count = 2;
  /// Lets the run replace the files of an earlier run in `folder`.
  bool overwrite = false;
};

/// Stands in `RunRequest::restart` for the newest whole snapshot in the output folder.
inline constexpr const char* latest_snapshot = "latest";

struct RunRequest {
  EquationEntry entry;
  ParameterValues parameters;
  Problem problem;

  /// Primitive variables at time zero, unless `initial_file` names HDF5 in the snapshot layout.
  FieldFunction initial{};
  std::filesystem::path initial_file{};
  /// Primitive variables; may be empty.
  FieldFunction exact{};
  /// The resolved TOML, which every snapshot carries.
  std::string case_text{};

  double end_time = 0;
  /// Counted from time zero, also after a restart. A run that gets there is done.
  std::optional<std::int64_t> max_steps{};
  /// Seconds after which the run stops with a snapshot.
  std::optional<double> wall_time{};

  /// Without it the run writes no file and leaves signals alone.
  std::optional<OutputRequest> output{};
  /// The snapshot to continue from, or `latest_snapshot`.
  std::filesystem::path restart{};

  /// `Backend::device_memory()`.
  std::optional<double> device_memory{};
  /// Prints neither progress nor the closing report. Warnings still go to standard error.
  bool quiet = false;
};

/// The error of one conserved variable. `l1` and `l2` are means over the domain.
struct ErrorNorms {
  std::string variable;
  double l1 = 0;
  double l2 = 0;
  double linf = 0;
};

/// What summary.json holds. All but the timings are the same on every rank.
struct RunResult {
  /// `done`, `stopped` or `failed`.
  ExitStatus status = ExitStatus::done;
  /// Why the run stopped or failed.
  std::string message{};
  Progress progress{};
  std::int64_t points = 0;
  /// Stepping and adapting only, and only since the last restart.
  double step_seconds = 0;
  double ns_per_point_step = 0;
  /// Empty without an exact solution.
  std::vector<ErrorNorms> errors{};
  /// At the end.
  std::int64_t elements = 0;
  /// The part of `step_seconds` that went into changing the mesh.
  double adapt_seconds = 0;
};

/// Runs a case to its end. Collective; needs a live `Backend`. Only the root rank prints.
///
/// Returns a run that is done or stopped. Throws InputError for a mesh too large for the memory,
/// for inadmissible initial data, for a snapshot that does not fit the case and for a folder that
/// holds another run, all before anything is written; IoError; and SolverError, after writing the
/// last good state and the summary. Hand any exception to `Parallel::fail`.
RunResult run(const RunRequest& request, const Parallel& parallel);

/// A size such as "1.5 GiB".
std::string format_bytes(double bytes);

}  // namespace crkfr::app
