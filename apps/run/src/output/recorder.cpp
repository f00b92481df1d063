#include "output/recorder.hpp"

#include "output/summary.hpp"
#include "snapshots/snapshot_writer.hpp"

#include <array>
#include <sstream>

namespace crkfr::app::detail {

Recorder::Recorder(const RunRequest& request, const Ranks& ranks)
    : request_(request), output_(request.output.value()), ranks_(ranks) {
  ranks.on_root([&] {
    folder_.emplace(output_.folder);
    if (output_.overwrite || !folder_->holds_a_run() || request.restart == latest_snapshot) return;
    // A restart file that is missing gets its own message, later.
    std::error_code ignored;
    if (!request.restart.empty() &&
        (folder_->owns(request.restart) || !std::filesystem::exists(request.restart, ignored))) {
      return;
    }
    throw InputError(output_.folder.string() +
                     " holds the output of an earlier run; choose another --output, continue with "
                     "--restart latest, or replace it with --overwrite");
  });
}

std::vector<Path> Recorder::restart_candidates() const {
  std::string names;
  ranks_.on_root([&] {
    if (!folder_->holds_a_run()) {
      throw InputError("there is no snapshot to restart from in " + output_.folder.string());
    }
    for (const Path& file : folder_->restart_candidates()) names += file.filename().string() + "\n";
  });
  ranks_.broadcast(names);

  std::vector<Path> files;
  std::istringstream lines(names);
  for (std::string name; std::getline(lines, name);) files.push_back(output_.folder / name);
  return files;
}

void Recorder::begin(const RunContext& run, const Path& restart_file) {
  run_ = &run;
  integrals_.emplace(run);
  const std::vector<Simulation::WallForce> walls = run.simulation.wall_forces();
  OutputFolder::Series series;
  ranks_.on_root([&] {
    if (!restart_file.empty() && folder_->owns(restart_file)) {
      series = folder_->rewind(run.progress().steps, output_.overwrite);
    } else if (request_.restart == latest_snapshot) {
      folder_->rewind(-1, output_.overwrite);
    } else {
      folder_->clear();
    }
    history_.emplace(run, folder_->history(), walls);
    xdmf_.emplace(run, folder_->xdmf(), series.frames);
  });
  std::array known{static_cast<double>(series.next_number), static_cast<double>(series.last_step)};
  ranks_.all_reduce(known, known.size());
  next_number_ = static_cast<std::int64_t>(known[0]);
  last_snapshot_step_ = static_cast<std::int64_t>(known[1]);
}

void Recorder::add_history_row() {
  Measures measures{integrals_->totals(), {}, run_->simulation.wall_forces()};
  if (run_->equation.has_solenoidal_field) measures.divergence = integrals_->relative_divergence();
  ranks_.on_root([&] { history_->add_row(measures); });
}

std::optional<Path> Recorder::add_snapshot() {
  if (run_->progress().steps == last_snapshot_step_) return {};
  // The history goes first: a restart can drop rows, but it cannot make up for missing ones.
  add_history_row();
  ranks_.on_root([&] { history_->sync(); });

  const Path path = OutputFolder::snapshot(output_.folder, next_number_);
  write_snapshot(*run_, path);
  ++next_number_;
  last_snapshot_step_ = run_->progress().steps;
  const std::int64_t leaves = run_->is_tensor() ? 0 : run_->all_elements();
  ranks_.on_root([&] { xdmf_->add({path.filename(), run_->progress().time, leaves}); });
  return path;
}

Path Recorder::add_checkpoint() {
  ranks_.on_root([&] { history_->sync(); });
  Path path = OutputFolder::checkpoint(output_.folder, run_->progress().steps);
  write_snapshot(*run_, path);
  ranks_.on_root([&] { folder_->keep_newest_checkpoints(output_.checkpoint_count); });
  return path;
}

void Recorder::write_summary(const RunResult& result) const {
  if (folder_) replace_file(folder_->summary(), summary_json(result, ranks_.size()));
}

}  // namespace crkfr::app::detail
