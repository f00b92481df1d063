#pragma once

#include "input/case.hpp"

#include <cstdint>

/// Measures of a mesh, for checks and reports.
namespace crkfr::app::detail {

/// Without solids and refinement.
std::int64_t element_count(const Problem& problem);

/// Of a Side of a box, or of a boundary of a curved mesh.
double face_count(const Problem& problem, int boundary);

/// The least width of an element along each axis. A curved mesh has its shortest edge for all.
Point narrowest_widths(const Problem& problem);

/// The element of a curved mesh that holds a run back.
struct MeshSurvey {
  struct Element {
    Point centre{};
    /// The least distance between opposite sides, going by the slopes at any of its nodes.
    double width = 0;
    /// What it allows at the start, or else for waves of unit speed.
    double step = 0;
  };

  Element slowest;
  double median_step = 0;
  bool knows_speeds = false;
};

/// Visits every node.
MeshSurvey survey_mesh(const Case& checked);

}  // namespace crkfr::app::detail
