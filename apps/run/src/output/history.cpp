#include "output/history.hpp"

#include "snapshots/snapshot_format.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <fstream>
#include <map>

namespace crkfr::app::detail {
namespace {

/// The names of a user's own equation may hold anything.
std::string csv_field(const std::string& text) {
  if (text.find_first_of(",\"") == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char c : text) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

std::vector<std::string> csv_fields(const std::string& line) {
  std::vector<std::string> fields(1);
  bool is_quoted = false;
  for (const char c : line) {
    if (c == '"') is_quoted = !is_quoted;
    if (c == ',' && !is_quoted) {
      fields.emplace_back();
    } else {
      fields.back() += c;
    }
  }
  return fields;
}

/// Those that the history of every release has.
std::vector<std::string> first_columns(const EquationInfo& equation) {
  std::vector<std::string> names{"time", "step", "dt"};
  for (const std::string& name : equation.conserved) names.push_back(csv_field("total_" + name));
  for (const std::string& name : equation.constraints) names.push_back(csv_field("min_" + name));
  names.insert(names.end(), {"max_alpha", "blended_fraction", "rejected_steps"});
  return names;
}

std::string force_column(const RunContext& run, const Simulation::WallForce& wall, int axis) {
  const std::string& name = run.roots.curved()->boundary_names().at(wall.boundary);
  return csv_field("force_" + name + "_" + axis_name(axis));
}

std::vector<std::string> further_columns(const RunContext& run,
                                         const std::vector<Simulation::WallForce>& walls) {
  std::vector<std::string> names;
  if (run.equation.has_solenoidal_field) names.emplace_back("div_B");
  names.emplace_back("elements");
  for (const Simulation::WallForce& wall : walls) {
    for (int d = 0; d < run.roots.dimension(); ++d) names.push_back(force_column(run, wall, d));
  }
  return names;
}

std::optional<std::int64_t> step_of(const std::string& row) {
  std::int64_t step = 0;
  const char* field = row.data() + row.find(',') + 1;
  if (std::from_chars(field, row.data() + row.size(), step).ec != std::errc{}) return {};
  return step;
}

}  // namespace

History::History(const RunContext& run, const Path& path,
                 const std::vector<Simulation::WallForce>& walls)
    : run_(run), columns_(first_columns(run.equation)) {
  std::ifstream old(path, std::ios::binary);
  std::string line;
  const bool continues = std::getline(old, line) && !old.eof() &&
                         (line + ",").starts_with(fmt::format("{},", fmt::join(columns_, ",")));
  if (continues) columns_ = csv_fields(line);
  std::string padding;
  for (const std::string& name : further_columns(run, walls)) {
    if (std::ranges::count(columns_, name) > 0) continue;
    columns_.push_back(name);
    padding += ",nan";
  }
  const std::string header = fmt::format("{}\n", fmt::join(columns_, ","));
  if (!continues) {
    replace_file(path, header);
    file_.emplace(path, File::Mode::update);
    return;
  }
  const bool lacks_columns = !padding.empty();

  // A last line without its newline was cut short by a kill.
  std::int64_t kept_bytes = std::ssize(line) + 1;
  std::string widened = header;
  while (std::getline(old, line) && !old.eof()) {
    const std::optional<std::int64_t> step = step_of(line);
    if (step && *step > run.progress().steps) break;
    last_step_ = step.value_or(last_step_);
    kept_bytes += std::ssize(line) + 1;
    if (lacks_columns) widened.append(line).append(step ? padding : "").append("\n");
  }
  if (lacks_columns) replace_file(path, widened);
  file_.emplace(path, File::Mode::update)
      .truncate(lacks_columns ? std::ssize(widened) : kept_bytes);
}

void History::add_row(const Measures& measures) {
  const Progress& progress = run_.progress();
  if (progress.steps == last_step_) return;
  const StepReport& report = run_.simulation.report();

  std::string row = fmt::format("{},{},{}", progress.time, progress.steps, report.dt);
  for (const double total : measures.totals) row += fmt::format(",{}", total);
  for (std::size_t c = 0; c < run_.equation.constraints.size(); ++c) {
    row += fmt::format(",{}", report.constraint_minima.at(c));
  }
  const double blended_fraction =
      static_cast<double>(report.blended_elements) / static_cast<double>(run_.all_elements());
  row += fmt::format(",{},{},{}", report.largest_alpha, blended_fraction, progress.rejected_steps);

  std::map<std::string, std::string> further{{"elements", std::to_string(run_.all_elements())}};
  if (measures.divergence) further["div_B"] = fmt::format("{}", *measures.divergence);
  for (const Simulation::WallForce& wall : measures.forces) {
    for (int d = 0; d < run_.roots.dimension(); ++d) {
      further[force_column(run_, wall, d)] = fmt::format("{}", wall.force[d]);
    }
  }
  for (std::size_t c = first_columns(run_.equation).size(); c < columns_.size(); ++c) {
    row += "," + (further.contains(columns_[c]) ? further[columns_[c]] : "nan");
  }
  file_->append(row + "\n");
  last_step_ = progress.steps;
}

}  // namespace crkfr::app::detail
