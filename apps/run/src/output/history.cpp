#include "output/history.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <fstream>

namespace crkfr::app::detail {
namespace {

/// The names of a user's own equation may hold anything.
std::string csv_field(const std::string& text) {
  if (text.find_first_of(",\"") == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char c : text) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

std::string header(const EquationInfo& equation) {
  std::string text = "time,step,dt";
  for (const std::string& name : equation.conserved) text += "," + csv_field("total_" + name);
  for (const std::string& name : equation.constraints) text += "," + csv_field("min_" + name);
  text += ",max_alpha,blended_fraction,rejected_steps";
  return equation.has_solenoidal_field ? text + ",div_B" : text;
}

std::optional<std::int64_t> step_of(const std::string& row) {
  std::int64_t step = 0;
  const char* field = row.data() + row.find(',') + 1;
  if (std::from_chars(field, row.data() + row.size(), step).ec != std::errc{}) return {};
  return step;
}

}  // namespace

History::History(const RunContext& run, const Path& path) : run_(run) {
  const std::string columns = header(run.equation);
  std::ifstream old(path, std::ios::binary);
  std::string line;
  const bool has_header = std::getline(old, line) && !old.eof();
  const bool lacks_columns = has_header && columns.starts_with(line + ",");
  if (!lacks_columns && !(has_header && line.starts_with(columns))) {
    replace_file(path, columns + "\n");
    file_.emplace(path, File::Mode::update);
    return;
  }
  std::string padding;
  for (std::size_t i = line.size(); i < columns.size(); ++i) {
    if (columns[i] == ',') padding += ",nan";
  }

  // A last line without its newline was cut short by a kill.
  std::int64_t kept_bytes = std::ssize(line) + 1;
  std::string widened = columns + "\n";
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

void History::add_row(std::span<const double> totals, std::optional<double> divergence) {
  const Progress& progress = run_.progress();
  if (progress.steps == last_step_) return;
  const StepReport& report = run_.simulation.report();

  std::string row = fmt::format("{},{},{}", progress.time, progress.steps, report.dt);
  for (const double total : totals) row += fmt::format(",{}", total);
  for (std::size_t c = 0; c < run_.equation.constraints.size(); ++c) {
    row += fmt::format(",{}", report.constraint_minima.at(c));
  }
  const double blended_fraction = static_cast<double>(report.blended_elements) /
                                  static_cast<double>(run_.mesh().fluid_elements());
  row += fmt::format(",{},{},{}", report.largest_alpha, blended_fraction, progress.rejected_steps);
  if (divergence) row += fmt::format(",{}", *divergence);
  file_->append(row + "\n");
  last_step_ = progress.steps;
}

}  // namespace crkfr::app::detail
