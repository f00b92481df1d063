#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace crkfr {

/// A position. Axes that the mesh lacks hold zero.
using Point = std::array<double, 3>;

/// An element's number along each axis. Axes that the mesh lacks hold zero.
using ElementIndex = std::array<std::int64_t, 3>;

/// The sides of an element or of the domain: side / 2 is the axis, side % 2 is 1 at its upper end.
enum class Side : int { x_lower, x_upper, y_lower, y_upper, z_lower, z_upper };

/// The division of one coordinate axis into elements.
class Axis {
 public:
  static Axis uniform(double lower, double upper, std::int64_t elements);
  /// Widths in geometric progression; the last element is `ratio` times as wide as the first.
  static Axis stretched(double lower, double upper, std::int64_t elements, double ratio);
  static Axis from_edges(std::vector<double> edges);

  /// The same axis with its two ends joined, or not. A new axis is not periodic.
  [[nodiscard]] Axis periodic(bool joined = true) const;

  [[nodiscard]] bool is_periodic() const { return periodic_; }
  [[nodiscard]] std::int64_t elements() const { return elements_; }
  [[nodiscard]] double lower() const { return lower_; }
  [[nodiscard]] double upper() const { return upper_; }
  /// The lower edge of an element; `edge(elements())` is `upper()`.
  [[nodiscard]] double edge(std::int64_t element) const;
  [[nodiscard]] double width(std::int64_t element) const;

 private:
  Axis(double lower, double upper, std::int64_t elements);

  double lower_;
  double upper_;
  std::int64_t elements_;
  double log_growth_ = 0;
  std::vector<double> edges_;
  bool periodic_ = false;
};

struct Box {
  Point lower{};
  Point upper{};
};

/// The elements from `begin` up to, but without, `end`.
struct IndexBox {
  ElementIndex begin{0, 0, 0};
  ElementIndex end{1, 1, 1};

  [[nodiscard]] std::int64_t size() const;
  [[nodiscard]] bool contains(const ElementIndex& index) const;
  [[nodiscard]] IndexBox intersection(const IndexBox& other) const;
};

/// A Cartesian mesh in one to three dimensions. It stores nothing per element.
/// Constructors throw std::invalid_argument, with the cause, for an impossible mesh.
class Mesh {
 public:
  /// An element whose centre lies in one of `solids` is cut out; its faces become walls.
  explicit Mesh(std::vector<Axis> axes, const std::vector<Box>& solids = {});

  [[nodiscard]] int dimension() const { return static_cast<int>(axes_.size()); }
  [[nodiscard]] const Axis& axis(int axis) const { return axes_.at(axis); }
  [[nodiscard]] const IndexBox& bounds() const { return bounds_; }
  /// The solid elements, as boxes that do not overlap.
  [[nodiscard]] const std::vector<IndexBox>& solids() const { return solids_; }

  [[nodiscard]] bool is_solid(const ElementIndex& index) const;
  [[nodiscard]] std::int64_t fluid_elements() const { return fluid_elements(bounds_); }
  [[nodiscard]] std::int64_t fluid_elements(const IndexBox& box) const;

  /// Elements are numbered with x running fastest, solid ones included.
  [[nodiscard]] std::int64_t id(const ElementIndex& index) const;
  [[nodiscard]] ElementIndex index(std::int64_t id) const;

 private:
  std::vector<Axis> axes_;
  IndexBox bounds_;
  std::vector<IndexBox> solids_;
};

}  // namespace crkfr
