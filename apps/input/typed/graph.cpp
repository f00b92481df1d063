#include "input/typed/graph.hpp"

#include <algorithm>
#include <cmath>

namespace crkfr::app::detail {
namespace {

using Operands = std::array<double, 3>;

double result_of(const Term& term, const Operands& operands) {
  const auto [a, b, c] = operands;
  const auto number = [](bool truth) { return truth ? 1.0 : 0.0; };
  // clang-format off
  switch (term.op) {
    case Op::negate: return -a;
    case Op::add: return a + b;
    case Op::subtract: return a - b;
    case Op::multiply: return a * b;
    case Op::divide: return a / b;
    case Op::call: return elementary_functions()[term.index].evaluate(a, b);
    case Op::select: return a != 0 ? b : c;
    case Op::less: return number(a < b);
    case Op::less_equal: return number(a <= b);
    case Op::equal: return number(a == b);
    case Op::not_equal: return number(a != b);
    case Op::both: return number(a != 0 && b != 0);
    case Op::either: return number(a != 0 || b != 0);
    default: return term.value;
  }
  // clang-format on
}

Operands operands_of(const Term& term, const std::vector<double>& values) {
  Operands operands{};
  for (std::size_t i = 0; i < operands.size() && term.operands[i] != no_term; ++i) {
    operands[i] = values[term.operands[i]];
  }
  return operands;
}

std::vector<double> values_of(const std::vector<Term>& terms, const Arguments& at) {
  const std::array coordinates{at.x[0], at.x[1], at.x[2], at.time};
  std::vector<double> values;
  values.reserve(terms.size());
  for (const Term& term : terms) {
    values.push_back(term.op == Op::coordinate  ? coordinates[term.index]
                     : term.op == Op::variable  ? at.variables[term.index]
                     : term.op == Op::primitive ? at.primitive[term.index]
                     : term.op == Op::change    ? at.changes[term.index]
                                                : result_of(term, operands_of(term, values)));
  }
  return values;
}

/// By a central difference of this one function, whose step needs no knowledge of units.
double slope_of_call(const Term& term, const Operands& at, const Operands& slopes) {
  double total = 0;
  for (std::size_t i = 0; i < at.size(); ++i) {
    if (slopes[i] == 0) continue;
    const double step = 1e-6 * (at[i] == 0 ? 1e-6 : at[i]);
    Operands above = at;
    Operands below = at;
    above[i] += step;
    below[i] -= step;
    total += slopes[i] * (result_of(term, above) - result_of(term, below)) / (2 * step);
  }
  return total;
}

double slope_of(const Term& term, const Operands& at, const Operands& slopes) {
  if (term.op == Op::multiply) return slopes[0] * at[1] + at[0] * slopes[1];
  if (term.op == Op::divide) return (slopes[0] - at[0] / at[1] * slopes[1]) / at[1];
  if (term.op == Op::call) return slope_of_call(term, at, slopes);
  if (term.op == Op::select) return at[0] != 0 ? slopes[1] : slopes[2];
  return term.op < Op::negate || term.is_truth() ? 0 : result_of(term, slopes);
}

std::vector<double> picked(const std::vector<double>& values, const TermIds& ids) {
  std::vector<double> result;
  result.reserve(ids.size());
  for (const TermId id : ids) result.push_back(values[id]);
  return result;
}

bool is_field(const Term& term) {
  return term.varies != 0 && term.varies < varies::with_state;
}

/// The terms that `results` need, in order. Nothing is sought beyond one for which `ends` holds.
template <class Ends>
TermIds needed_terms(const std::vector<Term>& terms, const TermIds& results, const Ends& ends) {
  std::vector<bool> needed(terms.size());
  for (const TermId id : results) needed[id] = true;
  TermIds ids;
  for (auto id = static_cast<TermId>(terms.size()) - 1; id >= 0; --id) {
    if (!needed[id]) continue;
    ids.push_back(id);
    if (terms[id].varies == 0 || ends(id)) continue;
    for (const TermId operand : terms[id].operands) {
      if (operand != no_term) needed[operand] = true;
    }
  }
  std::ranges::reverse(ids);
  return ids;
}

}  // namespace

std::span<const ElementaryFunction> elementary_functions() {
#define CRKFR_UNARY(name)                                \
  ElementaryFunction {                                   \
#name, [](double a, double) { return std::name(a); } \
  }
#define CRKFR_BINARY(name)                                    \
  ElementaryFunction {                                        \
#name, [](double a, double b) { return std::name(a, b); } \
  }
  static const std::array functions{
      CRKFR_UNARY(abs),    CRKFR_UNARY(sqrt),  CRKFR_UNARY(cbrt),  CRKFR_UNARY(exp),
      CRKFR_UNARY(log),    CRKFR_UNARY(log2),  CRKFR_UNARY(log10), CRKFR_UNARY(floor),
      CRKFR_UNARY(erf),    CRKFR_UNARY(sin),   CRKFR_UNARY(cos),   CRKFR_UNARY(tan),
      CRKFR_UNARY(asin),   CRKFR_UNARY(acos),  CRKFR_UNARY(atan),  CRKFR_UNARY(sinh),
      CRKFR_UNARY(cosh),   CRKFR_UNARY(tanh),  CRKFR_UNARY(asinh), CRKFR_UNARY(acosh),
      CRKFR_UNARY(atanh),  CRKFR_BINARY(pow),  CRKFR_BINARY(min),  CRKFR_BINARY(max),
      CRKFR_BINARY(atan2), CRKFR_BINARY(hypot)};
#undef CRKFR_UNARY
#undef CRKFR_BINARY
  return functions;
}

std::vector<double> Tape::evaluate(const Arguments& at) const {
  return picked(values_of(terms, at), results);
}

std::vector<double> Tape::slopes(const Arguments& at, int variable) const {
  const std::vector<double> values = values_of(terms, at);
  std::vector<double> all;
  all.reserve(terms.size());
  for (const Term& term : terms) {
    const bool is_seed = term.op == Op::variable && term.index == variable;
    all.push_back(is_seed ? 1 : slope_of(term, operands_of(term, values), operands_of(term, all)));
  }
  return picked(all, results);
}

TermId Graph::constant(double value) {
  terms_.push_back({.value = value});
  return static_cast<TermId>(terms_.size()) - 1;
}

TermId Graph::literal(double value) {
  const auto [place, is_new] = literals_.emplace(value, static_cast<TermId>(terms_.size()));
  if (is_new) terms_.push_back({.op = Op::literal, .value = value});
  return place->second;
}

TermId Graph::leaf(Op op, int index) {
  const unsigned with = op == Op::change       ? varies::with_change
                        : op != Op::coordinate ? varies::with_state
                        : index == 3           ? varies::in_time
                                               : varies::in_space;
  return shared({.op = op, .index = index, .varies = with});
}

TermId Graph::shared(Term term) {
  const auto [place, is_new] = known_.emplace(std::tuple(term.op, term.index, term.operands),
                                              static_cast<TermId>(terms_.size()));
  if (!is_new) return place->second;
  Operands values{};
  for (std::size_t i = 0; i < values.size() && term.operands[i] != no_term; ++i) {
    term.varies |= terms_[term.operands[i]].varies;
    values[i] = terms_[term.operands[i]].value;
  }
  if (term.varies == 0) term.value = result_of(term, values);
  terms_.push_back(term);
  return place->second;
}

TermId Graph::truth(TermId id) {
  return terms_[id].is_truth() ? id : apply(Op::not_equal, id, literal(0));
}

TermId Graph::quotient(TermId numerator, TermId denominator) {
  const Term below = terms_[denominator];
  if (below.op == Op::multiply && below.varies >= varies::with_state) {
    const auto [a, b, unused] = below.operands;
    if (terms_[a].varies == 0 || terms_[b].varies == 0 || terms_[a].op == Op::variable) {
      return quotient(quotient(numerator, a), b);
    }
  }
  const TermId one = literal(1);
  const TermId reciprocal = shared({.op = Op::divide, .operands = {one, denominator, no_term}});
  return apply(Op::multiply, numerator, reciprocal);
}

TermId Graph::apply(Op op, TermId a, TermId b, TermId c) {
  if (op == Op::divide && (terms_[a].varies | terms_[b].varies) >= varies::with_state) {
    return quotient(a, b);
  }
  if (op == Op::select || op == Op::both || op == Op::either) a = truth(a);
  if (op == Op::both || op == Op::either) b = truth(b);
  if ((op == Op::add || op == Op::multiply) && b < a) std::swap(a, b);
  return shared({.op = op, .operands = {a, b, c}});
}

std::optional<TermId> Graph::call(std::string_view name, TermId a, TermId b) {
  const std::span functions = elementary_functions();
  const auto found = std::ranges::find(functions, name, &ElementaryFunction::name);
  if (found == functions.end()) return {};
  return shared({.op = Op::call,
                 .index = static_cast<int>(found - functions.begin()),
                 .operands = {a, b, no_term}});
}

bool Graph::uses_time(const TermIds& ids) const {
  return std::ranges::any_of(ids,
                             [&](TermId id) { return (terms_[id].varies & varies::in_time) != 0; });
}

TermIds Graph::fields_in(const TermIds& results) const {
  enum class Need { never, in_a_branch, always };
  std::vector<Need> needs(terms_.size(), Need::never);
  for (const TermId id : results) needs[id] = Need::always;
  TermIds fields;
  for (auto id = static_cast<TermId>(terms_.size()) - 1; id >= 0; --id) {
    const Term& term = terms_[id];
    if (needs[id] == Need::never) continue;
    if (is_field(term) && (needs[id] == Need::always || term.op == Op::coordinate)) {
      fields.push_back(id);
      continue;
    }
    for (std::size_t i = 0; i < term.operands.size() && term.operands[i] != no_term; ++i) {
      Need& need = needs[term.operands[i]];
      need = std::max(need, term.op == Op::select && i > 0 ? Need::in_a_branch : needs[id]);
    }
  }
  return fields;
}

Tape Graph::tape(const TermIds& results, const TermIds& fields, int first_field) const {
  const auto is_given = [&](TermId id) { return std::ranges::count(fields, id) > 0; };
  Tape tape;
  std::map<TermId, TermId> places{{no_term, no_term}};
  for (const TermId id : needed_terms(terms_, results, is_given)) {
    Term term = terms_[id];
    if (is_given(id)) {
      const auto position = static_cast<int>(std::ranges::find(fields, id) - fields.begin());
      term = {.op = Op::variable, .index = first_field + position, .varies = term.varies};
    } else if (term.varies == 0 && term.op != Op::literal) {
      term = {.index = id, .value = term.value};
    }
    for (TermId& operand : term.operands) operand = places.at(operand);
    places[id] = static_cast<TermId>(tape.terms.size());
    tape.terms.push_back(term);
  }
  for (const TermId id : results) tape.results.push_back(places.at(id));
  return tape;
}

bool Graph::is_linear(TermId result, unsigned unknowns, unsigned factors,
                      bool allows_offset) const {
  std::vector<bool> linear(terms_.size());
  const auto is_factor = [&](TermId id) { return (terms_[id].varies & ~factors) == 0; };
  for (const TermId id : needed_terms(terms_, {result}, [](TermId) { return false; })) {
    const Term& term = terms_[id];
    const auto [a, b, c] = term.operands;
    if ((term.varies & unknowns) == 0) {
      linear[id] = allows_offset || (term.varies == 0 && term.value == 0);
    } else if (term.op < Op::negate) {
      linear[id] = true;
    } else if (term.op == Op::negate || term.op == Op::add || term.op == Op::subtract) {
      linear[id] = linear[a] && (b == no_term || linear[b]);
    } else if (term.op == Op::multiply) {
      linear[id] = (linear[a] && is_factor(b)) || (linear[b] && is_factor(a));
    } else if (term.op == Op::select) {
      linear[id] = is_factor(a) && linear[b] && linear[c];
    }
  }
  return linear[result];
}

bool Graph::is_linear_in_state(TermId result) const {
  return is_linear(result, varies::with_state, 0, true);
}

bool Graph::is_linear_in_changes(TermId result) const {
  return is_linear(result, varies::with_change, ~varies::with_change, false);
}

}  // namespace crkfr::app::detail
