#include "input/formulas.hpp"
#include "input/typed/spectrum.hpp"

#include "catch.hpp"

#include <cmath>
#include <random>

namespace crkfr::app::detail {
namespace {

/// Mostly without parentheses, so that the ranks of the operators matter.
std::string random_formula(std::mt19937& random, int depth) {
  const auto one_of = [&](const Names& names) { return names[random() % names.size()]; };
  const auto inner = [&] { return random_formula(random, depth - 1); };
  Names parts;
  switch (depth == 0 ? 0 : random() % 8) {
    case 0:
      return one_of({"x", "y", "t", "2", "3", "0.7", "1.5", "pi"});
    case 1:
      parts = {one_of({"sin(", "abs(", "tanh(", "erf(", "atan(", "(-"}), inner(), ")"};
      break;
    case 2:
      parts = {one_of({"min(", "max(", "hypot(", "avg(", "sum("}), inner(), ", ", inner(), ")"};
      break;
    case 3:
      parts = {"(x",       one_of({"<", ">=", "!="}),
               inner(),    one_of({"&&", "||"}),
               "y > t ? ", inner(),
               " : ",      inner(),
               ")"};
      break;
    case 4:
      parts = {"x", one_of({"^2", "^3", "^4", "^-2", "^y", "^2^t", "^0.5"})};
      break;
    default:
      parts = {inner(), one_of({"+", "-", "*", "/"}), inner()};
  }
  return joined(parts, "");
}

TEST_CASE("terms have the values that muparser gives their formulas") {
  std::mt19937 random(14);
  std::uniform_real_distribution<double> coordinate(0.1, 2);
  int compared = 0;
  for (int trial = 0; trial < 500; ++trial) {
    const Node node = Node::of(random_formula(random, 3));
    const Point x{coordinate(random), coordinate(random), 0};
    const double time = coordinate(random);
    Formulas formulas;
    double expected = 0;
    formulas.field({node}).evaluate(x, time, {&expected, 1});
    if (!std::isfinite(expected)) continue;
    Graph graph;
    Bindings bindings;
    const Tape tape = graph.tape({formulas.term(node, graph, bindings)});
    INFO(node.text);
    REQUIRE(std::abs(tape.evaluate({.x = x, .time = time})[0] - expected) <=
            1e-11 * (1 + std::abs(expected)));
    ++compared;
  }
  CHECK(compared > 450);
}

TEST_CASE("a field in a branch is not evaluated where the branch is not taken") {
  Formulas formulas;
  formulas.declare_variable("u");
  Graph graph;
  Bindings bindings{.terms = {{"u", graph.leaf(Op::variable, 0)}}, .has_state = true};
  const TermId term = formulas.term(Node::of("exp(x)*u + (x > 0 ? u*log(x) : 0)"), graph, bindings);
  const TermIds fields = graph.fields_in({term});
  std::vector<double> state = graph.tape(fields).evaluate({.x = {-1, 0, 0}});
  for (const double value : state) CHECK(std::isfinite(value));
  state.insert(state.begin(), 2);
  CHECK(graph.tape({term}, fields, 1).evaluate({.variables = state})[0] == 2 * std::exp(-1));
}

TEST_CASE("the spectrum of a matrix does not depend on its units") {
  for (const double unit : {1.0, 1e12}) {
    const Spectrum waves = spectrum_of({-1, 4 * unit, 1 / unit, -1});
    CHECK(std::abs(waves.radius - 3) < 1e-3);
    CHECK(waves.largest_imaginary_part < 1e-3);
    const Spectrum turning = spectrum_of({3, -16 * unit, 1 / unit, 3});
    CHECK(std::abs(turning.radius - 5) < 1e-3);
    CHECK(std::abs(turning.largest_imaginary_part - 4) < 1e-3);
  }
  CHECK(spectrum_of({0, 1, 0, 0}).radius == 0);
  CHECK(std::abs(spectrum_of({2, 1, 0, 2}).radius - 2) < 1e-3);
}

}  // namespace
}  // namespace crkfr::app::detail
