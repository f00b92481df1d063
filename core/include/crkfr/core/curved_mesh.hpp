#pragma once

#include <crkfr/core/mesh.hpp>

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace crkfr {

/// What lies across a side of an element of a mesh.
struct Link {
  /// The neighbour and its side, or -1 on a boundary.
  std::int64_t element = -1;
  int side = 0;
  /// The coordinates on a face are the element's other axes, in rising order. To get the
  /// neighbour's from ours, swap the two if bit 2 is set; then reverse the first if bit 0 is set,
  /// and the second if bit 1 is.
  int twist = 0;
  /// The number of the boundary, or -1.
  int boundary = -1;

  bool operator==(const Link&) const = default;
};

/// Quadrilaterals or hexahedra, as a host code or a file has them.
struct MeshArrays {
  struct Boundary {
    std::string name;
    /// For each face, the numbers of its 2^(dimension - 1) corners, in any order.
    std::vector<std::int64_t> faces;
  };

  int dimension = 2;
  /// The degree of the elements' edges: 1 for straight ones.
  int order = 1;
  std::vector<Point> points{};
  /// For each element, the numbers of its (order + 1)^dimension points. They are evenly spaced in
  /// the element's own coordinates, of which the first runs fastest. Any orientation will do.
  std::vector<std::int64_t> elements{};
  std::vector<Boundary> boundaries{};
  /// Pairs of boundaries that a translation carries into each other, and that are to be joined.
  std::vector<std::array<std::string, 2>> periodic{};

  // Only for messages.
  /// What the elements are called, if not by their numbers.
  std::vector<std::int64_t> tags{};
  /// The Gmsh file that all this is from, if any.
  std::string gmsh_file{};
};

/// All that a CurvedMesh holds.
struct MeshTables {
  int dimension = 0;
  int order = 0;
  /// [element][node]
  std::vector<Point> points{};
  /// [element][side]
  std::vector<Link> links{};
  std::vector<std::string> boundary_names{};
  int solid_boundary = -1;

  bool operator==(const MeshTables&) const = default;
};

/// A mesh of curved elements in any arrangement. Every rank holds all of it, and copies share it.
///
/// Its elements are right-handed, numbered along a curve that keeps neighbours close, and turned so
/// that most neighbours have the same axes. Constructors throw std::invalid_argument, with the
/// cause and the place, for an impossible mesh.
class CurvedMesh {
 public:
  using Mapping = std::function<Point(const Point&)>;

  static constexpr int max_order = 16;

  /// Boundaries that are joined, or that lie wholly between elements, are left out.
  explicit CurvedMesh(const MeshArrays& arrays);
  /// The image of a box. Its boundaries are the sides that are not periodic, named "x_lower" and so
  /// on, and then "solid" for the faces of its solids.
  CurvedMesh(const Mesh& box, const Mapping& mapping, int order);
  /// Exactly the mesh whose `tables()` these were.
  explicit CurvedMesh(MeshTables tables);

  [[nodiscard]] int dimension() const;
  [[nodiscard]] int order() const;
  [[nodiscard]] std::int64_t elements() const;
  [[nodiscard]] const std::vector<std::string>& boundary_names() const;
  /// The boundary that solids make, which is always a wall; or -1.
  [[nodiscard]] int solid_boundary() const;
  /// The smallest box around all points.
  [[nodiscard]] const Box& bounds() const;

  /// An element's positions at the (order + 1)^dimension Lobatto nodes, the first axis fastest.
  [[nodiscard]] std::span<const Point> points(std::int64_t element) const;
  [[nodiscard]] Link across(std::int64_t element, int side) const;
  [[nodiscard]] const MeshTables& tables() const { return *tables_; }

 private:
  void hold(MeshTables tables);

  std::shared_ptr<const MeshTables> tables_;
  Box bounds_;
};

/// The least values over the points of a mesh.
struct MeshQuality {
  struct Least {
    double value = 0;
    std::int64_t element = 0;
    Point place{};
  };

  /// The Jacobian over the lengths of its columns: 1 for right angles, and 0 for flat ones.
  Least scaled_jacobian;
  /// The distance between opposite faces, which limits the time step.
  Least width;
};

MeshQuality quality(const CurvedMesh& mesh);

}  // namespace crkfr
