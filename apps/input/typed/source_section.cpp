#include "input/typed/physics.hpp"

#include <algorithm>
#include <utility>

namespace crkfr::app::detail {
namespace {

/// An implicit stage may start its search from a negative pressure, where a cooling law has no
/// value or the wrong sign. There the source sees a small positive one.
void keep_positive(const EquationInfo& equation, Formulas& formulas, Graph& graph,
                   Bindings& bindings) {
  const bool had_state = std::exchange(bindings.has_state, false);
  for (const std::string& name : equation.constraints) {
    if (!formulas.knows(name)) continue;
    const TermId value = formulas.term(Node::of(name), graph, bindings);
    if ((graph[value].varies & varies::with_state) == 0) continue;
    const TermId small = graph.apply(Op::multiply, graph.literal(-1e-6), value);
    bindings.terms[name] = graph.call("max", value, small).value();
  }
  bindings.has_state = had_state;
}

}  // namespace

std::optional<Source> read_source(Node& section, const EquationInfo& equation, Formulas& formulas,
                                  Graph& graph) {
  Names keys = equation.conserved;
  keys.emplace_back("stiff");
  const Table table = variable_section(section, keys, equation.primitive, "conserved");
  Source source{.section = section};
  for (std::size_t v = 0; v < equation.conserved.size(); ++v) {
    if (table.find(keys[v]) != nullptr) source.components |= std::uint64_t{1} << v;
  }
  if (source.components == 0) {
    if (const Node* stiff = table.find("stiff")) {
      stiff->refuse("there is no source; give one for some of " + joined(equation.conserved));
    }
    return {};
  }
  source.is_stiff = flag(table.with_default("stiff", Node::boolean(false)));

  Bindings bindings = whole_state(equation, graph);
  if (source.is_stiff) keep_positive(equation, formulas, graph, bindings);
  for (const std::string& name : equation.conserved) {
    const Node* formula = table.find(name);
    source.terms.add(
        formula != nullptr ? *formula : section,
        formula != nullptr ? formulas.term(*formula, graph, bindings) : graph.literal(0));
  }
  source.fields = graph.fields_in(source.terms.ids);
  return source;
}

FieldFunction followed_by(const FieldFunction& first, int count, const TermIds& fields,
                          const Graph& graph) {
  if (fields.empty()) return first;
  const auto evaluate = [first, count, tape = graph.tape(fields)](const Point& x, double time,
                                                                  std::span<double> values) {
    if (first.evaluate) first.evaluate(x, time, values.first(count));
    std::ranges::copy(tape.evaluate({.x = x, .time = time}), values.begin() + count);
  };
  return {evaluate, first.depends_on_time || graph.uses_time(fields)};
}

}  // namespace crkfr::app::detail
