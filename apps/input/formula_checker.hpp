#pragma once

#include "input/sections.hpp"

#include <functional>
#include <vector>

namespace crkfr::app::detail {

/// Tries a case's formulas at solution points, so that a fault is refused with its file and line
/// before anything is allocated. On a large mesh it visits an evenly spread share of the points;
/// the solver then checks the rest.
class FormulaChecker {
 public:
  FormulaChecker(const Mesh& mesh, const Settings& settings);

  void require_finite(const Field& field, double time) const;
  /// Finite, and admissible as primitive variables, at time zero.
  void require_admissible(const Field& state, const EquationInfo& equation) const;
  void require_admissible(Side side, const BoundarySide& pieces,
                          const EquationInfo& equation) const;

  void for_each_point(const std::function<void(const Point&)>& visit) const {
    for_each_point(grid_, visit);
  }
  /// Such as "x = 0.5, y = 1".
  [[nodiscard]] std::string position(const Point& x) const;

 private:
  struct Station {
    std::int64_t element = 0;
    double x = 0;
  };
  using Grid = std::array<std::vector<Station>, 3>;

  void for_each_point(const Grid& grid, const std::function<void(const Point&)>& visit) const;
  /// Also requires an admissible state if `equation` is not null.
  void check(const Field& field, const Point& x, double time, const EquationInfo* equation) const;

  const Mesh* mesh_;
  Grid grid_;
};

}  // namespace crkfr::app::detail
