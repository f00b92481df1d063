#include "input/typed/demand.hpp"

#include "input/limits.hpp"
#include "input/typed/program.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace crkfr::app::detail {
namespace {

/// Formulas that would take the host longer than this are worth a build.
constexpr double seconds_that_repay_a_build = 40;

}  // namespace

void DemandReader::need(const Node& key) {
  if (!section_.entry().builds_on_demand) {
    key.refuse("this needs a command built for the case, which only crkfr itself can make");
  }
  if (!need_) need_ = key;
  if (graph_.size() > limits::operations) {
    key.refuse(
        fmt::format("the formulas have more operations than the limit of {}", limits::operations));
  }
}

EquationInfo DemandReader::read_equation(const ParameterValues& parameters) {
  const EquationEntry& entry = section_.entry();
  const Table& table = section_.table();
  if (is_custom(entry)) {
    custom_ = read_custom(table, entry.dimension, formulas_, graph_);
    need(table.required("name"));
    return describe(*custom_, graph_);
  }
  EquationInfo equation = blaming(table.node(), [&] { return entry.describe(parameters); });
  if (Node* list = entry.takes_tracers ? table.find("tracers") : nullptr) {
    tracers_ = add_tracers(*list, equation);
    if (tracers_ > 0) need(*list);
  }
  return equation;
}

void DemandReader::read_indicator(const Node* formula, const EquationInfo& equation) {
  if (formula == nullptr) return;
  declare_variables(equation, formulas_);
  Bindings bindings = whole_state(equation, graph_);
  indicator_.add(*formula, formulas_.term(*formula, graph_, bindings));
}

void DemandReader::read_source(Node& section, EquationInfo& equation) {
  if (!section.items.empty()) declare_variables(equation, formulas_);
  source_ = detail::read_source(section, equation, formulas_, graph_);
  if (!source_) return;
  need(section);
  equation.is_stiff |= source_->is_stiff;
}

TermIds DemandReader::typed_fields() const {
  TermIds fields = custom_ ? custom_->fields : TermIds{};
  if (source_) fields.insert(fields.end(), source_->fields.begin(), source_->fields.end());
  return fields;
}

void DemandReader::adapt_entry(RunRequest& request, const EquationInfo& equation) const {
  EquationEntry& entry = request.entry;
  entry.describe = [equation](const ParameterValues&) { return equation; };
  entry.create = nullptr;
  // Until there are kernels to ask, the memory is taken to grow with the state.
  const std::size_t variables = equation.conserved.size();
  const double growth = static_cast<double>(variables + typed_fields().size()) /
                        static_cast<double>(custom_ ? 1 : variables - tracers_);
  entry.memory = [growth, plain = entry.memory](const auto&... arguments) {
    return growth * plain(arguments...);
  };
}

void DemandReader::complete(Case& checked, const Field& initial, const GivenFunctions& given,
                            Node& formulas_key, const FormulaChecker& points) {
  RunRequest& request = checked.request;
  Problem& problem = request.problem;
  const EquationInfo& equation = checked.equation;
  choice(formulas_key, {"auto", "host", "compiled"}, "choice");
  if (!problem.refinement || !problem.refinement->adapt) indicator_ = {};
  if (!indicator_.empty()) need(indicator_.sources.front());
  if (!request.entry.builds_on_demand) {
    if (formulas_key.text == "compiled") need(formulas_key);
    return;
  }

  if (custom_) problem.coefficients = followed_by({}, 0, custom_->fields, graph_);
  checked.own_coefficients = problem.coefficients;
  const std::vector<Sample> samples = sample_initial_data(initial, equation, points);
  const double step = first_step(samples, equation, problem);
  const PhysicsChecker checker{graph_, samples, points, checked.warnings};
  if (custom_) checker.check(*custom_);
  // The solver takes an equation that has a mirror to be the same in all directions.
  if (custom_ && !(problem.curved_mesh && checker.allows_any_mirror(*custom_))) {
    custom_->vectors.reset();
  }
  if (custom_ && custom_->vectors) {
    checked.equation.reflect = std::bind_front(mirror_image, *custom_->vectors);
  }
  checker.require_finite(indicator_);
  if (source_) {
    checker.check(*source_, equation, problem.settings,
                  samples.empty() ? 0 : std::min(step, request.end_time));
    problem.coefficients =
        followed_by(problem.coefficients, equation.coefficients, source_->fields, graph_);
  }
  if (need_) adapt_entry(request, equation);

  double steps = request.end_time / step;
  if (request.max_steps) steps = std::min(steps, static_cast<double>(*request.max_steps));
  plan(checked, given, formulas_key, steps);
}

void DemandReader::plan(Case& checked, const GivenFunctions& given, Node& formulas_key,
                        double steps) {
  RunRequest& request = checked.request;
  Blueprint blueprint{graph_,           request.entry.name, request.entry.dimension,
                      checked.equation, tracers_,           custom_,
                      source_};
  blueprint.indicator = indicator_.ids;
  blueprint.is_curved = request.problem.curved_mesh.has_value();
  const std::string plain_code = write_program(blueprint).code;
  if (formulas_key.text == "compiled" || (formulas_key.text == "auto" && !formulas_.has_grids())) {
    blueprint.functions = unsteady_functions(given, typed_fields(),
                                             checked.equation.primitive.size(), formulas_, graph_);
  }
  const bool has_functions = !blueprint.functions.empty();
  if (has_functions && formulas_key.text == "compiled") need(formulas_key);
  if (graph_.size() > limits::operations) blueprint.functions.clear();
  const ProgramText program = write_program(blueprint);
  request.problem.formula_numbers = program.numbers;

  const bool repays = steps * host_seconds_per_step(blueprint.functions, graph_, request.problem) >
                      seconds_that_repay_a_build;
  if (need_) {
    checked.demand = {program.code, need_->message(""), true};
  } else if (!request.entry.create) {
    const Node& name = section_.table().required("name");
    checked.demand = {repays ? program.code : plain_code, name.message(""), true};
  } else if (repays) {
    checked.demand = {program.code, formulas_key.message(""), false};
  }
}

}  // namespace crkfr::app::detail
