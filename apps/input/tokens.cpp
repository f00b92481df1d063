#include "input/tokens.hpp"

#include "input/limits.hpp"
#include "input/names.hpp"
#include "input/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <string_view>
#include <utility>

namespace crkfr::app::detail {
namespace {

using namespace std::string_view_literals;

constexpr std::array<std::array<std::string_view, 2>, 10> other_spellings{{{"**", "^"},
                                                                           {"\u2212", "-"},
                                                                           {"\u2013", "-"},
                                                                           {"\u00D7", "*"},
                                                                           {"\u00B7", "*"},
                                                                           {"\u2264", "<="},
                                                                           {"\u2265", ">="},
                                                                           {"\u2260", "!="},
                                                                           {"\u00A0", " "},
                                                                           {"\u03C0", " pi "}}};

constexpr std::array comparisons{"<="sv, ">="sv, "=="sv, "!="sv, "<"sv, ">"sv};
/// What may stand between two comparisons.
constexpr std::array connectives{"&&"sv, "||"sv, "?"sv, ":"sv, ","sv};

std::size_t skip(std::string_view text, std::size_t from, bool (*belongs)(char)) {
  while (from < text.size() && belongs(text[from])) ++from;
  return from;
}

std::size_t number_length(std::string_view text) {
  const auto holds = [&](std::size_t at, std::string_view any) {
    return at < text.size() && any.find(text[at]) != std::string_view::npos;
  };
  std::size_t end = skip(text, 0, is_digit);
  if (holds(end, ".")) end = skip(text, end + 1, is_digit);
  if (end == 0 || text.substr(0, end) == ".") return 0;
  const std::size_t exponent = holds(end + 1, "+-") ? end + 2 : end + 1;
  return holds(end, "eE") && holds(exponent, "0123456789") ? skip(text, exponent, is_digit) : end;
}

std::size_t punctuation_length(std::string_view text) {
  for (const auto& sign : comparisons) {
    if (text.starts_with(sign)) return sign.size();
  }
  for (const auto& sign : connectives) {
    if (text.starts_with(sign)) return sign.size();
  }
  return "+-*/^()"sv.find(text.front()) == std::string_view::npos ? 0 : 1;
}

std::string complaint_about(std::string_view rest) {
  switch (rest.front()) {
    case '=':
      return "'=' is not a comparison; write '==', '<=' or '>='";
    case '&':
    case '|':
      return "write '&&' for and, '||' for or";
    case '%':
      return "write mod(a, b) for a remainder";
    default:
      return "unexpected character at " + in_quotes(rest);
  }
}

/// Follows the commas and comparisons inside each pair of parentheses.
class Nesting {
 public:
  explicit Nesting(const Node& node) : node_(&node) {}

  void open(bool is_call) { levels_.push_back({.is_call = is_call}); }

  void close() {
    if (levels_.size() == 1) refuse_formula(*node_, "a ')' has no '(' before it");
    // Two arguments are the fewest that any function with a comma takes, so one comma is safe.
    if (levels_.back().commas > 1 && levels_.back().has_comma_between_digits) {
      refuse_formula(*node_,
                     "a comma between digits may be a decimal comma; write a decimal point, or "
                     "a space after a comma between arguments");
    }
    levels_.pop_back();
  }

  void comma(bool between_digits) {
    if (!levels_.back().is_call) {
      refuse_formula(*node_,
                     "a comma only separates a function's arguments; write a decimal point, not "
                     "a decimal comma, and put a list in [brackets]");
    }
    ++levels_.back().commas;
    levels_.back().has_comma_between_digits |= between_digits;
  }

  void sign(std::string_view text) {
    bool& compares = levels_.back().compares;
    if (std::ranges::count(connectives, text) > 0) compares = false;
    if (std::ranges::count(comparisons, text) > 0 && std::exchange(compares, true)) {
      refuse_formula(*node_, "comparisons do not chain; write 'a < x && x < b' for 'a < x < b'");
    }
  }

  void finish() const {
    if (levels_.size() > 1) refuse_formula(*node_, "a '(' is never closed");
  }

 private:
  struct Level {
    bool is_call = false;
    bool compares = false;
    int commas = 0;
    bool has_comma_between_digits = false;
  };

  const Node* node_;
  std::vector<Level> levels_{1};
};

Token first_token(std::string_view rest, const Node& node) {
  if (const std::size_t length = number_length(rest)) {
    return {Token::Kind::number, std::string(rest.substr(0, length))};
  }
  if (const std::size_t length = skip(rest, 0, is_name_character)) {
    return {Token::Kind::name, std::string(rest.substr(0, length))};
  }
  const std::size_t length = punctuation_length(rest);
  if (length == 0) refuse_formula(node, complaint_about(rest));
  return {Token::Kind::punctuation, std::string(rest.substr(0, length))};
}

}  // namespace

void refuse_formula(const Node& node, const std::string& why) {
  node.refuse("in " + in_quotes(node.text) + ": " + why);
}

std::vector<Token> tokenize(const Node& node) {
  if (node.text.size() > limits::formula_length) {
    node.refuse(fmt::format("the formula is longer than the limit of {} characters",
                            limits::formula_length));
  }
  std::string text = node.text;
  for (const auto& [other, ours] : other_spellings) replace_all(text, other, ours);

  std::vector<Token> tokens;
  const auto follows = [&](Token::Kind kind) {
    return !tokens.empty() && tokens.back().kind == kind;
  };
  Nesting nesting(node);
  for (std::string_view rest = trimmed(text); !rest.empty(); rest = trimmed(rest)) {
    Token token = first_token(rest, node);
    rest.remove_prefix(token.text.size());
    if (folded(token.text) == "and") token = {Token::Kind::punctuation, "&&"};
    if (folded(token.text) == "or") token = {Token::Kind::punctuation, "||"};

    if (token.text == "(") {
      if (follows(Token::Kind::name)) tokens.back().kind = Token::Kind::function;
      nesting.open(follows(Token::Kind::function));
    } else if (token.text == ")") {
      nesting.close();
    } else if (token.text == ",") {
      nesting.comma(follows(Token::Kind::number) && !rest.empty() && is_digit(rest.front()));
    }
    nesting.sign(token.text);
    tokens.push_back(std::move(token));
  }
  nesting.finish();
  if (tokens.empty()) node.refuse("the formula is empty");
  return tokens;
}

}  // namespace crkfr::app::detail
