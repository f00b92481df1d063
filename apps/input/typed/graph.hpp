#pragma once

#include <crkfr/core/mesh.hpp>

#include <array>
#include <map>
#include <optional>
#include <span>
#include <string_view>
#include <tuple>
#include <vector>

/// Formulas as operations on numbers. Nothing of a formula's text gets beyond this point.
namespace crkfr::app::detail {

enum class Op {
  /// A number of the case, which a program reads at run time.
  constant,
  /// A number that belongs to the structure of a formula.
  literal,
  /// x, y, z or t, by `index`.
  coordinate,
  variable,
  primitive,
  /// The derivative of the component `index` of g.
  change,
  negate,
  add,
  subtract,
  multiply,
  divide,
  /// Of the function `index` in `elementary_functions()`.
  call,
  select,
  // The rest are truth values.
  less,
  less_equal,
  equal,
  not_equal,
  both,
  either,
};

struct ElementaryFunction {
  /// In formulas, and in <crkfr/core/elementary.hpp>.
  std::string_view name;
  double (*evaluate)(double, double);
};

std::span<const ElementaryFunction> elementary_functions();

/// What a term varies with.
namespace varies {
inline constexpr unsigned in_space = 1;
inline constexpr unsigned in_time = 2;
inline constexpr unsigned with_state = 4;
inline constexpr unsigned with_change = 8;
}  // namespace varies

/// The place of a term in its Graph or Tape. Operands come before their users.
using TermId = int;
using TermIds = std::vector<TermId>;
inline constexpr TermId no_term = -1;

struct Term {
  Op op = Op::constant;
  int index = 0;
  std::array<TermId, 3> operands{no_term, no_term, no_term};
  unsigned varies = 0;
  /// Unless it varies.
  double value = 0;

  [[nodiscard]] bool is_truth() const { return op >= Op::less; }
};

/// The values of the leaves.
struct Arguments {
  Point x{};
  double time = 0;
  std::span<const double> variables{};
  std::span<const double> primitive{};
  std::span<const double> changes{};
};

/// Just the terms that some results need. A constant's `index` is its id in the graph.
struct Tape {
  std::vector<Term> terms;
  TermIds results;

  [[nodiscard]] std::vector<double> evaluate(const Arguments& at) const;
  /// The derivatives of the results by one variable.
  [[nodiscard]] std::vector<double> slopes(const Arguments& at, int variable) const;
};

/// All formulas of a case, with each common part standing once.
///
/// Its shape never depends on the value of a constant, so equal constants stay apart.
class Graph {
 public:
  [[nodiscard]] std::size_t size() const { return terms_.size(); }
  [[nodiscard]] const Term& operator[](TermId id) const { return terms_.at(id); }

  TermId constant(double value);
  TermId literal(double value);
  TermId leaf(Op op, int index);
  /// Divisions of the state become products with reciprocals, which can then be shared.
  TermId apply(Op op, TermId a, TermId b = no_term, TermId c = no_term);
  /// Nothing if there is no such elementary function.
  std::optional<TermId> call(std::string_view name, TermId a, TermId b = no_term);

  [[nodiscard]] bool uses_time(const TermIds& ids) const;
  /// The largest parts of `results` that vary with position and time, but not with the state.
  /// Within a branch of a choice, where such a part need not be finite, they are the coordinates.
  [[nodiscard]] TermIds fields_in(const TermIds& results) const;
  /// The `fields` are read as variables, from `first_field` on.
  [[nodiscard]] Tape tape(const TermIds& results, const TermIds& fields = {},
                          int first_field = 0) const;

  /// Whether a term is a sum of constants, fields, and constant multiples of variables.
  [[nodiscard]] bool is_linear_in_state(TermId result) const;
  /// Whether it is a sum of changes, each times something that holds none.
  [[nodiscard]] bool is_linear_in_changes(TermId result) const;

 private:
  TermId shared(Term term);
  TermId truth(TermId id);
  TermId quotient(TermId numerator, TermId denominator);
  [[nodiscard]] bool is_linear(TermId result, unsigned unknowns, unsigned factors,
                               bool allows_offset) const;

  std::vector<Term> terms_;
  std::map<std::tuple<Op, int, std::array<TermId, 3>>, TermId> known_;
  std::map<double, TermId> literals_;
};

}  // namespace crkfr::app::detail
