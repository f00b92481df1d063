#pragma once

#include "input/typed/physics.hpp"
#include "input/typed/unsteady.hpp"

namespace crkfr::app::detail {

/// Reads the parts of a case that need a command of their own, and decides what to build.
/// `read_case` calls the members in their order.
class DemandReader {
 public:
  DemandReader(const EquationSection& section, Formulas& formulas)
      : section_(section), formulas_(formulas) {}

  /// The equation as its parameters, its formulas or its tracers make it.
  EquationInfo read_equation(const ParameterValues& parameters);

  /// `formula` is refinement.indicator, or null.
  void read_indicator(const Node* formula, const EquationInfo& equation);

  /// A stiff source makes the equation stiff.
  void read_source(Node& section, EquationInfo& equation);

  /// Tries what was typed on the initial data, and gives `checked.request` all that it takes.
  /// `formulas_key` is scheme.formulas.
  void complete(Case& checked, const Field& initial, const GivenFunctions& given,
                Node& formulas_key, const FormulaChecker& points);

 private:
  /// Notes the first key that needs a compiler.
  void need(const Node& key);
  [[nodiscard]] TermIds typed_fields() const;
  void adapt_entry(RunRequest& request, const EquationInfo& equation) const;
  void plan(Case& checked, const GivenFunctions& given, Node& formulas_key, double steps);

  const EquationSection& section_;
  Formulas& formulas_;
  Graph graph_;
  std::optional<CustomEquation> custom_;
  int tracers_ = 0;
  std::optional<Source> source_;
  Terms indicator_;
  std::optional<Node> need_;
};

}  // namespace crkfr::app::detail
