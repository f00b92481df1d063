#pragma once

#include <crkfr/core/detail/roots.hpp>
#include <crkfr/core/quadrature.hpp>

#include <cstdint>
#include <memory>
#include <vector>

namespace crkfr::detail {

/// The geometry of one leaf at its nodes, x fastest. J is the determinant of dx/dxi, where each
/// xi runs from 0 to 1 across the leaf.
struct LeafGeometry {
  /// [node][d]
  std::vector<double> positions;
  /// [node][axis][d]: J grad xi_axis, which is normal to the surfaces on which xi_axis is constant.
  std::vector<double> normals;
  std::vector<double> jacobians;
  /// The volume that each node stands for.
  std::vector<double> volumes;
};

/// Finds the geometry of leaves. They inherit the polynomials of their root, so normals match
/// across every face and have no divergence, which is what keeps a uniform flow uniform.
class Metrics {
 public:
  Metrics(Roots roots, Points points, int degree);

  /// Holds until the next call, which is quickest for a leaf of the same root.
  const LeafGeometry& of(const Leaf& leaf);

 private:
  void of_box(const Leaf& leaf);
  void of_curved(const Leaf& leaf);
  void load_root(std::int64_t root);

  Roots roots_;
  Quadrature rule_;
  /// For a curved mesh.
  struct Maps;
  std::shared_ptr<Maps> maps_;
  std::int64_t root_ = -1;
  Point corner_{};
  /// At the Lobatto nodes. As in LeafGeometry, but for positions from `corner_`.
  std::vector<double> root_positions_;
  std::vector<double> root_normals_;
  /// [node][axis][d]: dx_d/dxi_axis.
  std::vector<double> root_tangents_;
  LeafGeometry leaf_;
};

}  // namespace crkfr::detail
