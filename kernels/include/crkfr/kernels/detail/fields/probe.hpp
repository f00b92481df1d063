#pragma once

#include <crkfr/core/mesh.hpp>

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

namespace crkfr::detail {

/// As many numbers at each of some points.
struct PointValues {
  int components = 0;
  std::vector<double> all{};

  std::span<const double> operator[](std::size_t point) const {
    return std::span(all).subspan(point * components, components);
  }
};

/// A user's function as host code sees it. A call may launch a kernel, so it takes many points.
using Probe = std::function<PointValues(std::span<const Point> points)>;

}  // namespace crkfr::detail
