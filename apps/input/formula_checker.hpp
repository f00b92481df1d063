#pragma once

#include "input/curved/curved_points.hpp"
#include "input/sections.hpp"

#include <functional>
#include <vector>

namespace crkfr::app::detail {

/// Tries a case's formulas at solution points, so that a fault is refused with its file and line
/// before anything is allocated. On a large mesh it visits an evenly spread share of the points;
/// the solver then checks the rest.
class FormulaChecker {
 public:
  explicit FormulaChecker(const Problem& problem);

  void require_finite(const Field& field, double time) const;
  /// Finite, and admissible as primitive variables, at time zero.
  void require_admissible(const Field& state, const EquationInfo& equation) const;
  /// `boundary` is a Side of a box, or the number of a boundary of a curved mesh.
  void require_admissible(int boundary, const BoundarySide& pieces,
                          const EquationInfo& equation) const;

  using Visit = std::function<void(const Point&)>;
  void for_each_point(const Visit& visit) const;
  /// Such as "x = 0.5, y = 1".
  [[nodiscard]] std::string position(const Point& x) const;

 private:
  struct Station {
    std::int64_t element = 0;
    double x = 0;
  };
  using Grid = std::array<std::vector<Station>, 3>;

  void for_each_point(const Grid& grid, const Visit& visit) const;
  void for_each_point_on(int boundary, const Visit& visit) const;
  /// Also requires an admissible state if `equation` is not null.
  void check(const Field& field, const Point& x, double time, const EquationInfo* equation) const;

  const Mesh* mesh_;
  Grid grid_;
  /// They take the place of the grid.
  std::optional<CurvedPoints> curved_;
};

}  // namespace crkfr::app::detail
