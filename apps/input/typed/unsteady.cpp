#include "input/typed/unsteady.hpp"

#include "input/curved/survey.hpp"

#include <algorithm>
#include <cmath>

namespace crkfr::app::detail {
namespace {

using Role = UnsteadyFunction::Role;

TermIds terms_of(const Field& field, Formulas& formulas, Graph& graph) {
  Bindings bindings;
  // The initial data may serve as a boundary, frozen at time zero.
  if (!field.function.depends_on_time) bindings.terms["t"] = graph.literal(0);
  TermIds ids;
  for (const Node& node : field.sources) ids.push_back(formulas.term(node, graph, bindings));
  return ids;
}

TermIds terms_of(const BoundarySide& side, std::size_t variables, Formulas& formulas,
                 Graph& graph) {
  TermIds rest;
  for (auto piece = side.rbegin(); piece != side.rend(); ++piece) {
    TermIds values = terms_of(piece->state, formulas, graph);
    values.resize(variables, graph.literal(0));
    values.insert(values.begin(), graph.literal(static_cast<int>(piece->kind)));
    for (const TermId where : terms_of(piece->where, formulas, graph)) {
      for (std::size_t i = 0; i < values.size(); ++i) {
        values[i] = graph.apply(Op::select, where, values[i], rest[i]);
      }
    }
    rest = values;
  }
  return rest;
}

}  // namespace

std::vector<UnsteadyFunction> unsteady_functions(const GivenFunctions& given,
                                                 const TermIds& typed_fields, std::size_t variables,
                                                 Formulas& formulas, Graph& graph) {
  std::vector<UnsteadyFunction> functions;
  if (given.coefficients.function.depends_on_time || graph.uses_time(typed_fields)) {
    TermIds values = terms_of(given.coefficients, formulas, graph);
    values.insert(values.end(), typed_fields.begin(), typed_fields.end());
    functions.push_back({.role = Role::coefficients, .values = values, .slopes = given.slopes});
  }
  if (given.forcing.function.depends_on_time) {
    functions.push_back({Role::forcing, terms_of(given.forcing, formulas, graph)});
  }
  if (given.gravity.function.depends_on_time) {
    functions.push_back({Role::gravity, terms_of(given.gravity, formulas, graph)});
  }
  for (int side = 0; side < std::ssize(given.sides); ++side) {
    if (!boundary_function(given.sides[side]).depends_on_time) continue;
    functions.push_back({.role = Role::side,
                         .values = terms_of(given.sides[side], variables, formulas, graph),
                         .side = side});
  }
  return functions;
}

double host_seconds_per_step(const std::vector<UnsteadyFunction>& functions, const Graph& graph,
                             const Problem& problem) {
  const int length = problem.settings.degree + 1;
  const int stages = problem.settings.tableau ? problem.settings.tableau->stages() : 1;
  const double nodes = std::pow(length, problem.mesh.dimension());
  double total = 0;
  for (const UnsteadyFunction& function : functions) {
    double nanoseconds = 20;
    for (const Term& term : graph.tape(function.values).terms) {
      nanoseconds += term.op == Op::call ? 15 : 2;
    }
    // The host takes a derivative from six values.
    nanoseconds *= std::max(6 * function.slopes, 1);
    const double samples = function.role == Role::side
                               ? (length + 2) * nodes / length * face_count(problem, function.side)
                               : (stages + 1) * nodes * static_cast<double>(element_count(problem));
    total += 1e-9 * nanoseconds * samples;
  }
  return total;
}

}  // namespace crkfr::app::detail
