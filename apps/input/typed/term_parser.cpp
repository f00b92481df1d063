#include "input/typed/term_parser.hpp"

#include <algorithm>
#include <cstdlib>
#include <utility>

namespace crkfr::app::detail {
namespace {

struct Infix {
  std::string_view sign;
  int precedence;
  Op op;
  bool swaps = false;
};

/// As muparser ranks them.
constexpr std::array<Infix, 12> infixes{{{"||", 1, Op::either},
                                         {"&&", 2, Op::both},
                                         {"<", 3, Op::less},
                                         {"<=", 3, Op::less_equal},
                                         {">", 3, Op::less, true},
                                         {">=", 3, Op::less_equal, true},
                                         {"==", 3, Op::equal},
                                         {"!=", 3, Op::not_equal},
                                         {"+", 4, Op::add},
                                         {"-", 4, Op::subtract},
                                         {"*", 5, Op::multiply},
                                         {"/", 5, Op::divide}}};

class TermParser {
 public:
  TermParser(const std::vector<Token>& tokens, const Node& node, Graph& graph,
             const Bindings& bindings)
      : rest_(tokens), node_(&node), graph_(&graph), bindings_(&bindings) {}

  TermId whole() {
    const TermId result = choice();
    if (!rest_.empty()) refuse_formula(*node_, "unexpected " + in_quotes(rest_.front().text));
    return result;
  }

 private:
  const Token& take() {
    if (rest_.empty()) refuse_formula(*node_, "the formula ends too early");
    return std::exchange(rest_, rest_.subspan(1)).front();
  }

  bool takes(std::string_view sign) {
    const bool is_next = !rest_.empty() && rest_.front().text == sign;
    if (is_next) take();
    return is_next;
  }

  void expect(std::string_view sign) {
    if (!takes(sign)) refuse_formula(*node_, in_quotes(sign) + " is missing");
  }

  TermId choice() {
    const TermId condition = infix(1);
    if (!takes("?")) return condition;
    const TermId yes = choice();
    expect(":");
    const TermId no = choice();
    return graph_->apply(Op::select, condition, yes, no);
  }

  TermId infix(int least) {
    TermId left = signed_power();
    while (!rest_.empty()) {
      const auto found = std::ranges::find(infixes, rest_.front().text, &Infix::sign);
      if (found == infixes.end() || found->precedence < least) break;
      take();
      const TermId right = infix(found->precedence + 1);
      left = found->swaps ? graph_->apply(found->op, right, left)
                          : graph_->apply(found->op, left, right);
    }
    return left;
  }

  TermId signed_power() {
    if (takes("+")) return signed_power();
    if (takes("-")) return graph_->apply(Op::negate, signed_power());
    const TermId base = operand();
    if (!takes("^")) return base;
    const std::size_t tokens_left = rest_.size();
    const bool is_number = tokens_left > 0 && rest_.front().kind == Token::Kind::number;
    const TermId exponent = signed_power();
    const bool is_plain = tokens_left - rest_.size() == 1 && is_number;
    return is_plain ? plain_power(base, exponent) : call("pow", {base, exponent});
  }

  /// The exponents 2, 3 and 4, written as such, belong to the structure.
  TermId plain_power(TermId base, TermId exponent) {
    const double value = (*graph_)[exponent].value;
    if (value != 2 && value != 3 && value != 4) return call("pow", {base, exponent});
    const TermId square = graph_->apply(Op::multiply, base, base);
    return value == 2 ? square : graph_->apply(Op::multiply, square, value == 3 ? base : square);
  }

  TermId operand() {
    const Token& token = take();
    if (token.kind == Token::Kind::name) return bindings_->terms.at(token.text);
    if (token.kind == Token::Kind::number) {
      return graph_->constant(std::strtod(token.text.c_str(), nullptr));
    }
    const bool is_call = token.kind == Token::Kind::function;
    if (is_call) expect("(");
    TermIds arguments{choice()};
    while (takes(",")) arguments.push_back(choice());
    expect(")");
    return is_call ? call(token.text, arguments) : arguments.front();
  }

  TermId derivative(TermId of) {
    if (((*graph_)[of].varies & varies::with_change) != 0) {
      refuse_formula(*node_, "d() cannot hold another d(); there are no second derivatives");
    }
    TermIds& all = *bindings_->differentiated;
    const auto index = static_cast<int>(std::ranges::find(all, of) - all.begin());
    if (index == std::ssize(all)) all.push_back(of);
    return graph_->leaf(Op::change, index);
  }

  /// Of the functions that take any number of arguments.
  TermId fold(const std::string& name, const TermIds& arguments) {
    TermId result = arguments.front();
    for (const TermId next : std::span(arguments).subspan(1)) {
      result = name == "sum" || name == "avg" ? graph_->apply(Op::add, result, next)
                                              : graph_->call(name, result, next).value();
    }
    if (name != "avg") return result;
    return graph_->apply(Op::divide, result,
                         graph_->literal(static_cast<double>(arguments.size())));
  }

  TermId call(const std::string& name, const TermIds& arguments) {
    Graph& g = *graph_;
    const TermId a = arguments.front();
    const TermId b = arguments.size() > 1 ? arguments[1] : no_term;
    if (name == derivative_name) return derivative(a);
    if (name == "min" || name == "max" || name == "sum" || name == "avg") {
      return fold(name, arguments);
    }
    if (name == "ceil") return g.apply(Op::negate, call("floor", {g.apply(Op::negate, a)}));
    if (name == "rint") return call("floor", {g.apply(Op::add, a, g.literal(0.5))});
    if (name == "mod") {
      const TermId times = call("floor", {g.apply(Op::divide, a, b)});
      return g.apply(Op::subtract, a, g.apply(Op::multiply, b, times));
    }
    if (name == "sign") {
      const TermId above = g.apply(Op::less, g.literal(0), a);
      return g.apply(Op::subtract, above, g.apply(Op::less, a, g.literal(0)));
    }
    const std::optional<TermId> term = g.call(name == "ln" ? "log" : name, a, b);
    if (!term) refuse_formula(*node_, "the function '" + name + "' cannot be compiled");
    return *term;
  }

  std::span<const Token> rest_;
  const Node* node_;
  Graph* graph_;
  const Bindings* bindings_;
};

}  // namespace

TermId parse_terms(const std::vector<Token>& tokens, const Node& node, Graph& graph,
                   const Bindings& bindings) {
  return TermParser(tokens, node, graph, bindings).whole();
}

}  // namespace crkfr::app::detail
