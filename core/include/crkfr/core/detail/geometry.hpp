#pragma once

#include <crkfr/core/detail/connectivity.hpp>
#include <crkfr/core/quadrature.hpp>

#include <vector>

namespace crkfr::detail {

/// The geometry of a rank's slots, on the host. See LeafGeometry for its terms.
struct Geometry {
  Geometry() = default;
  Geometry(const Roots& roots, const Leaves& leaves, const Connectivity& tables, Points points,
           int degree);

  /// The largest sum over the axes of 1 / width, among this rank's elements.
  [[nodiscard]] double inverse_width(int dimension) const;
  void drop_what_the_grid_has() {
    for (auto* all : {&widths, &metrics, &face_normals}) *all = std::vector<double>();
  }

  /// By element slot, without the spare ones.
  std::vector<double> volumes;
  /// [slot][axis]. For a curved element it is that of its narrowest part.
  std::vector<double> widths;

  // For a curved mesh only.
  /// [slot][node][d], up to the last ghost on a boundary, which has face points in place of nodes.
  std::vector<double> positions;
  /// [element slot][node]: the normals, then 1 / J, then the node's share of the element's volume.
  std::vector<double> metrics;
  /// [element slot][side][point][d], and then one side for each ghost.
  std::vector<double> face_normals;
};

}  // namespace crkfr::detail
