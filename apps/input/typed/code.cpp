#include "input/typed/code.hpp"

#include "input/names.hpp"

#include <fmt/format.h>

namespace crkfr::app::detail {
namespace {

bool is_fixed(const Term& term) {
  return term.op == Op::constant || term.op == Op::literal;
}

const char* sign_of(Op op) {
  // clang-format off
  switch (op) {
    case Op::add: return "+";
    case Op::subtract: return "-";
    case Op::multiply: return "*";
    case Op::divide: return "/";
    case Op::less: return "<";
    case Op::less_equal: return "<=";
    case Op::equal: return "==";
    case Op::not_equal: return "!=";
    case Op::both: return "&&";
    default: return "||";
  }
  // clang-format on
}

}  // namespace

std::string CodeWriter::number(const Term& term) {
  if (term.op == Op::literal) return fmt::format("{:a}", term.value);
  const auto [slot, is_new] = slots_.emplace(term.index, numbers_.size());
  if (is_new) numbers_.push_back(term.value);
  return fmt::format("c[{}]", slot->second);
}

std::string CodeWriter::value_of(const Tape& tape, TermId id) {
  const Term& term = tape.terms[id];
  if (is_fixed(term)) return "T(" + number(term) + ")";
  return term.is_truth() ? fmt::format("select(a{}, T(1), T(0))", id) : fmt::format("a{}", id);
}

std::string CodeWriter::expression(const Tape& tape, const Term& term, bool is_tolerant) {
  const auto value = [&](int i) { return value_of(tape, term.operands.at(i)); };
  // A truth that is a constant or a field comes as a number, and a field may be interpolated.
  const auto truth = [&](int i) {
    const TermId id = term.operands.at(i);
    return tape.terms[id].is_truth() ? fmt::format("a{}", id) : "(" + value(i) + " > T(0.5))";
  };
  const auto infix = [&](const auto& operand) {
    const std::string left = operand(0);
    return fmt::format("{} {} {}", left, sign_of(term.op), operand(1));
  };

  // clang-format off
  switch (term.op) {
    case Op::coordinate: return fmt::format("x[{}]", term.index);
    case Op::variable: return fmt::format("u[{}]", term.index);
    case Op::primitive: return fmt::format("w[{}]", term.index);
    case Op::change: return fmt::format("dg[{}]", term.index);
    case Op::negate: return "-" + value(0);
    case Op::both: case Op::either: return infix(truth);
    case Op::select: return "select(" + joined({truth(0), value(1), value(2)}) + ")";
    case Op::call: break;
    default: return infix(value);
  }
  // clang-format on
  const std::string_view name = elementary_functions()[term.index].name;
  const std::string first = value(0);
  if (term.operands[1] == no_term) {
    return is_tolerant && name == "sqrt" ? "sqrt(abs(" + first + "))"
                                         : fmt::format("{}({})", name, first);
  }
  const Term& second = tape.terms[term.operands[1]];
  if (name == "pow" && is_fixed(second)) {
    return fmt::format("{}({}, {})", is_tolerant ? "tolerant_power" : "power", first,
                       number(second));
  }
  return fmt::format("{}({}, {})", name == "pow" ? "power" : name, first, value(1));
}

std::string CodeWriter::statements(const Tape& tape, bool is_tolerant) {
  std::string text;
  for (std::size_t id = 0; id < tape.terms.size(); ++id) {
    const Term& term = tape.terms[id];
    if (is_fixed(term)) continue;
    text += fmt::format("    const {} a{} = {};\n", term.is_truth() ? "auto" : "T", id,
                        expression(tape, term, is_tolerant));
  }
  Names results;
  for (const TermId id : tape.results) results.push_back(value_of(tape, id));
  return text + "    return {" + joined(results) + "};\n";
}

}  // namespace crkfr::app::detail
