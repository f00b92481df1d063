#include "input/case.hpp"

#include "input/document.hpp"
#include "input/formula_checker.hpp"
#include "input/gridded/gridded_field.hpp"
#include "input/limits.hpp"
#include "input/sections.hpp"
#include "input/typed/demand.hpp"

#include <crkfr/core/detail/roots.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <tuple>

namespace crkfr::app::detail {
namespace {

constexpr std::int64_t most_steps = 1'000'000'000'000'000;

const Names& section_names() {
  static const Names names{"equation", "mesh",    "scheme",      "limiter",   "time",
                           "define",   "initial", "exact",       "forcing",   "source",
                           "boundary", "output",  "equilibrium", "refinement"};
  return names;
}

/// Of the sections whose keys are the same for every equation.
const std::map<std::string, Names>& fixed_keys() {
  static const std::map<std::string, Names> keys{
      {"mesh",
       {"lower", "upper", "elements", "stretching", "solids", "mapping", "file", "periodic"}},
      {"scheme",
       {"degree", "points", "tableau", "face_flux", "face_g", "cfl", "cfl_safety", "max_rejections",
        "team_size", "formulas"}},
      {"limiter", {"kind", "alpha_max", "reconstruction", "indicator", "smooth_neighbours"}},
      {"refinement",
       {"levels", "adapt", "regions", "indicator", "variables", "threshold", "interval",
        "max_elements"}},
      {"time", {"end", "max_steps", "max_dt"}},
      {"output",
       {"interval", "times", "history_interval", "checkpoint_interval", "checkpoint_count"}}};
  return keys;
}

/// A Table that points a key of another section to its home.
Table open_table(Node& node, const Names& valid, const std::string& what = "key") {
  for (const Node& item : node.items) {
    for (const auto& [section, keys] : fixed_keys()) {
      // Several sections have a `file`.
      if (!find_name(item.key, valid) && find_name(item.key, keys) && folded(item.key) != "file") {
        item.refuse(fmt::format("unknown {} here; it belongs in [{}], as {}.{}", what, section,
                                section, folded(item.key)));
      }
    }
  }
  return {node, valid, what};
}

Node& optional_section(const Table& root, const std::string& name) {
  return root.with_default(name, Node::table());
}

Table fixed_section(const Table& root, const std::string& name) {
  return open_table(optional_section(root, name), fixed_keys().at(name));
}

void declare_definitions(const Node& section, Formulas& formulas) {
  if (!section.is(Node::Kind::table)) section.refuse("expected a section [define]");
  if (section.items.size() > limits::definitions) {
    section.refuse(fmt::format("more names than the limit of {}", limits::definitions));
  }
  for (const Node& item : section.items) {
    if (item.is(Node::Kind::unset)) item.refuse("there is no such name to remove");
    formulas.declare(item.key, item);
  }
}

/// [define] takes any name, so this is the only way to notice a misspelt `--set define.NAME`.
void refuse_idle_definitions(const Node& section, const Formulas& formulas) {
  Names used;
  for (const Node& item : section.items) {
    if (formulas.is_used(item.key)) used.push_back(item.key);
  }
  for (const Node& item : section.items) {
    if (item.precedence > 0 && !formulas.is_used(item.key)) {
      item.refuse("no formula uses this name" + name_hint(item.key, used));
    }
  }
}

void declare_mesh_widths(const std::vector<Axis>& axes, Formulas& formulas) {
  for (std::size_t d = 0; d < axes.size(); ++d) {
    Node width =
        Node::of((axes[d].upper() - axes[d].lower()) / static_cast<double>(axes[d].elements()));
    width.path = "the mesh";
    formulas.declare(std::string("mesh_d") + axis_names[d], width);
  }
}

Names foreign_words(const EquationEntry& entry, const EquationInfo& equation) {
  Names words = equation.primitive;
  words.insert(words.end(), equation.conserved.begin(), equation.conserved.end());
  for (const FieldParameter& parameter : entry.field_parameters) words.push_back(parameter.name);
  return words;
}

/// [exact] or [equilibrium].
Field read_optional_state(Node& section, const EquationInfo& equation, Formulas& formulas) {
  const Table table =
      variable_section(section, equation.primitive, equation.conserved, "primitive");
  return is_empty(table) ? Field{} : read_state(table, equation, formulas);
}

Field read_forcing(Node& section, const EquationInfo& equation, Formulas& formulas) {
  const Table table =
      variable_section(section, equation.conserved, equation.primitive, "conserved");
  if (is_empty(table)) return {};
  std::vector<Node> sources;
  for (const std::string& name : equation.conserved) {
    sources.push_back(table.with_default(name, Node::of(0)));
  }
  return {sources, formulas.field(sources)};
}

/// A case without the section does not get an empty one.
Field read_equilibrium(const Table& root, const EquationInfo& equation, Formulas& formulas) {
  Node* section = root.find("equilibrium");
  if (section == nullptr) return {};
  Field state = read_optional_state(*section, equation, formulas);
  for (const Node& formula : state.sources) {
    if (formulas.field({formula}).depends_on_time)
      formula.refuse("a steady state cannot depend on t");
  }
  return state;
}

Field at_time_zero(Field field) {
  field.function = {
      [evaluate = field.function.evaluate](const Point& x, double /*time*/,
                                           std::span<double> values) { evaluate(x, 0, values); }};
  return field;
}

/// Either formulas or a file.
struct InitialData {
  Field state{};
  std::filesystem::path file{};
};

InitialData read_initial(Node& section, const Field& fallback,
                         const std::filesystem::path& case_file, const EquationInfo& equation,
                         Formulas& formulas) {
  Names keys = equation.primitive;
  keys.emplace_back("file");
  const Table table = variable_section(section, keys, equation.conserved, "primitive");
  table.keep_either("file", equation.primitive);

  if (Node* file = table.find("file")) {
    anchor_path(*file, case_file);
    return {.file = file->text};
  }
  if (!is_empty(table)) return {.state = at_time_zero(read_state(table, equation, formulas))};
  if (!fallback.function.evaluate) section.refuse("no initial data; give [initial] or [exact]");
  return {.state = at_time_zero(fallback)};
}

double read_time(const Node& node, Formulas& formulas) {
  const double time = formulas.number(node);
  if (time < 0) node.refuse(fmt::format("a time cannot be negative, but this is {}", time));
  return time;
}

/// Drops the times after the end: silently if `--set` moved the end there.
std::vector<double> read_output_times(Node& list, const Node& end, Formulas& formulas,
                                      Names& warnings) {
  std::vector<double> times;
  for (const Node& item : items_of(list)) {
    times.push_back(read_time(item, formulas));
    if (times.size() > 1 && times.back() <= times[times.size() - 2]) {
      item.refuse("the times must ascend (a decimal comma splits a number)");
    }
  }
  const double end_time = formulas.number(end);
  const auto is_late = [&](double time) { return time > end_time; };
  if (std::erase_if(times, is_late) > 0 && end.precedence <= list.precedence) {
    warnings.push_back(
        list.message(fmt::format("the times after time.end = {} are never reached", end_time)));
  }
  return times;
}

OutputRequest read_output(const Table& table, const Node& end, Formulas& formulas,
                          Names& warnings) {
  OutputRequest output;
  table.keep_either("interval", {"times"});
  if (const Node* interval = table.find("interval")) {
    const double length = formulas.positive(*interval);
    if (formulas.number(end) / length > limits::snapshots) {
      interval->refuse(fmt::format("gives more snapshots than the limit of {}", limits::snapshots));
    }
    output.interval = length;
  }
  if (Node* times = table.find("times")) {
    output.times = read_output_times(*times, end, formulas, warnings);
  }
  output.history_interval =
      formulas.whole(table.with_default("history_interval",
                                        Node::of(static_cast<double>(output.history_interval))),
                     1, most_steps);
  if (const Node* interval = table.find("checkpoint_interval")) {
    output.checkpoint_interval = formulas.positive(*interval);
  }
  output.checkpoint_count = static_cast<int>(formulas.whole(
      table.with_default("checkpoint_count", Node::of(output.checkpoint_count)), 1, 1'000'000));
  return output;
}

}  // namespace

Table variable_section(Node& section, const Names& names, const Names& other,
                       const std::string& kind) {
  for (const Node& item : section.items) {
    if (!find_name(item.key, names) && find_name(item.key, other)) {
      item.refuse(fmt::format("[{}] takes the {} variables: {}", section.key, kind, joined(names)));
    }
  }
  return open_table(section, names, "variable");
}

Field read_state(const Table& table, const EquationInfo& equation, Formulas& formulas) {
  std::vector<Node> sources;
  for (const std::string& name : equation.primitive) {
    const bool is_optional = std::ranges::count(equation.zero_by_default, name) > 0;
    sources.push_back(is_optional ? table.with_default(name, Node::of(0)) : table.required(name));
  }
  return {sources, formulas.field(sources)};
}

Case read_case(std::string bytes, const std::filesystem::path& file,
               const std::vector<std::string>& assignments,
               const std::vector<EquationEntry>& equations, const StoredMesh& stored) {
  Node document = parse_document(std::move(bytes), file.string(), assignments);
  const Table root = open_table(document, section_names(), "section");
  for (const char* name : {"equation", "mesh", "time"}) std::ignore = root.required(name);
  const Table mesh_table = fixed_section(root, "mesh");
  const Table time = fixed_section(root, "time");
  std::optional<CurvedMesh> curved = read_mesh_file(mesh_table, file, stored);
  const int dimension = curved ? curved->dimension() : read_dimension(mesh_table);
  Names warnings;

  for (Node& section : document.items) anchor_grid_files(section, file);
  Formulas formulas;
  declare_definitions(optional_section(root, "define"), formulas);
  const EquationSection equation_section(root.required("equation"), equations, dimension, formulas);
  std::vector<Axis> axes = curved ? std::vector<Axis>{} : read_axes(mesh_table, formulas);
  declare_mesh_widths(axes, formulas);
  const EquationEntry& entry = equation_section.entry();
  const ParameterValues parameters = equation_section.values();
  DemandReader demand(equation_section, formulas);
  EquationInfo equation = demand.read_equation(parameters);
  formulas.set_foreign_words(foreign_words(entry, equation));
  const Table refinement = fixed_section(root, "refinement");
  demand.read_indicator(indicator_formula(refinement), equation);
  demand.read_source(optional_section(root, "source"), equation);
  formulas.check_declarations();

  const Field exact = read_optional_state(optional_section(root, "exact"), equation, formulas);
  const Field forcing = read_forcing(optional_section(root, "forcing"), equation, formulas);
  const Field gravity = equation_section.gravity();
  const Field equilibrium = read_equilibrium(root, equation, formulas);
  const InitialData initial =
      read_initial(optional_section(root, "initial"), exact.function.evaluate ? exact : equilibrium,
                   file, equation, formulas);
  const BoundaryReader boundaries{initial.state, exact, equation, formulas};
  Node& boundary = optional_section(root, "boundary");
  std::vector<BoundarySide> sides =
      curved ? boundaries.of_groups(boundary, *curved) : boundaries.of_box(boundary, dimension);
  for (std::size_t d = 0; d < axes.size(); ++d) axes[d] = axes[d].periodic(sides[2 * d].empty());

  const Table scheme = fixed_section(root, "scheme");
  std::optional<Mesh> box;
  if (!curved) box = read_mesh(mesh_table, axes, equation, formulas, warnings);
  const Settings settings =
      read_settings(scheme, fixed_section(root, "limiter"), time, dimension, equation, formulas);
  require_curved_support(mesh_table, scheme, settings, entry);
  if (box) curved = read_mapping(mesh_table, *box, settings.degree, formulas);
  if (box && curved) sides = mapped_sides(sides, *curved);

  Problem problem{.mesh = curved ? crkfr::detail::Roots(*curved).boxes() : box.value(),
                  .settings = settings,
                  .coefficients = {},
                  .forcing = forcing.function,
                  .boundaries = {},
                  .gravity = gravity.function,
                  .equilibrium = equilibrium.function,
                  .curved_mesh = curved};
  problem.coefficients = equation_section.coefficients(problem);
  if (curved) {
    std::ranges::transform(sides, std::back_inserter(problem.named_boundaries), boundary_function);
  } else {
    std::ranges::transform(sides, problem.boundaries.begin(), boundary_function);
  }

  RunRequest request{.entry = entry,
                     .parameters = parameters,
                     .problem = problem,
                     .initial = initial.state.function,
                     .initial_file = initial.file,
                     .exact = exact.function,
                     .end_time = read_time(time.required("end"), formulas)};
  if (curved) request.entry.create = entry.create_curved;
  if (const Node* steps = time.find("max_steps")) {
    request.max_steps = formulas.whole(*steps, 0, most_steps);
  }
  request.output =
      read_output(fixed_section(root, "output"), time.required("end"), formulas, warnings);

  formulas.require_grids_on(problem);
  const FormulaChecker checker(problem);
  request.problem.refinement =
      read_refinement(refinement, problem, equation, formulas, checker, warnings);
  refuse_idle_definitions(root.required("define"), formulas);
  checker.require_admissible(equilibrium, equation);
  checker.require_admissible(initial.state, equation);
  checker.require_finite(gravity, 0);
  const Field coefficients{equation_section.coefficient_sources(), problem.coefficients};
  checker.require_finite(coefficients, 0);
  checker.require_finite(forcing, 0);
  checker.require_finite(exact, request.end_time);
  for (std::size_t side = 0; side < sides.size(); ++side) {
    checker.require_admissible(static_cast<int>(side), sides[side], equation);
  }
  Case checked{std::move(request), equation, warnings, {}, box};
  demand.complete(checked, initial.state,
                  {coefficients, equation_section.gradient_size(), forcing, gravity, sides},
                  scheme.with_default("formulas", Node::of("auto")), checker);
  // A command built on demand may solve another equation than the entry's.
  if (const Node* section = root.find("equilibrium");
      section != nullptr && !(checked.demand && checked.demand->is_required)) {
    require_steady(*section, checked.request, equation);
  }
  checked.request.case_text = to_toml(document);
  return checked;
}

}  // namespace crkfr::app::detail
