#include "input/limits.hpp"
#include "input/typed/physics.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace crkfr::app::detail {
namespace {

/// Reads the keys of one custom equation.
class CustomReader {
 public:
  CustomReader(const Table& table, int dimension, Formulas& formulas, Graph& graph)
      : table_(table), formulas_(formulas), graph_(graph) {
    equation_.axes.resize(dimension);
  }

  CustomEquation read() {
    read_variables();
    if (Node* primitive = table_.find("primitive")) {
      read_conversions(*primitive);
    } else if (const Node* conserved = table_.find("conserved")) {
      conserved->refuse("this inverts 'primitive', which is missing");
    }
    read_fluxes();
    if (Node* product = table_.find("nonconservative")) read_product(*product);
    if (Node* positive = table_.find("positive")) read_positive(*positive);
    if (Node* scales = table_.find("scales")) read_scales(*scales);
    if (Node* walls = table_.find("walls")) read_walls(*walls);
    find_fields();
    return equation_;
  }

 private:
  /// Makes `names` the variables of a state.
  [[nodiscard]] Bindings state_of(const Names& names) const {
    Bindings bindings{.has_state = true};
    for (int v = 0; v < std::ssize(names); ++v) {
      formulas_.declare_variable(names[v]);
      bindings.terms[names[v]] = graph_.leaf(Op::variable, v);
    }
    return bindings;
  }

  /// In one dimension the outer brackets may be left out.
  [[nodiscard]] std::span<Node> rows_of(Node& node) const {
    const bool is_nested = !node.items.empty() && node.items.front().is(Node::Kind::list);
    if (equation_.axes.size() == 1 && !is_nested) return {&node, 1};
    return items_of(node, equation_.axes.size(), "axis");
  }

  Terms terms_of(std::span<Node> nodes, Bindings& bindings) const {
    Terms terms;
    for (const Node& node : nodes) terms.add(node, formulas_.term(node, graph_, bindings));
    return terms;
  }

  Terms by_variable(Node& row) {
    return terms_of(items_of(row, equation_.conserved.size(), "variable"), of_conserved_);
  }

  /// The solver converts states without their place.
  void require_uniform(const Terms& terms) const {
    for (std::size_t i = 0; i < terms.ids.size(); ++i) {
      if ((graph_[terms.ids[i]].varies & (varies::in_space | varies::in_time)) != 0) {
        refuse_formula(terms.sources[i], "this formula cannot depend on position or time");
      }
    }
  }

  void read_variables() {
    Node& list = table_.required("variables");
    const std::span<Node> items = items_of(list);
    if (items.empty() || items.size() > limits::variables) {
      list.refuse(fmt::format("an equation has from 1 to {} variables", limits::variables));
    }
    for (Node& item : items) {
      if (!item.is(Node::Kind::text)) item.refuse("expected a name in quotes");
      item.text = std::string(trimmed(item.text));
      require_variable_name(item.text, item, equation_.conserved);
      equation_.conserved.push_back(item.text);
    }
    equation_.primitive = equation_.conserved;
    of_conserved_ = state_of(equation_.conserved);
    of_primitive_ = of_conserved_;
  }

  void read_conversions(Node& primitive) {
    const Names& conserved = equation_.conserved;
    std::erase_if(primitive.items, [](const Node& item) { return item.is(Node::Kind::unset); });
    if (!primitive.is(Node::Kind::table) || primitive.items.size() != conserved.size()) {
      primitive.refuse(fmt::format(
          R"(expected a table of {} variables with their formulas, as in {{ h = "h", v = "m/h" }})",
          conserved.size()));
    }
    Names& names = equation_.primitive;
    names.clear();
    for (const Node& item : primitive.items) {
      require_variable_name(item.key, item, names);
      names.push_back(item.key);
      of_conserved_.derived[item.key] = item;
    }
    of_primitive_ = state_of(names);
    equation_.to_primitive = terms_of(primitive.items, of_conserved_);
    for (std::size_t v = 0; v < names.size(); ++v) {
      const auto [bound, is_new] =
          of_conserved_.terms.emplace(names[v], equation_.to_primitive.ids[v]);
      if (std::ranges::count(conserved, names[v]) > 0 &&
          bound->second != equation_.to_primitive.ids[v]) {
        primitive.items[v].refuse("a conserved variable has this name, so this must be \"" +
                                  names[v] + "\"");
      }
    }

    if (table_.find("conserved") == nullptr) {
      primitive.refuse(R"(also give the way back, as in conserved = { m = "h*v" })");
    }
    const Table inverse(table_.required("conserved"), conserved, "variable");
    std::vector<Node> sources;
    for (const std::string& name : conserved) {
      const bool is_shared = std::ranges::count(names, name) > 0;
      sources.push_back(is_shared ? inverse.with_default(name, Node::of(name))
                                  : inverse.required(name));
      of_primitive_.derived[name] = sources.back();
    }
    equation_.to_conserved = terms_of(sources, of_primitive_);
    require_uniform(equation_.to_primitive);
    require_uniform(equation_.to_conserved);
  }

  void read_fluxes() {
    const std::span<Node> rows = rows_of(table_.required("flux"));
    for (std::size_t d = 0; d < rows.size(); ++d) equation_.axes[d].flux = by_variable(rows[d]);
    equation_.wave_speeds =
        terms_of(items_of(table_.required("wave_speed"), rows.size(), "axis"), of_conserved_);
  }

