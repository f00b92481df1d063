#include "input/limits.hpp"
#include "input/typed/physics.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace crkfr::app::detail {

void require_variable_name(const std::string& name, const Node& node, const Names& taken) {
  require_name(name, node);
  // Formulas know the first few, and the others are keys or choices that stand among variables.
  const Names reserved{"x",    "y",     "z",     "t",       "pi",       "file",
                       "kind", "where", "stiff", "default", "conserved"};
  if (std::ranges::count(reserved, name) > 0) {
    node.refuse(fmt::format("'{}' has a meaning of its own, and cannot name a variable", name));
  }
  if (std::ranges::count(taken, name) > 0) {
    node.refuse(fmt::format("there is already a variable '{}'", name));
  }
}

void declare_variables(const EquationInfo& equation, Formulas& formulas) {
  for (const std::string& name : equation.conserved) formulas.declare_variable(name);
  for (const std::string& name : equation.primitive) formulas.declare_variable(name);
}

Bindings whole_state(const EquationInfo& equation, Graph& graph) {
  Bindings bindings{.has_state = true};
  for (int v = 0; v < std::ssize(equation.conserved); ++v) {
    bindings.terms[equation.primitive[v]] = graph.leaf(Op::primitive, v);
  }
  for (int v = 0; v < std::ssize(equation.conserved); ++v) {
    bindings.terms[equation.conserved[v]] = graph.leaf(Op::variable, v);
  }
  return bindings;
}

int add_tracers(Node& list, EquationInfo& gas) {
  const std::span<Node> items = items_of(list);
  if (items.size() > limits::tracers) {
    list.refuse(fmt::format("more tracers than the limit of {}", limits::tracers));
  }
  const std::size_t own = gas.conserved.size();
  for (const Node& item : items) {
    if (!item.is(Node::Kind::text)) item.refuse("expected a name in quotes");
    const std::string name(trimmed(item.text));
    Names taken = gas.conserved;
    taken.insert(taken.end(), gas.primitive.begin(), gas.primitive.end());
    require_variable_name(name, item, taken);
    require_variable_name("rho_" + name, item, taken);
    gas.primitive.push_back(name);
    gas.zero_by_default.push_back(name);
    gas.conserved.push_back("rho_" + name);
  }

  const auto extended = [own](const auto& convert, bool multiplies) {
    return [=](std::span<const double> from) {
      std::vector<double> to = convert(from);
      for (const double value : from.subspan(own)) {
        to.push_back(multiplies ? value * from[0] : value / from[0]);
      }
      return to;
    };
  };
  gas.to_conserved = extended(gas.to_conserved, true);
  gas.to_primitive = extended(gas.to_primitive, false);
  return static_cast<int>(items.size());
}

}  // namespace crkfr::app::detail
