#include "command/reports.hpp"

#include "command/shipped_cases.hpp"
#include "input/curved/survey.hpp"
#include "input/names.hpp"
#include "input/typed/physics.hpp"

#include <crkfr/app/backend.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <utility>

#include "version.hpp"

namespace crkfr::app::detail {
namespace {

using Family = std::vector<const EquationEntry*>;

/// The entries of each name, by ascending dimension.
std::vector<Family> families(const std::vector<EquationEntry>& equations) {
  std::vector<Family> all;
  for (const EquationEntry& entry : equations) {
    const auto found =
        std::ranges::find(all, entry.name, [](const Family& family) { return family[0]->name; });
    Family& family = found == all.end() ? all.emplace_back() : *found;
    family.insert(std::ranges::upper_bound(family, entry.dimension, {}, &EquationEntry::dimension),
                  &entry);
  }
  return all;
}

std::string dimensions_of(const Family& family) {
  Names names;
  for (const EquationEntry* entry : family) names.push_back(fmt::format("{}-D", entry->dimension));
  return joined(names);
}

template <class Number>
std::string listed(const std::vector<Number>& numbers) {
  Names texts;
  for (const Number number : numbers) texts.push_back(fmt::format("{}", number));
  return joined(texts);
}

std::string default_of(const std::vector<double>& fallback) {
  return fallback.size() == 1 ? listed(fallback) : "[" + listed(fallback) + "]";
}

/// Describes the highest dimension, which has every variable.
std::string family_report(const Family& family) {
  const EquationEntry& entry = *family.back();
  std::string text =
      fmt::format("  {} ({}): {}\n", entry.name, dimensions_of(family), entry.summary);
  const auto add = [&](const std::string& left, const std::string& right) {
    text += fmt::format("      {:<30}  {}\n", left, right);
  };
  if (is_custom(entry)) {
    add("keys", joined(custom_keys(), " "));
    return text;
  }

  ParameterValues defaults;
  for (const Parameter& parameter : entry.parameters) defaults[parameter.name] = parameter.fallback;
  const EquationInfo equation = entry.describe(defaults);
  add("primitive", joined(equation.primitive, " "));
  add("conserved", joined(equation.conserved, " "));
  for (const Parameter& parameter : entry.parameters) {
    add(parameter.name + " = " + default_of(parameter.fallback), parameter.meaning);
  }
  for (const FieldParameter& parameter : entry.field_parameters) {
    add(parameter.name + (parameter.takes_gradient ? "" : " = " + default_of(parameter.fallback)),
        parameter.meaning + " (may vary with x, y, z, t)");
  }
  if (takes_gravity(entry))
    add("gravity", "acceleration, one formula per axis (may vary with x, y, z, t)");
  if (entry.takes_tracers) add("tracers = []", "names of mass fractions that the gas carries");
  return text;
}

/// The comment on the first line.
std::string summary_of(const std::filesystem::path& file) {
  std::string line;
  std::getline(std::ifstream(file), line);
  return line.starts_with('#') ? std::string(trimmed(line.substr(1))) : "";
}

/// An error and the order from the coarser one; without one, or with an error of zero, a dash.
std::string error_and_order(double error, double coarser) {
  const double order = std::log2(coarser / error);
  return fmt::format("  {:>10.4e} {:>6}", error,
                     std::isfinite(order) ? fmt::format("{:.2f}", order) : "-");
}

/// The other figures of a case's report are those of the unrefined mesh.
std::string refinement_line(const Problem& problem) {
  if (!problem.refinement) return "";
  const int levels = problem.refinement->levels;
  return fmt::format(
      "# refined   {} to level {}, where an element has become {}; the above is for level 0\n",
      problem.refinement->adapt ? "adaptively" : "in fixed regions", levels,
      std::int64_t{1} << (levels * problem.mesh.dimension()));
}

std::string elements_report(const Case& checked) {
  const Problem& problem = checked.request.problem;
  if (!checked.box) {
    return fmt::format("{} of order {}", element_count(problem),
                       problem.curved_mesh.value().order());
  }
  return fmt::format("{} ({} fluid){}", element_counts(*checked.box), element_count(problem),
                     problem.curved_mesh ? ", mapped" : "");
}

/// The groups of a curved mesh, and its worst elements.
std::string curved_report(const Case& checked) {
  const Problem& problem = checked.request.problem;
  if (!problem.curved_mesh) return "";
  Names groups;
  for (const std::string& name : problem.curved_mesh->boundary_names()) {
    const double faces = face_count(problem, static_cast<int>(groups.size()));
    groups.push_back(
        fmt::format("{} ({:.0f} {})", on_one_line(name), faces, faces == 1 ? "face" : "faces"));
  }
  const MeshSurvey survey = survey_mesh(checked);
  const auto shape = quality(*problem.curved_mesh).scaled_jacobian;
  const int dimension = problem.mesh.dimension();
  return fmt::format(
      "# groups    {}\n"
      "# worst     the element at {}, which is {:.3g} wide\n"
      "# step      {:.3g} there {}; half the elements allow {:.3g}\n"
      "# shape     the least scaled Jacobian is {:.2g}, at {}\n",
      groups.empty() ? "none: all sides are periodic" : joined(groups),
      position_text(survey.slowest.centre, dimension), survey.slowest.width, survey.slowest.step,
      survey.knows_speeds ? "for the initial data" : "for waves of speed 1", survey.median_step,
      shape.value, position_text(shape.place, dimension));
}

}  // namespace

std::string element_counts(const Mesh& mesh) {
  Names counts;
  for (int d = 0; d < mesh.dimension(); ++d) {
    counts.push_back(std::to_string(mesh.axis(d).elements()));
  }
  return joined(counts, "x");
}

std::string case_report(const Case& checked) {
  const RunRequest& request = checked.request;
  const Mesh& mesh = request.problem.mesh;
  const double points = static_cast<double>(element_count(request.problem)) *
                        std::pow(request.problem.settings.degree + 1, mesh.dimension());
  // The size stands in comments, so that the whole report is a case file.
  return fmt::format(
      "# equation  {} in {}-D: {}\n# elements  {}\n{}# points    {:.0f}\n"
      "# memory    {}\n{}\n{}",
      request.entry.name, mesh.dimension(), joined(checked.equation.conserved, " "),
      elements_report(checked), curved_report(checked), points,
      format_bytes(request.entry.memory(request.parameters, request.problem)),
      refinement_line(request.problem) + (checked.demand ? "# command   built on demand\n" : ""),
      request.case_text);
}

std::string list_report(const std::vector<EquationEntry>& equations) {
  std::string text = "Equations\n";
  for (const Family& family : families(equations)) text += family_report(family);

  text += "\nTableaux\n";
  for (const std::string& name : Tableau::names()) {
    const Tableau tableau = Tableau::named(name);
    text +=
        fmt::format("  {:<8} {}, order {}, stages: {}\n", name,
                    tableau.is_implicit() ? "IMEX" : "explicit", tableau.order(), tableau.stages());
  }

  const std::vector<std::filesystem::path> cases = shipped_cases();
  if (!cases.empty()) text += "\nCases, in " + shipped_cases_folder().string() + "\n";
  for (const std::filesystem::path& file : cases) {
    text += fmt::format("  {:<27} {}\n", file.stem().string(), summary_of(file));
  }
  return text;
}

std::string info_report(const std::vector<EquationEntry>& equations) {
  const BackendInfo backend = backend_info();
  std::string text;
  const auto add = [&](const std::string& left, const std::string& right) {
    text += fmt::format("{:<11} {}\n", left, right);
  };
  add("version", CRKFR_VERSION);
  add("back end", backend.name);
  add("Kokkos", backend.kokkos_version);
  add("precision", backend.precision);
  add("lane width", std::to_string(backend.lanes));
  add("MPI", Parallel::has_mpi() ? "yes" : "no");
  add("refinement", can_refine() ? "yes, with p4est" : "no");
  add("degrees",
      fmt::format("0 to {}; with kernels of their own: {}", max_degree,
                  backend.tuned_degrees.empty() ? "none" : listed(backend.tuned_degrees)));
  const auto add_equations = [&](std::string label, const auto& is_listed) {
    std::vector<EquationEntry> some;
    std::ranges::copy_if(equations, std::back_inserter(some), is_listed);
    for (const Family& family : families(some)) {
      add(std::exchange(label, ""), family.front()->name + " (" + dimensions_of(family) + ")");
    }
  };
  add_equations("equations", [](const EquationEntry& entry) { return entry.create != nullptr; });
  add_equations("curved",
                [](const EquationEntry& entry) { return entry.create_curved != nullptr; });
  add_equations("on demand", [](const EquationEntry& entry) { return entry.create == nullptr; });
  return text;
}

std::string convergence_report(const std::vector<Level>& levels) {
  std::string text = fmt::format("{:<9} {:>14}", "variable", "elements");
  for (const char* norm : {"L1", "L2", "Linf"}) {
    text += fmt::format("  {:>10} {:>6}", norm, "order");
  }
  for (std::size_t variable = 0; variable < levels.front().errors.size(); ++variable) {
    text += "\n";
    ErrorNorms coarser;
    for (const Level& level : levels) {
      const ErrorNorms& norms = level.errors[variable];
      text +=
          fmt::format("{:<9} {:>14}{}{}{}\n", norms.variable, level.elements,
                      error_and_order(norms.l1, coarser.l1), error_and_order(norms.l2, coarser.l2),
                      error_and_order(norms.linf, coarser.linf));
      coarser = norms;
    }
  }
  return text;
}

}  // namespace crkfr::app::detail
