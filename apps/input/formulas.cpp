#include "input/formulas.hpp"

#include "input/gridded/gridded_field.hpp"
#include "input/limits.hpp"
#include "input/tokens.hpp"

#include <fmt/format.h>
#include <muParser.h>

#include <algorithm>
#include <cmath>
#include <deque>
#include <map>
#include <numbers>
#include <optional>
#include <set>

namespace crkfr::app::detail {
namespace {

/// muparser's functions and a few more, without its constants, whose pi has 13 digits.
const mu::Parser& blank_parser() {
  static const mu::Parser blank = [] {
    mu::Parser parser;
    parser.ClearConst();
    parser.DefineFun(
        "floor", +[](double x) { return std::floor(x); });
    parser.DefineFun(
        "ceil", +[](double x) { return std::ceil(x); });
    parser.DefineFun(
        "cbrt", +[](double x) { return std::cbrt(x); });
    parser.DefineFun(
        "erf", +[](double x) { return std::erf(x); });
    parser.DefineFun(
        "pow", +[](double x, double y) { return std::pow(x, y); });
    parser.DefineFun(
        "hypot", +[](double x, double y) { return std::hypot(x, y); });
    parser.DefineFun(
        "mod", +[](double x, double y) { return x - y * std::floor(x / y); });
    return parser;
  }();
  return blank;
}

const Names& function_names() {
  static const Names names = [] {
    Names all;
    for (const auto& function : blank_parser().GetFunDef()) all.push_back(function.first);
    // Newer versions have random numbers, which would differ between ranks and restarts.
    std::erase(all, "rnd");
    return all;
  }();
  return names;
}

std::string explanation(const mu::ParserError& error) {
  const std::string token = in_quotes(trimmed(error.GetToken()));
  switch (error.GetCode()) {
    case mu::ecTOO_MANY_PARAMS:
      return "too many arguments for " + token + "; is there a decimal comma?";
    case mu::ecTOO_FEW_PARAMS:
      return "too few arguments for " + token;
    case mu::ecUNEXPECTED_VAL:
    case mu::ecUNEXPECTED_VAR:
    case mu::ecUNEXPECTED_FUN:
      return "an operator such as * is missing before " + token;
    case mu::ecUNASSIGNABLE_TOKEN:
      return "cannot read " + token + "; a number must be below 1.8e308";
    case mu::ecUNEXPECTED_EOF:
      return "the formula ends too early";
    case mu::ecMISSING_ELSE_CLAUSE:
    case mu::ecMISPLACED_COLON:
    case mu::ecUNEXPECTED_CONDITIONAL:
      return "a choice has the form 'condition ? a : b'";
    case mu::ecUNEXPECTED_OPERATOR:
    case mu::ecUNEXPECTED_PARENS:
    case mu::ecUNEXPECTED_ARG_SEP:
      return "unexpected " + token;
    default:
      return error.GetMsg();
  }
}

struct Symbol;

/// A formula whose names have been looked up.
struct Expression {
  /// In muparser's spelling.
  std::string text{};
  std::vector<Token> tokens{};
  std::map<std::string, const Symbol*> uses{};
  bool varies_in_space = false;
  bool varies_in_time = false;
  /// A variable that it uses, directly or through a name.
  std::string variable{};
  /// Unless it varies.
  double value = 0;
  /// In place of a text.
  std::shared_ptr<const GriddedField> grid{};

  [[nodiscard]] bool varies() const {
    return varies_in_space || varies_in_time || !variable.empty();
  }
};

struct Symbol {
  Node source{};
  /// Empty until first needed.
  std::optional<Expression> expression{};
  bool is_used = false;
};

/// Formulas ready to be evaluated, after the varying names that they need.
class Program {
 public:
  Program() = default;
  Program(const Program&) = delete;
  Program& operator=(const Program&) = delete;

  void add_output(const Expression& expression) {
    outputs_.push_back(expression.varies() ? add_step(expression)
                                           : &values_.emplace_back(expression.value));
  }

  void evaluate(const Point& x, double time, std::span<double> values) {
    x_ = x;
    time_ = time;
    for (const Step& step : steps_)
      *step.result = step.grid ? step.grid->at(x) : step.parser->Eval();
    for (std::size_t i = 0; i < outputs_.size(); ++i) values[i] = *outputs_[i];
  }

