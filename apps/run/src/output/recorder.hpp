#pragma once

#include "context.hpp"
#include "output/history.hpp"
#include "output/integrals.hpp"
#include "output/output_folder.hpp"
#include "output/xdmf.hpp"

#include <optional>

namespace crkfr::app::detail {

/// Keeps the files of a run consistent with each other. Collective, except where it says not.
class Recorder {
 public:
  /// Throws InputError if the folder holds a run that this one may neither continue nor replace.
  /// Writes nothing.
  Recorder(const RunRequest& request, const Ranks& ranks);

  /// The files that "latest" may mean, newest first. Empty if a run began here and saved nothing.
  [[nodiscard]] std::vector<Path> restart_candidates() const;

  /// Readies the folder for the run's present state, which came from `restart_file` unless that
  /// is empty.
  void begin(const RunContext& run, const Path& restart_file);

  [[nodiscard]] bool has_no_snapshot() const { return next_number_ == 0; }
  void add_history_row();
  /// Returns the new file, or nothing if the series already ends with this step.
  std::optional<Path> add_snapshot();
  Path add_checkpoint();
  /// Not collective; does nothing except on the root.
  void write_summary(const RunResult& result) const;

 private:
  const RunRequest& request_;
  const OutputRequest& output_;
  const Ranks& ranks_;
  const RunContext* run_ = nullptr;
  std::optional<Integrals> integrals_;
  std::int64_t next_number_ = 0;
  std::int64_t last_snapshot_step_ = -1;

  // These exist on the root alone.
  std::optional<OutputFolder> folder_;
  std::optional<History> history_;
  std::optional<XdmfSeries> xdmf_;
};

}  // namespace crkfr::app::detail
