#pragma once

#include <crkfr/core/forest.hpp>
#include <crkfr/core/mesh.hpp>

#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <vector>

namespace crkfr {

/// An element whose centre lies inside has at least this level. One host thread evaluates it.
struct Region {
  std::function<bool(const Point& x, double time)> contains;
  int level = 1;
};

/// Where and when a mesh is refined.
struct Refinement {
  /// The most levels above the roots.
  int levels = 0;
  /// Whether the mesh follows the flow. Otherwise it is that of the regions at the start.
  bool adapt = true;
  std::vector<Region> regions{};
  /// An element is refined if its indicator is above this. By default it suits the degree, or is
  /// 1/2 for an indicator of the caller's.
  std::optional<double> threshold{};
  /// The primitive variables that the default indicator looks at, by number; all if it is empty.
  std::vector<int> variables{};
  /// Steps between adaptations. By default, those in which the fastest wave can cross an element.
  std::optional<int> interval{};
  /// Over all ranks. A mesh that would have more is refined less, with one warning.
  std::int64_t max_elements = std::numeric_limits<std::int64_t>::max();
};

}  // namespace crkfr
