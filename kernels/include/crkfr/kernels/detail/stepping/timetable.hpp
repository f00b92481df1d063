#pragma once

#include <crkfr/core/detail/roots.hpp>

#include <functional>
#include <vector>

namespace crkfr::detail {

/// The values of one given function at fixed points, point by point.
struct GivenSignal {
  int components = 0;
  std::function<std::vector<double>(double time)> at;
};

/// Points that are spread over a boundary of the mesh, or over all of it if `boundary` is negative.
/// There is one for each node of the roots, unless that would be very many.
std::vector<Point> lookout_points(const Roots& roots, int degree, int boundary);

/// The steps that resolve given data in time: none passes over a pulse, and they are very short
/// across a jump. Data that are smooth on the scale of a step have no effect on it.
class Timetable {
 public:
  Timetable() = default;
  /// Finds what lasts for more than 1/128 of the run from `start` to `end`.
  Timetable(const std::vector<GivenSignal>& signals, double start, double end);

  /// How far a step from `time` may go, if it wants to reach `wanted`.
  [[nodiscard]] double reach(double time, double wanted) const;

  struct Period {
    double begin;
    double end;
    double longest_step;
  };

 private:
  /// In order, without gaps.
  std::vector<Period> periods_;
};

}  // namespace crkfr::detail
