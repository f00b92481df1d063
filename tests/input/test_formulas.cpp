#include "input/formulas.hpp"
#include "input/limits.hpp"

#include "catch.hpp"

#include <cmath>
#include <numbers>
#include <random>

namespace crkfr::app::detail {
namespace {

Node formula(const std::string& text) {
  return {.kind = Node::Kind::text, .text = text, .path = "initial.u", .place = "case.toml:7"};
}

double value_at(Formulas& formulas, const std::string& text, const Point& x, double time) {
  double value = 0;
  formulas.field({formula(text)}).evaluate(x, time, {&value, 1});
  return value;
}

/// At x = 3, y = -2, z = 0.5 and t = 4.
double value_of(const std::string& text) {
  Formulas formulas;
  formulas.declare("r", formula("x + 2"));
  formulas.declare("Gamma", Node::of(1.5));
  formulas.set_foreign_words({"Y"});
  return value_at(formulas, text, {3, -2, 0.5}, 4);
}

/// A formula and its value as C++ has it.
struct Sample {
  std::string text;
  double value;
};

Sample random_formula(std::mt19937& random, const std::vector<Sample>& leaves, int depth) {
  if (depth == 0) return leaves[random() % leaves.size()];
  const Sample a = random_formula(random, leaves, depth - 1);
  const Sample b = random_formula(random, leaves, static_cast<int>(random() % depth));
  const std::vector<Sample> choices{
      {"(" + a.text + " + " + b.text + ")", a.value + b.value},
      {"(" + a.text + " - " + b.text + ")", a.value - b.value},
      {"(" + a.text + "*" + b.text + ")", a.value * b.value},
      {"(" + a.text + "/(2 + " + b.text + "**2))", a.value / (2 + b.value * b.value)},
      {"(-" + a.text + "^2/4)", -a.value * a.value / 4},
      {"sin (" + a.text + ")", std::sin(a.value)},
      {"max(" + a.text + ", " + b.text + ")", std::max(a.value, b.value)},
      {"(x < y ? " + a.text + " : " + b.text + ")", b.value}};
  return choices[random() % choices.size()];
}

}  // namespace

TEST_CASE("formulas mean what they say") {
  const std::vector<Sample> samples{{"pi", std::numbers::pi},
                                    {"-x^2", -9},
                                    {"-2^2", -4},
                                    {"2^3^2", 512},
                                    {"2**-y", 4},
                                    {"2^-1*x", 1.5},
                                    {"1/2*x", 1.5},
                                    {"x - y - z", 4.5},
                                    {".5 + 5. + 1E1 + 25e-2", 15.75},
                                    {"log(exp(t))", 4},
                                    {"mod(-1, x)", 2},
                                    {"max(0,5*x)", 15},
                                    {"max(1, 2, x)", 3},
                                    {"x == 3 ? 1 : 2", 1},
                                    {"x < 1 ? 1 : x < 2 ? 2 : 7", 7},
                                    {"0 < x && x < 1", 0},
                                    {"x < 1 OR y < 1 and t >= 4", 1},
                                    {"(x < 4) == (y < 4)", 1},
                                    {" ABS(X*PI) ", 3 * std::numbers::pi},
                                    {"R + GAMMA", 6.5},
                                    {"2\u00D7\u03C0 \u2212 1", 2 * std::numbers::pi - 1},
                                    {"x +\n\ty", 1}};
  for (const Sample& sample : samples) {
    CAPTURE(sample.text);
    CHECK(value_of(sample.text) == Approx(sample.value).epsilon(1e-15));
  }
}

TEST_CASE("a formula that could be misread is refused, with its place and the cause") {
  const std::vector<std::array<std::string, 2>> faults{
      {"0,5*x", "decimal comma"},
      {"2*(0,5 + x)", "decimal comma"},
      {"x < 0,5 ? 1 : 0", "decimal comma"},
      {"sin(0,5)", "decimal comma"},
      {"max(0,5, x)", "decimal comma"},
      {"min(x, 1,5)", "decimal comma"},
      {"x = 3 ? 1 : 0", "'=='"},
      {"x =< 3", "'=='"},
      {"0 < x < 1", "do not chain"},
      {"x > 0 & y > 0", "'&&'"},
      {"2x", "* is missing"},
      {"2 pi", "* is missing"},
      {"1 000", "* is missing"},
      {"r(1 + x)", "* is missing"},
      {"sin x", "parentheses"},
      {"sqr(x)", "did you mean 'sqrt'"},
      {"besselj(x)", "unknown function 'besselj' (one of: "},
      {"q", "unknown name 'q' (one of: "},
      {"gama", "did you mean 'Gamma'"},
      {"r < R", "unknown name 'R'"},
      {"T", "unknown name 'T'"},
      {"Y", "[define]"},
      {"(x", "never closed"},
      {"x)", "no '('"},
      {"x +", "ends too early"},
      {"x < 1 ? 2", "condition ? a : b"},
      {"x $ 2", "unexpected character"},
      {"1e999", "below 1.8e308"},
      {" ", "empty"},
      {std::string(limits::formula_length + 1, '1'), "limit"}};
  for (const auto& fault : faults) {
    CAPTURE(fault[0]);
    CHECK_THROWS_WITH(value_of(fault[0]), Contains("case.toml:7: initial.u") && Contains(fault[1]));
  }
}

TEST_CASE("random formulas agree with C++, whichever of their names are constant") {
  Formulas formulas;
  formulas.declare("late", formula("wave*c"));
  formulas.declare("wave", formula("x - t"));
  formulas.declare("c", formula("3/4"));
  const std::vector<Sample> leaves{{"x", 0.7},  {"y", -0.3},   {"t", 0.2},     {"2", 2},
                                   {"c", 0.75}, {"wave", 0.5}, {"late", 0.375}};
  std::mt19937 random(1);
  for (int trial = 0; trial < 1000; ++trial) {
    const Sample sample = random_formula(random, leaves, 1 + trial % 4);
    CAPTURE(sample.text);
    REQUIRE(value_at(formulas, sample.text, {0.7, -0.3, 0}, 0.2) ==
            Approx(sample.value).epsilon(1e-12).margin(1e-12));
  }
}

TEST_CASE("dependence on position and time is seen through names") {
  Formulas formulas;
  formulas.declare("a", formula("2*b"));
  formulas.declare("b", formula("t"));
  formulas.declare("c", formula("x*d"));
  formulas.declare("d", formula("sqrt(4)"));
  CHECK(formulas.field({formula("c"), formula("1 + a")}).depends_on_time);
  CHECK_FALSE(formulas.field({formula("c"), formula("d")}).depends_on_time);
  CHECK(formulas.number(formula("d^3")) == 8);
  CHECK_THROWS_WITH(formulas.number(formula("c")), Contains("cannot depend"));
  CHECK_THROWS_WITH(formulas.number(formula("1/(d - 2)")), Contains("finite"));
}

TEST_CASE("a name is evaluated once, however often it is needed") {
  // Evaluated at each mention, the last name would take 2^999 steps.
  Formulas formulas;
  formulas.declare("n0", formula("x"));
  for (std::size_t i = 1; i < limits::definitions; ++i) {
    std::string twice = "n" + std::to_string(i - 1);
    twice += " + " + twice;
    formulas.declare("n" + std::to_string(i), formula(twice));
  }
  CHECK(value_at(formulas, "n999", {1, 0, 0}, 0) == std::ldexp(1.0, 999));
}

}  // namespace crkfr::app::detail
