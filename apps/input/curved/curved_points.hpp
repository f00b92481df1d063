#pragma once

#include <crkfr/core/curved_mesh.hpp>
#include <crkfr/kernels/settings.hpp>

#include <vector>

namespace crkfr::app::detail {

/// Points of a curved mesh at which the solver samples formulas.
struct CurvedPoints {
  std::vector<Point> inside;
  /// By boundary.
  std::vector<std::vector<Point>> on_boundaries;
};

/// All of them on a small mesh, and else those of evenly spread elements and faces.
CurvedPoints spread_points(const CurvedMesh& mesh, const Settings& settings);

}  // namespace crkfr::app::detail
