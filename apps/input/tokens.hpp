#pragma once

#include "input/node.hpp"

#include <string>
#include <vector>

namespace crkfr::app::detail {

struct Token {
  /// A `function` is a name before an opening parenthesis.
  enum class Kind { number, name, function, punctuation };

  Kind kind;
  std::string text;
};

/// Splits the formula in `node` and respells its operators as muparser has them.
///
/// Refuses what muparser would accept with another meaning than the writer's: a decimal comma,
/// `=` for `==`, and `a < b < c`.
std::vector<Token> tokenize(const Node& node);

/// Throws InputError, quoting the formula.
[[noreturn]] void refuse_formula(const Node& node, const std::string& why);

}  // namespace crkfr::app::detail
