#pragma once

#include "input/typed/graph.hpp"

#include <map>
#include <string>
#include <vector>

namespace crkfr::app::detail {

/// Writes tapes as C++ for the member functions of one struct, whose array `c` holds their numbers.
///
/// The statements are templates on `T`. They read the variables from `u`, the primitive ones from
/// `w`, the changes from `dg` and the coordinates from `x`.
class CodeWriter {
 public:
  /// Statements that end by returning the results in braces. A tolerant root or power takes the
  /// size of a negative argument.
  std::string statements(const Tape& tape, bool is_tolerant = false);

  [[nodiscard]] const std::vector<double>& numbers() const { return numbers_; }

 private:
  std::string number(const Term& term);
  std::string value_of(const Tape& tape, TermId id);
  std::string expression(const Tape& tape, const Term& term, bool is_tolerant);

  std::vector<double> numbers_;
  /// By the constant's place in the graph.
  std::map<TermId, std::size_t> slots_;
};

}  // namespace crkfr::app::detail
