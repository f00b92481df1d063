#include "input/sections.hpp"

#include "input/curved/survey.hpp"
#include "input/typed/physics.hpp"

#include <crkfr/app/detail/catalogue.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace crkfr::app::detail {
namespace {

Names keys_of(const EquationEntry& entry) {
  Names keys{"name"};
  for (const Parameter& parameter : entry.parameters) keys.push_back(parameter.name);
  for (const FieldParameter& parameter : entry.field_parameters) keys.push_back(parameter.name);
  if (takes_gravity(entry)) keys.emplace_back("gravity");
  if (entry.takes_tracers) keys.emplace_back("tracers");
  if (is_custom(entry)) keys.insert(keys.end(), custom_keys().begin(), custom_keys().end());
  return keys;
}

const EquationEntry& find_entry(Node& section, const std::vector<EquationEntry>& equations,
                                int dimension) {
  if (!section.is(Node::Kind::table)) section.refuse("expected a section [equation]");
  // The name alone comes first. Should it be missing, a misspelt key is the likely cause.
  const Names keys{"name"};
  Names names;
  for (const EquationEntry& entry : equations) {
    if (std::ranges::count(names, entry.name) == 0) names.push_back(entry.name);
  }
  Node name_only = section;
  std::erase_if(name_only.items, [&](const Node& item) { return !find_name(item.key, keys); });
  if (name_only.items.empty()) {
    Names any_keys = keys;
    for (const EquationEntry& entry : equations) {
      for (const std::string& key : keys_of(entry)) {
        if (std::ranges::count(any_keys, key) == 0) any_keys.push_back(key);
      }
    }
    const Table checked(section, any_keys);
    section.refuse("'name' is missing (one of: " + joined(names) + ")");
  }
  Node& name = Table(name_only, keys).required("name");
  choice(name, names, "equation");

  Names dimensions;
  for (const EquationEntry& entry : equations) {
    if (entry.name != name.text) continue;
    if (entry.dimension == dimension) return entry;
    dimensions.push_back(fmt::format("{}-D", entry.dimension));
  }
  name.refuse(fmt::format("the mesh is {}-D, but this build has {} only in {}", dimension,
                          name.text, joined(dimensions)));
}

Node as_node(const std::vector<double>& values) {
  if (values.size() == 1) return Node::of(values.front());
  Node list = Node::list();
  for (const double value : values) list.items.push_back(Node::of(value));
  return list;
}

/// A switch is a number to the equation and to formulas.
Node as_number(Node node) {
  if (node.is(Node::Kind::boolean)) node.kind = Node::Kind::number;
  if (node.is(Node::Kind::text) && find_name(node.text, {"false", "true"})) {
    node.number = flag(node) ? 1 : 0;
    node.kind = Node::Kind::number;
  }
  return node;
}

void require_in_range(const Node& node, double value, const Range& range) {
  const bool open = range.excludes_bounds;
  if (value < range.lower || (open && value == range.lower)) {
    node.refuse(
        fmt::format("must be {} {}, but is {}", open ? "above" : "at least", range.lower, value));
  }
  if (value > range.upper || (open && value == range.upper)) {
    node.refuse(
        fmt::format("must be {} {}, but is {}", open ? "below" : "at most", range.upper, value));
  }
}

/// Sixth-order central differences. The step is small enough to stay inside the element of a
/// Gauss point, and a power of two, so that adding it to a coordinate loses next to nothing.
FieldFunction gradient_of(const FieldFunction& potential, const Problem& problem) {
  const Point narrowest = narrowest_widths(problem);
  std::vector<double> steps(narrowest.begin(), narrowest.begin() + problem.mesh.dimension());
  for (double& step : steps) step = std::ldexp(1.0, std::ilogb(step / 128));
  const auto evaluate = [potential, steps](const Point& x, double time, std::span<double> values) {
    std::ranges::fill(values, 0.0);
    for (std::size_t d = 0; d < std::min(steps.size(), values.size()); ++d) {
      const auto at = [&](int offset) {
        Point shifted = x;
        shifted[d] += offset * steps[d];
        double value = 0;
        potential.evaluate(shifted, time, {&value, 1});
        return value;
      };
      const auto difference = [&](int offset) { return at(offset) - at(-offset); };
      values[d] = (45 * difference(1) - 9 * difference(2) + difference(3)) / (60 * steps[d]);
    }
  };
  return {evaluate, potential.depends_on_time};
}

}  // namespace