 private:
  struct Step {
    std::unique_ptr<mu::Parser> parser;
    double* result;
    std::shared_ptr<const GriddedField> grid{};
  };

  double* address_of(const std::string& name, const Expression& expression) {
    if (const auto known = addresses_.find(name); known != addresses_.end()) return known->second;
    double* address = add_step(expression);
    return addresses_[name] = address;
  }

  double* add_step(const Expression& expression) {
    if (expression.grid) {
      steps_.push_back({nullptr, &values_.emplace_back(), expression.grid});
      return steps_.back().result;
    }
    if (expression.uses.contains(expression.text)) {
      return address_of(expression.text, *expression.uses.at(expression.text)->expression);
    }
    auto parser = std::make_unique<mu::Parser>(blank_parser());
    for (const auto& [name, symbol] : expression.uses) {
      if (symbol->expression->varies()) {
        parser->DefineVar(name, address_of(name, *symbol->expression));
      } else {
        parser->DefineConst(name, symbol->expression->value);
      }
    }
    parser->SetExpr(expression.text);
    steps_.push_back({std::move(parser), &values_.emplace_back()});
    return steps_.back().result;
  }

  Point x_{};
  double time_ = 0;
  std::map<std::string, double*> addresses_{
      {"x", &x_[0]}, {"y", &x_[1]}, {"z", &x_[2]}, {"t", &time_}};
  /// The parsers point into it, so it must not move its values.
  std::deque<double> values_;
  std::vector<Step> steps_;
  std::vector<const double*> outputs_;
};

/// Checks the syntax, and returns the value that a formula has if it does not vary.
double trial_value(const Expression& expression, const Node& node) {
  try {
    mu::Parser parser(blank_parser());
    parser.EnableOptimizer(false);
    for (const auto& [name, symbol] : expression.uses) {
      parser.DefineConst(name, symbol->expression->value);
    }
    parser.SetExpr(expression.text);
    return parser.Eval();
  } catch (const mu::ParserError& error) {
    refuse_formula(node, explanation(error));
  }
}

}  // namespace

struct Formulas::Scope {
  std::map<std::string, Symbol> symbols{
      {"x", {.expression = Expression{.varies_in_space = true}}},
      {"y", {.expression = Expression{.varies_in_space = true}}},
      {"z", {.expression = Expression{.varies_in_space = true}}},
      {"t", {.expression = Expression{.varies_in_time = true}}},
      {"pi", {.expression = Expression{.value = std::numbers::pi}}}};
  /// In the order of declaration.
  Names names{"x", "y", "z", "t", "pi"};
  /// Unlike other names, these have only one spelling.
  Names variables;
  Names foreign_words;
  /// The names being resolved, outermost first.
  Names chain;
  /// By the path of their key, so that each is read once.
  std::map<std::string, std::shared_ptr<const GriddedField>> grids;

  /// The declared name that `word` stands for among the `words` of one formula.
  [[nodiscard]] std::string name_for(const std::string& word, const std::set<std::string>& words,
                                     const Node& node) const {
    if (symbols.contains(word)) return word;
    if (std::ranges::count(foreign_words, word) > 0) {
      refuse_formula(node, fmt::format("'{}' is not a name that formulas know; they cannot use "
                                       "variables or field parameters, so put what they share "
                                       "under [define]",
                                       word));
    }
    const std::optional<std::size_t> index = find_name(word, names);
    // T may be a temperature, and the R of "r < R" is surely not r.
    if (index && word != "T" && !words.contains(names[*index]) && !find_name(word, variables)) {
      return names[*index];
    }
    if (find_name(word, function_names())) {
      refuse_formula(node, fmt::format("'{}' needs its argument in parentheses", word));
    }
    Names all = variables;
    all.insert(all.end(), names.begin(), names.end());
    refuse_formula(node, unknown_name("name", word, all));
  }

