#pragma once

#include "input/formula_checker.hpp"
#include "input/sections.hpp"
#include "input/typed/graph.hpp"

#include <optional>

/// The physics that a case types in, which only a command built for it can run.
namespace crkfr::app::detail {

/// Formulas as terms, each with the node that it was read from.
struct Terms {
  std::vector<Node> sources{};
  TermIds ids{};

  void add(const Node& source, TermId id) {
    sources.push_back(source);
    ids.push_back(id);
  }
  [[nodiscard]] bool empty() const { return ids.empty(); }
};

/// By vector and axis, the variable that is its component.
using VectorVariables = std::vector<std::vector<int>>;

/// `u` in the mirror normal to `n`.
std::vector<double> mirror_image(const VectorVariables& vectors, const Point& n,
                                 std::span<const double> u);

/// Its terms read a state of the conserved variables, unless said otherwise.
struct CustomEquation {
  struct Direction {
    Terms flux{};
    /// B(u) dg, which is linear in the changes of `differentiated`. Empty without a product.
    Terms product{};
    TermIds differentiated{};
    /// The variables whose sign a wall reverses.
    std::vector<int> flips{};
  };

  Names conserved{};
  Names primitive{};
  Names constraints{};
  std::vector<Direction> axes{};
  /// By axis.
  Terms wave_speeds{};
  Terms positive{};
  /// The `walls` key, if there is one.
  std::optional<Node> walls{};
  /// The variables that an oblique wall turns. None unless `walls` lists
  /// vectors.
  std::optional<VectorVariables> vectors{};
  /// Empty if the primitive variables are the conserved ones.
  Terms to_primitive{};
  /// These two read the primitive variables.
  Terms to_conserved{};
  Terms scales{};
  /// The parts that vary with position and time alone, which follow the variables in a state.
  TermIds fields{};
};

/// [source]. Its terms read both the conserved and the primitive variables.
struct Source {
  Node section{};
  /// By conserved variable.
  Terms terms{};
  /// A bit for each variable that the case names.
  std::uint64_t components = 0;
  bool is_stiff = false;
  /// They follow the equation's own coefficients.
  TermIds fields{};
};

/// The keys of [equation] for `name = "custom"`.
const Names& custom_keys();

CustomEquation read_custom(const Table& table, int dimension, Formulas& formulas, Graph& graph);

EquationInfo describe(const CustomEquation& equation, const Graph& graph);

/// Adds the tracers that `list` names to the variables of a gas, and returns their number.
int add_tracers(Node& list, EquationInfo& gas);

/// Refuses at `node` a name that a variable cannot have, beside those that are `taken`.
void require_variable_name(const std::string& name, const Node& node, const Names& taken);

/// Lets the formulas that become terms use the variables, directly or through [define].
void declare_variables(const EquationInfo& equation, Formulas& formulas);

/// For formulas that read both the conserved and the primitive variables.
Bindings whole_state(const EquationInfo& equation, Graph& graph);

/// Nothing for an empty section.
std::optional<Source> read_source(Node& section, const EquationInfo& equation, Formulas& formulas,
                                  Graph& graph);

/// `first`, which has `count` values, followed by the `fields` as the host evaluates them.
FieldFunction followed_by(const FieldFunction& first, int count, const TermIds& fields,
                          const Graph& graph);

/// The initial data at one point.
struct Sample {
  Point x;
  std::vector<double> primitive;
  std::vector<double> conserved;

  [[nodiscard]] Arguments arguments() const {
    return {.x = x, .variables = conserved, .primitive = primitive};
  }
};

/// Some evenly spread points, and those at which a variable is least or greatest.
std::vector<Sample> sample_initial_data(const Field& initial, const EquationInfo& equation,
                                        const FormulaChecker& checker);

/// The step that the samples allow. Infinite if nothing limits it.
double first_step(const std::vector<Sample>& samples, const EquationInfo& equation,
                  const Problem& problem);

/// Tries typed formulas on the initial data. What is surely wrong is refused.
struct PhysicsChecker {
  const Graph& graph;
  const std::vector<Sample>& samples;
  const FormulaChecker& points;
  Names& warnings;

  void require_finite(const Terms& terms) const;
  void check(const CustomEquation& equation) const;
  /// Whether every mirror that turns the equation's vectors is a symmetry of it. Warns if not.
  [[nodiscard]] bool allows_any_mirror(const CustomEquation& equation) const;
  void check(const Source& source, const EquationInfo& equation, const Settings& settings,
             double step) const;
};

}  // namespace crkfr::app::detail
