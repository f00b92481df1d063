#include "input/formula_checker.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace crkfr::app::detail {
namespace {

/// By dimension. It keeps the checks to some milliseconds.
constexpr std::array<std::int64_t, 3> most_points_per_axis{16384, 256, 36};

}  // namespace

FormulaChecker::FormulaChecker(const Problem& problem) : mesh_(&problem.mesh) {
  const Mesh& mesh = problem.mesh;
  const Settings& settings = problem.settings;
  if (problem.curved_mesh) {
    curved_ = spread_points(*problem.curved_mesh, settings);
    return;
  }
  const std::vector<double> nodes = quadrature(settings.points, settings.degree + 1).nodes;
  grid_.fill({Station{}});
  for (int d = 0; d < mesh.dimension(); ++d) {
    const Axis& axis = mesh.axis(d);
    const std::int64_t points = axis.elements() * std::ssize(nodes);
    const std::int64_t visited = std::min(points, most_points_per_axis.at(mesh.dimension() - 1));
    grid_[d].clear();
    for (std::int64_t i = 0; i < visited; ++i) {
      const std::int64_t point = i * (points - 1) / std::max<std::int64_t>(visited - 1, 1);
      const std::int64_t element = point / std::ssize(nodes);
      const double offset = axis.width(element) * nodes[point % std::ssize(nodes)];
      grid_[d].push_back({element, std::min(axis.edge(element) + offset, axis.upper())});
    }
  }
}

void FormulaChecker::for_each_point(const Grid& grid, const Visit& visit) const {
  for (const Station& k : grid[2]) {
    for (const Station& j : grid[1]) {
      for (const Station& i : grid[0]) {
        if (!mesh_->is_solid({i.element, j.element, k.element})) visit({i.x, j.x, k.x});
      }
    }
  }
}

void FormulaChecker::for_each_point(const Visit& visit) const {
  if (!curved_) return for_each_point(grid_, visit);
  for (const Point& x : curved_->inside) visit(x);
}

void FormulaChecker::for_each_point_on(int boundary, const Visit& visit) const {
  if (curved_) {
    for (const Point& x : curved_->on_boundaries.at(boundary)) visit(x);
    return;
  }
  const Axis& axis = mesh_->axis(boundary / 2);
  Grid face = grid_;
  face.at(boundary / 2) = {boundary % 2 == 0 ? Station{0, axis.lower()}
                                             : Station{axis.elements() - 1, axis.upper()}};
  for_each_point(face, visit);
}

std::string FormulaChecker::position(const Point& x) const {
  return position_text(x, mesh_->dimension());
}

void FormulaChecker::check(const Field& field, const Point& x, double time,
                           const EquationInfo* equation) const {
  if (!field.function.evaluate) return;
  std::vector<double> values(field.sources.size());
  field.function.evaluate(x, time, values);

  const auto refuse = [&](const Node& culprit, const std::string& what) {
    culprit.refuse(fmt::format("{} at {}, t = {:g}", what, position(x), time));
  };
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!std::isfinite(values[i])) {
      refuse(field.sources[i], std::isnan(values[i]) ? "not finite: NaN" : "not finite: infinity");
    }
  }
  if (equation == nullptr) return;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const std::string& name = equation->primitive[i];
    if (i == 0 && equation->has_bed) {
      if (values[i] >= 0) continue;
      refuse(field.sources[i],
             fmt::format("not admissible: {} is {:g}; for dry land write max(0, ...)", name,
                         values[i]));
    }
    if (values[i] <= 0 && std::ranges::count(equation->constraints, name) > 0) {
      refuse(field.sources[i],
             fmt::format("not admissible: {} must be positive, but is {:g}", name, values[i]));
    }
  }
}

void FormulaChecker::require_finite(const Field& field, double time) const {
  if (!field.function.evaluate) return;
  for_each_point([&](const Point& x) { check(field, x, time, nullptr); });
}

void FormulaChecker::require_admissible(const Field& state, const EquationInfo& equation) const {
  if (!state.function.evaluate) return;
  for_each_point([&](const Point& x) { check(state, x, 0, &equation); });
}

void FormulaChecker::require_admissible(int boundary, const BoundarySide& pieces,
                                        const EquationInfo& equation) const {
  if (pieces.empty()) return;
  for_each_point_on(boundary, [&](const Point& x) {
    for (const BoundaryPiece& piece : pieces) check(piece.where, x, 0, nullptr);
    check(piece_at(pieces, x, 0).state, x, 0, &equation);
  });
}

}  // namespace crkfr::app::detail
