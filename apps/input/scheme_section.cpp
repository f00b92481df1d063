#include "input/sections.hpp"
#include "input/text.hpp"

#include <crkfr/kernels/detail/stages/bed_tableau.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace crkfr::app::detail {
namespace {

/// `names` are in the order of the enumerators.
template <class Enum>
void read_choice(const Table& table, const std::string& key, const Names& names, Enum& value) {
  Node& node = table.with_default(key, Node::of(names.at(static_cast<std::size_t>(value))));
  value = static_cast<Enum>(choice(node, names, "choice"));
}

/// Turns a name as papers print it, such as "IMEX-SSP3(4,3,3)", into ours.
std::string short_name(const std::string& printed) {
  std::string name = folded(printed);
  std::erase_if(name, [](char c) { return c == '_' || c == '(' || c == ')' || c == ','; });
  if (name != "imex111") replace_all(name, "imex", "");
  // The digit before the parenthesis matters: SSP3(3,3,2) is another method than SSP2(3,3,2).
  if (name == "ssp3433" || name == "ssp2222" || name == "ssp2332") name.erase(3, 1);
  return name;
}

std::vector<double> read_numbers(Node& list, Formulas& formulas) {
  std::vector<double> numbers;
  for (const Node& item : items_of(list)) numbers.push_back(formulas.number(item));
  return numbers;
}

Butcher read_butcher(const Table& table, const std::string& prefix, Formulas& formulas) {
  Butcher part;
  for (Node& row : items_of(table.required(prefix + "a"))) {
    if (!row.is(Node::Kind::list)) row.refuse("expected a row in [brackets], which may be empty");
    part.a.push_back(read_numbers(row, formulas));
  }
  part.b = read_numbers(table.required(prefix + "b"), formulas);
  return part;
}

Tableau read_own_tableau(Node& node, Formulas& formulas) {
  const Table table(node, {"name", "a", "b", "implicit_a", "implicit_b", "order"});
  const Node& name = table.with_default("name", Node::of("custom"));
  // The stable step of a built-in tableau is looked up by its name.
  if (!name.is(Node::Kind::text) || find_name(name.text, Tableau::names())) {
    name.refuse("expected a name in quotes that no built-in tableau has");
  }
  const Butcher explicit_part = read_butcher(table, "", formulas);
  const bool is_pair = table.find("implicit_a") != nullptr || table.find("implicit_b") != nullptr;
  const Butcher implicit_part =
      is_pair ? read_butcher(table, "implicit_", formulas) : explicit_part;
  Tableau tableau = blaming(node, [&] { return Tableau(name.text, explicit_part, implicit_part); });

  if (const Node* claim = table.find("order")) {
    constexpr std::int64_t highest_checked = 4;
    const std::int64_t order = formulas.whole(*claim, 1, max_stages);
    if (tableau.order() < std::min(order, highest_checked)) {
      claim->refuse(fmt::format("the coefficients meet the conditions for order {} only, not {}",
                                tableau.order(), order));
    }
  }
  return tableau;
}

Tableau read_tableau(Node& node, Formulas& formulas) {
  if (node.is(Node::Kind::table)) return read_own_tableau(node, formulas);
  const Names names = Tableau::names();
  if (find_name(short_name(node.text), names)) node.text = short_name(node.text);
  return Tableau::named(names[choice(node, names, "tableau")]);
}

std::vector<int> read_indicator(Node& node, const Names& conserved) {
  Names names = conserved;
  names.insert(names.end(), {"default", "conserved"});
  std::vector<int> variables;
  const auto add = [&](int variable) {
    if (std::ranges::count(variables, variable) == 0) variables.push_back(variable);
  };
  for (Node& item : items_of(node)) {
    const auto index = static_cast<int>(choice(item, names, "indicator variable"));
    if (item.text == "conserved") {
      for (int variable = 0; variable < std::ssize(conserved); ++variable) add(variable);
    } else {
      add(item.text == "default" ? equation_indicator : index);
    }
  }
  if (variables.empty()) node.refuse("needs at least one variable");
  return variables;
}

Limiter read_limiter(const Table& table, const EquationInfo& equation, Formulas& formulas) {
  Limiter limiter;
  read_choice(table, "kind", {"none", "blend", "subcell"}, limiter.kind);
  read_choice(table, "reconstruction", {"first_order", "muscl_hancock", "sharp"},
              limiter.reconstruction);
  const Node& alpha_max = table.with_default("alpha_max", Node::of(limiter.alpha_max));
  limiter.alpha_max = formulas.number(alpha_max);
  if (limiter.alpha_max < 0 || limiter.alpha_max > 1) {
    alpha_max.refuse(fmt::format("must be from 0 to 1, but is {}", limiter.alpha_max));
  }
  limiter.indicator_variables =
      read_indicator(table.with_default("indicator", Node::of("default")), equation.conserved);
  limiter.smooth_neighbours =
      flag(table.with_default("smooth_neighbours", Node::boolean(limiter.smooth_neighbours)));
  return limiter;
}

}  // namespace

Settings read_settings(const Table& scheme, const Table& limiter, const Table& time, int dimension,
                       const EquationInfo& equation, Formulas& formulas) {
  Settings settings;
  const auto read_count = [&](const std::string& key, int most, int& value) {
    value = static_cast<int>(formulas.whole(scheme.with_default(key, Node::of(value)), 0, most));
  };
  read_count("degree", max_degree, settings.degree);
  read_count("max_rejections", 1000, settings.max_rejections);
  read_count("team_size", 1024, settings.team_size);
  read_choice(scheme, "points", {"gauss", "lobatto"}, settings.points);
  read_choice(scheme, "face_flux", {"evaluate", "extrapolate"}, settings.face_flux);
  read_choice(scheme, "face_g", {"evaluate", "extrapolate"}, settings.face_g);
  settings.cfl_safety =
      formulas.positive(scheme.with_default("cfl_safety", Node::of(settings.cfl_safety)));
  if (const Node* cfl = scheme.find("cfl")) settings.cfl = formulas.positive(*cfl);
  if (const Node* max_dt = time.find("max_dt")) settings.max_dt = formulas.positive(*max_dt);
  Node* tableau = scheme.find("tableau");
  if (tableau != nullptr) settings.tableau = read_tableau(*tableau, formulas);
  settings.limiter = read_limiter(limiter, equation, formulas);
  settings = crkfr::detail::with_bed_tableau(settings, equation.has_bed, equation.is_stiff);

  settings = blaming(tableau != nullptr ? *tableau : scheme.node(),
                     [&] { return resolved(settings, dimension, equation.is_stiff); });
  if (settings.tableau) scheme.with_default("tableau", Node::of(settings.tableau->name()));
  if (settings.cfl) scheme.with_default("cfl", Node::of(*settings.cfl));
  return settings;
}

}  // namespace crkfr::app::detail
