#pragma once

#include <crkfr/core/detail/roots.hpp>
#include <crkfr/core/mesh.hpp>
#include <crkfr/core/quadrature.hpp>

#include <array>
#include <cstdint>
#include <numeric>
#include <string>
#include <vector>

// What the writer and the readers of snapshots share. docs/output.md specifies the format.
namespace crkfr::app::detail {

/// Tensor meshes have the first version of the format, and all others the second.
inline constexpr std::int64_t tensor_version = 1;
inline constexpr std::int64_t leaf_version = 2;

/// The numbers in a Link.
inline constexpr std::size_t link_size = 4;

inline std::string axis_name(int axis) {
  return std::array{"x", "y", "z"}.at(axis);
}

inline std::string points_name(Points points) {
  return points == Points::gauss ? "gauss" : "lobatto";
}

inline std::string kind_name(const crkfr::detail::Roots& roots) {
  return roots.curved() != nullptr ? "curved" : "boxes";
}

inline std::vector<std::int64_t> periodic_axes(const Mesh& mesh) {
  std::vector<std::int64_t> flags(mesh.dimension());
  for (int d = 0; d < mesh.dimension(); ++d) flags[d] = mesh.axis(d).is_periodic() ? 1 : 0;
  return flags;
}

/// The solution points, or the subcell edges, along one axis. Computed on demand, because in one
/// dimension they are as many as the values of a field.
struct Coordinates {
  enum class Kind { points, edges };
  static constexpr std::array kinds{Kind::points, Kind::edges};
  /// How many are read or written at a time.
  static constexpr std::int64_t piece = 1 << 15;

  Kind kind;
  const Axis& axis;
  Quadrature nodes;

  static std::string group(Kind kind) { return kind == Kind::points ? "points" : "edges"; }

  [[nodiscard]] std::int64_t size() const {
    return axis.elements() * std::ssize(nodes.nodes) + (kind == Kind::edges ? 1 : 0);
  }

  [[nodiscard]] double operator[](std::int64_t index) const {
    const std::int64_t element = index / std::ssize(nodes.nodes);
    const std::int64_t node = index % std::ssize(nodes.nodes);
    if (element == axis.elements()) return axis.upper();
    const double fraction =
        kind == Kind::points
            ? nodes.nodes[node]
            : std::accumulate(nodes.weights.begin(), nodes.weights.begin() + node, 0.0);
    // Both copies of a point on a face get the same bits, so the list never runs backwards.
    if (fraction == 1) return axis.edge(element + 1);
    return axis.edge(element) + axis.width(element) * fraction;
  }
};

}  // namespace crkfr::app::detail