  const Symbol& resolved(const std::string& name) {
    Symbol& symbol = symbols.at(name);
    if (symbol.expression) return symbol;
    const auto start = std::ranges::find(chain, name);
    if (start != chain.end()) {
      symbol.source.refuse(
          "these names form a cycle: " + joined(Names(start, chain.end()), " -> ") + " -> " + name);
    }
    chain.push_back(name);
    symbol.expression = parse(symbol.source);
    chain.pop_back();
    return symbol;
  }

  Expression parse(const Node& node, bool may_differentiate = false) {
    if (node.is(Node::Kind::number)) return {.value = node.number};
    if (names_a_file(node)) {
      if (!grids.contains(node.path))
        grids.emplace(node.path, std::make_shared<GriddedField>(node));
      return {.varies_in_space = true, .grid = grids.at(node.path)};
    }
    if (!node.is(Node::Kind::text)) node.refuse("expected a number, or a formula in quotes");

    std::vector<Token> tokens = tokenize(node);
    std::set<std::string> words;
    for (const Token& token : tokens) words.insert(token.text);

    Expression expression;
    for (Token& token : tokens) {
      if (token.kind == Token::Kind::function && token.text == derivative_name &&
          may_differentiate) {
        // muparser only checks the syntax, for which any function of one argument will do.
        expression.text += "abs";
        expression.variable = derivative_name;
        continue;
      }
      if (token.kind == Token::Kind::function) {
        const std::optional<std::size_t> index = find_name(token.text, function_names());
        if (!index) {
          refuse_formula(node, symbols.contains(token.text)
                                   ? "an operator such as * is missing after '" + token.text + "'"
                                   : unknown_name("function", token.text, function_names()));
        }
        token.text = function_names()[*index];
      } else if (token.kind == Token::Kind::name) {
        token.text = name_for(token.text, words, node);
        symbols.at(token.text).is_used = true;
        const Symbol& symbol = resolved(token.text);
        expression.uses[token.text] = &symbol;
        expression.varies_in_space |= symbol.expression->varies_in_space;
        expression.varies_in_time |= symbol.expression->varies_in_time;
        if (expression.variable.empty()) expression.variable = symbol.expression->variable;
      }
      expression.text += token.text;
      if (token.kind != Token::Kind::function && &token != &tokens.back()) expression.text += ' ';
    }
    expression.value = trial_value(expression, node);
    expression.tokens = std::move(tokens);
    return expression;
  }

  /// For the formulas that are evaluated without a state.
  Expression parse_stateless(const Node& node) {
    Expression expression = parse(node);
    if (!expression.variable.empty()) {
      refuse_formula(node, fmt::format("this depends on the variable '{}', as only [source], "
                                       "refinement.indicator and a custom equation can",
                                       expression.variable));
    }
    return expression;
  }

  TermId term(const Expression& expression, const Node& node, Graph& graph, Bindings& bindings) {
    if (expression.grid) {
      node.refuse(
          "values from a file cannot be used in [source], in refinement.indicator, in a custom "
          "equation, or with scheme.formulas = \"compiled\"");
    }
    for (const auto& [name, symbol] : expression.uses) {
      if (bindings.has_state && symbol->expression->variable != name &&
          std::ranges::count(variables, name) > 0) {
        refuse_formula(node, fmt::format("'{}' is both a variable and {}; rename one", name,
                                         symbol->source.path));
      }
      if (!bindings.terms.contains(name)) bind(name, *symbol, node, graph, bindings);
    }
    if (!expression.varies()) return graph.constant(expression.value);
    return parse_terms(expression.tokens, node, graph, bindings);
  }

