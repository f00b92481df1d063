#pragma once

#include "input/names.hpp"
#include "input/tokens.hpp"
#include "input/typed/graph.hpp"

#include <map>
#include <string>

namespace crkfr::app::detail {

/// The function that stands for the derivative along an axis in a non-conservative product.
inline constexpr const char* derivative_name = "d";

/// What names stand for while formulas are turned into terms.
struct Bindings {
  /// Grows by every name that gets looked up.
  std::map<std::string, TermId> terms{};
  /// Variables that other formulas give, as the primitive ones are given by the conserved.
  std::map<std::string, Node> derived{};
  /// Whether the formulas may use variables.
  bool has_state = false;
  /// Collects the arguments of d(). Where it is null, there is no such function.
  TermIds* differentiated = nullptr;
  /// The derived variables being looked up, outermost first.
  Names chain{};
};

/// Adds the formula of `node` to the graph. Its syntax has been checked, and its names are bound.
TermId parse_terms(const std::vector<Token>& tokens, const Node& node, Graph& graph,
                   const Bindings& bindings);

}  // namespace crkfr::app::detail