  void read_product(Node& node) {
    const std::span<Node> rows = rows_of(node);
    for (std::size_t d = 0; d < rows.size(); ++d) {
      CustomEquation::Direction& axis = equation_.axes[d];
      of_conserved_.differentiated = &axis.differentiated;
      axis.product = by_variable(rows[d]);
      for (std::size_t v = 0; v < axis.product.ids.size(); ++v) {
        if (graph_.is_linear_in_changes(axis.product.ids[v])) continue;
        axis.product.sources[v].refuse(
            "expected 0, or a sum of terms with one factor d(...) each, as in \"g*h*d(h + b)\"; "
            "a term without a derivative belongs in [source]");
      }
    }
    of_conserved_.differentiated = nullptr;
  }

  void read_positive(Node& list) {
    const std::span<Node> items = items_of(list);
    if (items.size() > limits::constraints) {
      list.refuse(fmt::format("more quantities than the limit of {}", limits::constraints));
    }
    equation_.positive = terms_of(items, of_conserved_);
    for (std::size_t k = 0; k < items.size(); ++k) {
      if ((graph_[equation_.positive.ids[k]].varies & varies::with_state) == 0) {
        items[k].refuse("expected a variable, or a formula of the variables");
      }
      const std::string name(trimmed(items[k].text));
      equation_.constraints.push_back(formulas_.knows(name) ? name
                                                            : fmt::format("positive_{}", k + 1));
    }
  }

  void read_scales(Node& node) {
    const Table table(node, equation_.primitive, "variable");
    for (const std::string& name : equation_.primitive) {
      const Node* given = table.find(name);
      const bool is_positive = std::ranges::count(equation_.constraints, name) > 0;
      // No change matters beside so large a size, which a float can still hold.
      const TermId id = given != nullptr ? formulas_.term(*given, graph_, of_primitive_)
                        : is_positive    ? of_primitive_.terms.at(name)
                                         : graph_.literal(0x1p120);
      equation_.scales.add(given != nullptr ? *given : node, id);
    }
    require_uniform(equation_.scales);
  }

  void read_walls(Node& node) {
    const std::span<Node> rows = rows_of(node);
    for (std::size_t d = 0; d < rows.size(); ++d) {
      for (Node& item : items_of(rows[d])) {
        equation_.axes[d].flips.push_back(
            static_cast<int>(choice(item, equation_.conserved, "variable")));
      }
    }
    equation_.walls = node;
    find_vectors();
  }

  /// The k-th variables of all axes form a vector, unless one stands twice, as a tensor's do.
  void find_vectors() {
    VectorVariables vectors(equation_.axes.front().flips.size());
    std::set<int> seen;
    for (const CustomEquation::Direction& axis : equation_.axes) {
      if (axis.flips.size() != vectors.size()) return;
      for (std::size_t k = 0; k < vectors.size(); ++k) {
        if (!seen.insert(axis.flips[k]).second) return;
        vectors[k].push_back(axis.flips[k]);
      }
    }
    equation_.vectors = vectors;
  }

  void find_fields() {
    TermIds all = equation_.wave_speeds.ids;
    const auto add = [&](const TermIds& ids) { all.insert(all.end(), ids.begin(), ids.end()); };
    add(equation_.positive.ids);
    for (const CustomEquation::Direction& axis : equation_.axes) {
      add(axis.flux.ids);
      add(axis.product.ids);
      add(axis.differentiated);
    }
    equation_.fields = graph_.fields_in(all);
  }

  const Table& table_;
  Formulas& formulas_;
  Graph& graph_;
  CustomEquation equation_;
  Bindings of_conserved_;
  Bindings of_primitive_;
};

}  // namespace

const Names& custom_keys() {
  static const Names keys{"variables",       "flux",     "wave_speed",
                          "nonconservative", "positive", "primitive",
                          "conserved",       "scales",   "walls"};
  return keys;
}

CustomEquation read_custom(const Table& table, int dimension, Formulas& formulas, Graph& graph) {
  return CustomReader(table, dimension, formulas, graph).read();
}

EquationInfo describe(const CustomEquation& equation, const Graph& graph) {
  EquationInfo info{.conserved = equation.conserved,
                    .primitive = equation.primitive,
                    .zero_by_default = equation.primitive,
                    .auxiliary = {},
                    .constraints = equation.constraints,
                    .has_walls = equation.walls.has_value(),
                    .coefficients = static_cast<int>(equation.fields.size())};
  std::erase_if(info.zero_by_default, [&](const std::string& name) {
    return std::ranges::count(equation.constraints, name) > 0;
  });
  const auto conversion = [&](const Terms& terms) {
    return [tape = graph.tape(terms.ids)](std::span<const double> from) {
      return tape.results.empty() ? std::vector(from.begin(), from.end())
                                  : tape.evaluate({.variables = from});
    };
  };
  info.to_conserved = conversion(equation.to_conserved);
  info.to_primitive = conversion(equation.to_primitive);
  info.wave_speed = [tape = graph.tape(equation.wave_speeds.ids, equation.fields,
                                       static_cast<int>(equation.conserved.size()))](
                        int axis, std::span<const double> state) {
    return std::abs(tape.evaluate({.variables = state})[axis]);
  };
  return info;
}

}  // namespace crkfr::app::detail
