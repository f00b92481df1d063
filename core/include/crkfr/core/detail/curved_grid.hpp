#pragma once

#include <crkfr/core/detail/grid.hpp>

namespace crkfr::detail {

/// A Grid of curved elements. Its members hide those of boxes: a direction is a normal in place of
/// an axis, with the area that it stands for as its length, and 1 / J takes the place of 1 / width.
template <int Dim, class Target>
class CurvedGrid : public Grid<Dim, Target> {
  using Value = typename Target::value_type;
  using Space = typename Target::execution_space;
  using Normal = Vec<Value, Dim>;
  static constexpr int inverse_jacobian = Dim * Dim;
  static constexpr int per_node = inverse_jacobian + 2;

 public:
  static constexpr bool is_curved = true;

  CurvedGrid() = default;
  CurvedGrid(Storage<Space>& storage, const Space& space, const Connectivity& tables,
             const Geometry& geometry, Points points, int degree)
      : Grid<Dim, Target>(storage, space, tables, geometry, points, degree) {
    const auto upload = [&](auto& field, const char* name, const std::vector<double>& numbers,
                            int count, int rows_per_batch) {
      const int per_row = field.components * count;
      const int element_rows = tables.batches * rows_per_batch * Target::lanes;
      std::vector<Value> values(numbers.size() / Target::lanes);
      const AnyField<Value> host{values.data(), field.components, count};
      for (std::int64_t row = 0; row < std::ssize(numbers) / per_row; ++row) {
        const std::int64_t slot = row / rows_per_batch;
        const std::int64_t place =
            row >= element_rows
                ? row
                : (slot / Target::lanes * rows_per_batch + row % rows_per_batch) * Target::lanes +
                      slot % Target::lanes;
        for (int i = 0; i < per_row; ++i) {
          host(place, i % field.components, i / field.components) =
              static_cast<typename Target::real_type>(numbers[row * per_row + i]);
        }
      }
      field = {storage.upload(space, name, values.data(), values.size()), count};
    };
    upload(metrics_, "metrics", geometry.metrics, this->shape.nodes(), 1);
    upload(face_normals_, "face_normals", geometry.face_normals, this->shape.lines(), 2 * Dim);
  }

  [[nodiscard]] CRKFR_FUNCTION Normal direction(int batch, int axis, int node) const {
    return metrics_[batch].template load<Dim>(node, axis * Dim);
  }
  template <class Elements>
  [[nodiscard]] CRKFR_FUNCTION Normal direction(const Elements& other, int axis, int node) const {
    return other.template load<Dim>(metrics_, this->element_rows(), node, axis * Dim);
  }

  [[nodiscard]] CRKFR_FUNCTION Normal face_direction(int batch, int side, int point) const {
    return face_normals_[this->side_rows(side)(batch)].load(point);
  }
  template <class Elements>
  [[nodiscard]] CRKFR_FUNCTION Normal face_direction(const Elements& other, int side,
                                                     int point) const {
    return other.template load<Dim>(face_normals_, this->side_rows(side), point);
  }

  [[nodiscard]] CRKFR_FUNCTION Value stretch(int batch, int /*axis*/, int node) const {
    return metrics_[batch](inverse_jacobian, node);
  }
  template <class Elements>
  [[nodiscard]] CRKFR_FUNCTION Value stretch(const Elements& other, int /*axis*/, int node) const {
    return other.template load<1>(metrics_, this->element_rows(), node, inverse_jacobian)[0];
  }

  [[nodiscard]] CRKFR_FUNCTION Value share(int batch, int node) const {
    return metrics_[batch](inverse_jacobian + 1, node);
  }

  CRKFR_DETAIL_HINT void prefetch(int batch, int node) const { metrics_[batch].prefetch(node); }

 private:
  In<Target, per_node> metrics_;
  In<Target, Dim> face_normals_;
};

}  // namespace crkfr::detail
