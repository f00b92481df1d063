#pragma once

#include "files.hpp"
#include "output/xdmf.hpp"
#include "time_loop/first_state.hpp"

#include <cstdint>
#include <map>
#include <optional>
#include <vector>

namespace crkfr::app::detail {

/// The names of a run's files, and their fate when another run comes. For the root rank.
/// Files with other names are never touched.
class OutputFolder {
 public:
  /// Locks the folder against other runs, if it exists. Writes nothing.
  explicit OutputFolder(Path path);

  static Path snapshot(const Path& folder, std::int64_t number);
  static Path checkpoint(const Path& folder, std::int64_t step);
  /// The snapshots and checkpoints in a folder, by name. Takes no lock.
  static std::vector<Path> states_in(const Path& folder);
  [[nodiscard]] Path history() const { return path_ / "history.csv"; }
  [[nodiscard]] Path xdmf() const { return path_ / "solution.xdmf"; }
  [[nodiscard]] Path summary() const { return path_ / "summary.json"; }

  [[nodiscard]] bool holds_a_run() const { return !own_files().empty(); }
  /// Whether `file` lies in this folder, under the name of a snapshot or a checkpoint.
  [[nodiscard]] bool owns(const Path& file) const;
  /// Snapshots and checkpoints, newest first.
  [[nodiscard]] std::vector<Path> restart_candidates() const;

  /// Creates the folder, or removes the files of the run that it holds.
  void clear();

  struct Series {
    std::vector<XdmfSeries::Frame> frames;
    std::int64_t next_number = 0;
    /// The step of the last frame.
    std::int64_t last_step = -1;
  };
  /// Takes the folder back to `step` and returns the snapshots that stay. Later ones are deleted
  /// if `discard` is set, and otherwise moved to a new subfolder.
  Series rewind(std::int64_t step, bool discard);

  void keep_newest_checkpoints(int count) const;

 private:
  void lock();
  [[nodiscard]] std::vector<Path> own_files() const;
  /// The files called PREFIX, a number and ".h5", by that number.
  [[nodiscard]] std::map<std::int64_t, Path> numbered(std::string_view prefix) const;
  void set_aside(const std::vector<Path>& files) const;

  Path path_;
  std::optional<File> lock_;
};

}  // namespace crkfr::app::detail
