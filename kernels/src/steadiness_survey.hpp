#pragma once

// The places at which an equilibrium is tried.

#include <crkfr/core/detail/chart.hpp>
#include <crkfr/core/detail/roots.hpp>

#include <optional>
#include <vector>

namespace crkfr::detail::steadiness {

/// A point, and the widths of its element: in space, or in the own coordinates of a curved `root`.
struct Station {
  Point x{};
  Point widths{};
  std::int64_t root = -1;
};

/// A stretch of fluid along one axis. Its first and last stations lie just inside its ends.
struct Stretch {
  int axis = 0;
  std::vector<Station> stations{};
};

/// Two points that face each other, where stretches end.
struct Joint {
  Point below{};
  Point above{};
  Point normal{};
};

/// Points just inside a boundary, with unit normals.
struct Border {
  /// Or -1 for the faces of solids.
  int boundary = -1;
  /// So many points in a row share a face whose normal is only that of a polynomial.
  std::size_t points_per_face = 1;
  std::vector<Point> points{};
  std::vector<Point> normals{};
};

/// Up to some hundred lines along each axis of a box, or lines through some thousand elements of a
/// curved mesh.
class Survey {
 public:
  explicit Survey(const Roots& roots);

  /// Of a place in the coordinates of `station`.
  [[nodiscard]] Point position(const Station& station, Point place) const;
  [[nodiscard]] Station in_space(const Station& station) const;
  /// The gradients of the station's coordinates, scaled so that the one of `axis` is a unit vector.
  [[nodiscard]] std::array<Point, 3> normals(const Station& station, int axis) const;

  std::vector<Stretch> stretches;
  /// Between the two ends of a periodic direction.
  std::vector<Joint> seams;
  /// Between the stretches of neighbouring elements.
  std::vector<Joint> inner_joints;
  std::vector<Border> borders;

 private:
  void add_lines(const Mesh& mesh);
  void add_line(const Mesh& mesh, int axis, Point place);
  void add_elements();
  void add_borders();
  [[nodiscard]] Joint joint_at(std::int64_t element, int side) const;

  const CurvedMesh* curved_;
  std::optional<Chart> chart_;
};

}  // namespace crkfr::detail::steadiness