bool is_custom(const EquationEntry& entry) {
  return entry.builds_on_demand && entry.name == custom_name;
}

EquationSection::EquationSection(Node& node, const std::vector<EquationEntry>& equations,
                                 int dimension, Formulas& formulas)
    : entry_(&find_entry(node, equations, dimension)),
      table_(node, keys_of(*entry_)),
      formulas_(&formulas) {
  table_.required("name").text = entry_->name;
  for (const Parameter& parameter : entry_->parameters) {
    Node& value = table_.with_default(parameter.name, as_node(parameter.fallback));
    const std::span<Node> items = items_of(value, parameter.fallback.size(), "");
    if (items.size() == 1) formulas.declare(parameter.name, as_number(items.front()));
    for (std::size_t i = 0; i < items.size(); ++i) {
      // One number may be a list of one, as a velocity is in 1-D. Its second name must not get
      // in the way of a name that the case defines.
      const std::string numbered = fmt::format("{}_{}", parameter.name, i + 1);
      if (items.size() > 1 || !formulas.knows(numbered)) {
        formulas.declare(numbered, as_number(items[i]));
      }
    }
  }
}

ParameterValues EquationSection::values() const {
  ParameterValues values;
  for (const Parameter& parameter : entry_->parameters) {
    for (const Node& item : items_of(table_.required(parameter.name))) {
      const double value = formulas_->number(as_number(item));
      require_in_range(item, value, parameter.range);
      values[parameter.name].push_back(value);
    }
  }
  for (const FieldParameter& parameter : entry_->field_parameters) {
    if (table_.find(parameter.name) != nullptr) values[parameter.name] = {};
  }
  return values;
}

std::vector<Node> EquationSection::formulas_of(const FieldParameter& parameter) const {
  Node* given = table_.find(parameter.name);
  Node fallback = as_node(parameter.fallback);
  const std::span<Node> items = given == nullptr ? items_of(fallback)
                                : parameter.takes_gradient
                                    ? items_of(*given, 1, "")
                                    : items_of(*given, parameter.fallback.size(), "");
  return {items.begin(), items.end()};
}

FieldFunction EquationSection::coefficients(const Problem& problem) const {
  if (entry_->field_parameters.empty()) return {};
  std::vector<std::pair<FieldFunction, std::size_t>> parts;
  bool depends_on_time = false;
  for (const FieldParameter& parameter : entry_->field_parameters) {
    FieldFunction part = formulas_->field(formulas_of(parameter));
    if (parameter.takes_gradient && table_.find(parameter.name) != nullptr) {
      part = gradient_of(part, problem);
    }
    depends_on_time |= part.depends_on_time;
    parts.emplace_back(part, parameter.fallback.size());
  }
  const auto evaluate = [parts](const Point& x, double time, std::span<double> values) {
    for (const auto& [part, count] : parts) {
      part.evaluate(x, time, values.first(count));
      values = values.subspan(count);
    }
  };
  return {evaluate, depends_on_time};
}

int EquationSection::gradient_size() const {
  const std::vector<FieldParameter>& fields = entry_->field_parameters;
  const bool is_gradient = !fields.empty() && fields.front().takes_gradient &&
                           table_.find(fields.front().name) != nullptr;
  return is_gradient ? static_cast<int>(fields.front().fallback.size()) : 0;
}

std::vector<Node> EquationSection::coefficient_sources() const {
  std::vector<Node> sources;
  for (const FieldParameter& parameter : entry_->field_parameters) {
    const std::vector<Node> formulas = formulas_of(parameter);
    for (std::size_t i = 0; i < parameter.fallback.size(); ++i) {
      sources.push_back(formulas[std::min(i, formulas.size() - 1)]);
    }
  }
  return sources;
}

Field EquationSection::gravity() const {
  Node* given = takes_gravity(*entry_) ? table_.find("gravity") : nullptr;
  if (given == nullptr) return {};
  const std::span<Node> items = items_of(*given, entry_->dimension, "axis");
  const std::vector<Node> sources(items.begin(), items.end());
  return {sources, formulas_->field(sources)};
}

}  // namespace crkfr::app::detail
