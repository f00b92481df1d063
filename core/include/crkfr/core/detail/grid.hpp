#pragma once

#include <crkfr/core/detail/basis.hpp>
#include <crkfr/core/detail/connectivity.hpp>
#include <crkfr/core/detail/field.hpp>
#include <crkfr/core/detail/gather.hpp>
#include <crkfr/core/detail/geometry.hpp>
#include <crkfr/core/detail/scattered.hpp>
#include <crkfr/core/detail/shape.hpp>
#include <crkfr/core/detail/storage.hpp>

#include <vector>

namespace crkfr::detail {

/// All that kernels know of the mesh and the basis. See Connectivity for batches and ghosts.
template <int Dim, class Target>
class Grid {
  using Value = typename Target::value_type;
  using Real = typename Target::real_type;
  using Space = typename Target::execution_space;

 public:
  static constexpr bool is_curved = false;
  static constexpr int sides = 2 * Dim;

  Grid() = default;
  Grid(Storage<Space>& storage, const Space& space, const Connectivity& tables,
       const Geometry& geometry, Points points, int degree)
      : shape(degree + 1),
        elements(tables.elements),
        batches(tables.batches),
        boundary_batches(tables.boundary_batches),
        conforming_batches(tables.conforming_batches),
        attached_batches(tables.attached_batches),
        ghost_batches(tables.ghost_batches),
        neighbours_(storage.upload(space, "neighbours", tables.neighbours.data(),
                                   tables.neighbours.size())),
        ghost_sides_(
            storage.upload(space, "ghost_sides", tables.ghost_sides.data(), ghost_batches)),
        border_first_(storage.upload(space, "border_first", tables.border_first.data(), batches)) {
    const auto operators = make_basis<Real>(points, degree + 1, Dim);
    basis_ = storage.upload(space, "basis", &operators, 1);
    std::vector<int> numbers;
    for (int boundary = 0; boundary < std::ssize(tables.boundaries); ++boundary) {
      numbers.insert(numbers.end(), tables.boundaries[boundary].count, boundary);
    }
    ghost_boundaries_ = storage.upload(space, "ghost_boundaries", numbers.data(), numbers.size());

    std::vector<Value> values(std::size_t{Dim + 1} * (batches + ghost_batches), Value(0));
    const AnyField<Value> host{values.data(), Dim + 1, 1};
    for (int slot = 0; slot < (batches + ghost_batches) * Target::lanes; ++slot) {
      for (int d = 0; d < Dim; ++d) {
        host(slot, d, 0) = static_cast<Real>(1 / geometry.widths[std::size_t{Dim} * slot + d]);
      }
      if (slot < batches * Target::lanes && tables.on_boundary[slot]) host(slot, Dim, 0) = Real(1);
    }
    geometry_.data = storage.upload(space, "geometry", values.data(), values.size());
  }

  [[nodiscard]] CRKFR_FUNCTION const Basis<Real>& basis() const { return *basis_; }

  [[nodiscard]] CRKFR_FUNCTION Value inverse_width(int batch, int axis) const {
    return geometry_[batch](axis);
  }
  template <class Elements>
  [[nodiscard]] CRKFR_FUNCTION Value inverse_width(const Elements& other, int axis) const {
    return other.template load<1>(geometry_, element_rows(), 0, axis)[0];
  }

  // What follows holds for boxes; see CurvedGrid. `elements` is a batch, a Gather or Slots.
  /// Along which fluxes are taken at a node, and at a point on a side.
  template <class Elements>
  [[nodiscard]] CRKFR_FUNCTION int direction(const Elements& /*elements*/, int axis,
                                             int /*node*/) const {
    return axis;
  }
  template <class Elements>
  [[nodiscard]] CRKFR_FUNCTION int face_direction(const Elements& /*elements*/, int side,
                                                  int /*point*/) const {
    return side / 2;
  }
  /// Turns the derivative of those fluxes along the element's own axis into a divergence.
  template <class Elements>
  [[nodiscard]] CRKFR_FUNCTION Value stretch(const Elements& which, int axis, int /*node*/) const {
    return inverse_width(which, axis);
  }
  /// A node's share of its element's volume.
  [[nodiscard]] CRKFR_FUNCTION Real share(int /*batch*/, int node) const {
    return basis_->element_weights[node];
  }
  CRKFR_DETAIL_HINT void prefetch(int /*batch*/, int /*node*/) const {}

  [[nodiscard]] CRKFR_FUNCTION auto touches_boundary(int batch) const {
    return geometry_[batch](Dim) > 0;
  }

  /// The neighbours across a side. A ghost batch has just its elements, whatever `side` is.
  [[nodiscard]] CRKFR_FUNCTION Gather<Value> across(int batch, int side) const {
    return Gather<Value>(neighbours_ + side_rows(side)(batch) * Target::lanes);
  }

  [[nodiscard]] CRKFR_FUNCTION Slots<Value> across(const Slots<Value>& slots, int side) const {
    constexpr unsigned lanes = Target::lanes;
    return {make_vec<Target::lanes>([&](int lane) {
      const auto slot = static_cast<unsigned>(slots.items[lane]);
      return neighbours_[side_rows(side)(static_cast<int>(slot / lanes)) * lanes + slot % lanes];
    })};
  }

  /// The side of its elements on which a ghost batch lies.
  [[nodiscard]] CRKFR_FUNCTION int ghost_side(int batch) const {
    return ghost_sides_[batch - batches];
  }

  /// On which of the roots' boundaries a ghost batch lies; counted from the first ghost batch.
  [[nodiscard]] CRKFR_FUNCTION int boundary_of(int ghost) const { return ghost_boundaries_[ghost]; }

  /// The element batches in an order that begins with those next to another rank.
  [[nodiscard]] CRKFR_FUNCTION int border_first(int number) const { return border_first_[number]; }

  // Rows of fields with values per ghost, per element, per side of an element, and per lower face.
  [[nodiscard]] CRKFR_FUNCTION RowMap ghost_rows() const { return {batches, 0, 0}; }
  [[nodiscard]] CRKFR_FUNCTION RowMap element_rows() const { return {batches, 1, 0}; }
  [[nodiscard]] CRKFR_FUNCTION RowMap side_rows(int side) const { return {batches, sides, side}; }
  [[nodiscard]] CRKFR_FUNCTION RowMap face_rows(int axis) const { return {batches, Dim, axis}; }

  Shape<Dim> shape;
  int elements = 0;
  int batches = 0;
  int boundary_batches = 0;
  int conforming_batches = 0;
  int attached_batches = 0;
  int ghost_batches = 0;

 private:
  const int* neighbours_ = nullptr;
  const int* ghost_sides_ = nullptr;
  const int* ghost_boundaries_ = nullptr;
  const int* border_first_ = nullptr;
  const Basis<Real>* basis_ = nullptr;
  /// 1 / width per axis, then 1 for an element on a boundary.
  In<Target, Dim + 1> geometry_;
};

}  // namespace crkfr::detail
