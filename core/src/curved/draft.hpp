#pragma once

// A mesh while it is being made, and the steps that make it.

#include <crkfr/core/curved_mesh.hpp>

#include "frames.hpp"
#include "points.hpp"

#include <functional>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

namespace crkfr::detail::meshing {

/// Of points, and of elements.
inline constexpr std::int64_t most_items = std::numeric_limits<std::int32_t>::max();

/// A fault of a kind for which the maker of the mesh may know a remedy.
struct Flaw : std::invalid_argument {
  enum class Kind {
    tangled,
    not_flat,
    overlap,
    not_conforming,
    unnamed,
    misnamed,
    stray,
    not_periodic,
    rotated
  };

  Flaw(Kind what_kind, const std::string& message)
      : std::invalid_argument(message), kind(what_kind) {}

  Kind kind;
};

struct Face {
  std::int64_t element = 0;
  int side = 0;
};

struct Draft {
  Draft(int dimension, int order);

  Lattice lattice;
  /// At Lobatto nodes. Elements share them.
  std::vector<Point> points;
  /// [element][node]: the number of its point.
  std::vector<std::int32_t> nodes;
  /// [element][side]
  std::vector<Link> links;
  std::vector<std::string> boundary_names;
  int solid_boundary = -1;
  /// What a message calls an element, after the word "element".
  std::function<std::string(std::int64_t)> label = [](std::int64_t e) { return std::to_string(e); };

  [[nodiscard]] int dimension() const { return lattice.dimension(); }
  [[nodiscard]] std::int64_t elements() const { return std::ssize(nodes) / lattice.nodes(); }
  [[nodiscard]] std::int32_t number(std::int64_t element, int node) const {
    return nodes[element * lattice.nodes() + node];
  }
  [[nodiscard]] const Point& point(std::int64_t element, int node) const {
    return points[number(element, node)];
  }
  [[nodiscard]] Link& link(const Face& face) {
    return links[face.element * lattice.sides() + face.side];
  }
  [[nodiscard]] const Link& link(const Face& face) const {
    return links[face.element * lattice.sides() + face.side];
  }

  template <class Visit>
  void for_each_face(const Visit& visit) const {
    for (std::int64_t element = 0, count = elements(); element < count; ++element) {
      for (int side = 0; side < lattice.sides(); ++side) visit(Face{element, side});
    }
  }

  /// Links both ways.
  void join(const Face& ours, const Face& theirs, int twist);
  /// Renumbers the nodes of an element by a result of `Lattice::nodes_in`. Links stay as they are.
  void turn(std::int64_t element, const std::vector<int>& former_nodes);

  [[nodiscard]] Hull hull() const;
  /// The mean of its corners.
  [[nodiscard]] Point centre(const Face& face) const;
  /// How far a point of this face may lie from where it belongs, in a mesh of the given extent.
  [[nodiscard]] double tolerance(const Face& face, double extent) const;

  [[nodiscard]] std::string text(const Point& x) const;
  [[nodiscard]] std::string text(const Face& face) const;
  [[nodiscard]] MeshTables tables() const;
};

std::string number_text(double value);
std::string point_text(const Point& x, int dimension);
/// Throws unless a mesh can have them.
void require_shape(int dimension, int order);
void require_names(const std::vector<std::string>& names);

// faces.cpp
/// Links the elements that share corners, and gives all other faces their boundary.
void connect(Draft& draft, const std::vector<MeshArrays::Boundary>& boundaries);
/// Throws if two right-handed neighbours lie on the same side of their face.
void require_no_folds(const Draft& draft);

// periodic.cpp
/// Pairs the faces of two boundaries, and returns the translation from the first to the second.
Point join_boundaries(Draft& draft, int first, int second, double extent);

// welding.cpp
/// Moves points by round-off, so that the two sides of each face are exactly the same but for one
/// of the translations.
void weld(Draft& draft, std::vector<Point> translations);

// jacobians.cpp
std::vector<bool> left_handed(const Draft& draft);
void require_untangled(const Draft& draft);
MeshQuality worst_points(const CurvedMesh& mesh);

// arrangement.cpp
/// Gives each element the axes that lead to its former ones by its frame.
void turn_all(Draft& draft, const std::vector<Frame>& frames);
void turn_like_neighbours(Draft& draft);
void sort_along_curve(Draft& draft);

// ../gmsh/remedies.cpp
std::string remedy_in_gmsh(Flaw::Kind kind, const MeshArrays& arrays);

// One for each constructor of CurvedMesh.
MeshTables from_arrays(const MeshArrays& arrays);
MeshTables from_mapping(const Mesh& box, const CurvedMesh::Mapping& mapping, int order);
void require_sound(const MeshTables& tables);

}  // namespace crkfr::detail::meshing