  void bind(const std::string& name, const Symbol& symbol, const Node& user, Graph& graph,
            Bindings& bindings) {
    const Expression& expression = symbol.expression.value();
    const std::size_t coordinate = std::string_view("xyzt").find(name);
    TermId result = no_term;
    if (const auto derived = bindings.derived.find(name); derived != bindings.derived.end()) {
      const Node& source = derived->second;
      if (std::ranges::count(bindings.chain, name) > 0) {
        source.refuse("these variables form a cycle: " + joined(bindings.chain, " -> ") + " -> " +
                      name);
      }
      bindings.chain.push_back(name);
      result = term(parse(source), source, graph, bindings);
      bindings.chain.pop_back();
    } else if (expression.variable == name) {
      refuse_formula(user, fmt::format("the variable '{}' is not known here", name));
    } else if (name.size() == 1 && coordinate != std::string_view::npos) {
      result = graph.leaf(Op::coordinate, static_cast<int>(coordinate));
    } else {
      result = term(expression, symbol.source, graph, bindings);
    }
    bindings.terms[name] = result;
  }
};

void require_name(const std::string& word, const Node& node) {
  if (word.empty() || word.size() > limits::name_length || is_digit(word.front()) ||
      !std::ranges::all_of(word, is_name_character) || find_name(word, {"and", "or"})) {
    node.refuse(
        "a name in formulas has letters from a to z, digits and _, starts with no digit "
        "and is not 'and' or 'or'");
  }
}

Formulas::Formulas() : scope_(std::make_unique<Scope>()) {}

Formulas::~Formulas() = default;

void Formulas::declare(const std::string& name, const Node& value) {
  require_name(name, value);
  const auto [symbol, is_new] = scope_->symbols.emplace(name, Symbol{.source = value});
  if (!is_new) {
    const Node& first = symbol->second.source;
    if (first.path.empty()) value.refuse(fmt::format("the name '{}' is built in", name));
    first.refuse(fmt::format("the name '{}' belongs to {}", name, value.path));
  }
  scope_->names.push_back(name);
}

void Formulas::declare_variable(const std::string& name) {
  if (std::ranges::count(scope_->variables, name) > 0) return;
  scope_->variables.push_back(name);
  scope_->symbols.emplace(name, Symbol{.expression = Expression{.variable = name}});
}

void Formulas::set_foreign_words(const Names& words) {
  scope_->foreign_words = words;
}

void Formulas::check_declarations() {
  for (const std::string& name : scope_->names) scope_->resolved(name);
}

bool Formulas::knows(const std::string& name) const {
  return scope_->symbols.contains(name);
}

bool Formulas::is_used(const std::string& name) const {
  return scope_->symbols.at(name).is_used;
}

double Formulas::number(const Node& node) {
  const Expression expression = scope_->parse_stateless(node);
  if (expression.grid) node.refuse("this is one number, and cannot come from a file");
  if (expression.varies()) refuse_formula(node, "this value cannot depend on position or time");
  if (!std::isfinite(expression.value)) {
    node.refuse(fmt::format("must be finite, but is {}", expression.value));
  }
  return expression.value;
}

double Formulas::positive(const Node& node) {
  const double value = number(node);
  if (value <= 0) node.refuse(fmt::format("must be positive, but is {}", value));
  return value;
}

std::int64_t Formulas::whole(const Node& node, std::int64_t least, std::int64_t most) {
  const double value = number(node);
  const double nearest = std::round(value);
  // A formula such as "0.3/0.1" misses its whole number by round-off.
  const bool is_whole = std::abs(value - nearest) <= std::min(1e-14 * std::abs(value), 1e-3);
  if (!is_whole || nearest < static_cast<double>(least) || nearest > static_cast<double>(most)) {
    node.refuse(fmt::format("must be a whole number from {} to {}, but is {}", least, most, value));
  }
  return static_cast<std::int64_t>(nearest);
}

FieldFunction Formulas::field(const std::vector<Node>& nodes) {
  const auto program = std::make_shared<Program>();
  bool depends_on_time = false;
  for (const Node& node : nodes) {
    const Expression expression = scope_->parse_stateless(node);
    program->add_output(expression);
    depends_on_time |= expression.varies_in_time;
  }
  return {[program](const Point& x, double time, std::span<double> values) {
            program->evaluate(x, time, values);
          },
          depends_on_time};
}

bool Formulas::has_grids() const {
  return !scope_->grids.empty();
}

void Formulas::require_grids_on(const Problem& problem) const {
  for (const auto& [path, grid] : scope_->grids) grid->require_values_on(problem);
}

TermId Formulas::term(const Node& node, Graph& graph, Bindings& bindings) {
  return scope_->term(scope_->parse(node, bindings.differentiated != nullptr), node, graph,
                      bindings);
}

}  // namespace crkfr::app::detail
