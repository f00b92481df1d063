#pragma once

#include "snapshots/layout.hpp"

#include <crkfr/core/mesh.hpp>

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <vector>

namespace crkfr::app::detail {

/// One variable of a tensor mesh: [element][node] on a rank, and [z][y][x] in the dataset, with
/// NaN in solid elements. Its blocks are boxes of elements.
class FieldLayout final : public Layout {
 public:
  /// `elements` are the ids of this rank's; `nodes` counts the values of one along one axis.
  FieldLayout(const Mesh& mesh, std::vector<std::int64_t> elements, int nodes);

  [[nodiscard]] hdf5::Shape shape() const override;
  [[nodiscard]] std::int64_t stored_bytes() const override;

  [[nodiscard]] hdf5::Handle create(hid_t parent, const std::string& name,
                                    hdf5::Allocation allocation) const override;
  void write(hdf5::Handle dataset, std::span<const double> local, const Ranks& ranks,
             hid_t transfer) const override;
  void read(hid_t dataset, std::span<double> local) const override;

 private:
  [[nodiscard]] std::int64_t block_count() const;
  [[nodiscard]] IndexBox box_of(std::int64_t block) const;
  [[nodiscard]] hdf5::Slab slab_of(const IndexBox& box) const;
  /// Calls `visit(offset in the box, offset in the element)` for each row of nodes along x.
  template <class Visit>
  void for_each_row(const IndexBox& box, std::int64_t element_id, Visit visit) const;
  /// This rank's part of a block: for each element its id, then its values.
  [[nodiscard]] std::vector<double> pack(std::int64_t block, std::span<const double> local) const;
  [[nodiscard]] std::vector<double> unpack(const IndexBox& box,
                                           std::span<const double> packed) const;

  const Mesh& mesh_;
  std::vector<std::int64_t> elements_;
  /// All three by axis: nodes in an element, elements in a block, blocks in the mesh.
  ElementIndex nodes_{1, 1, 1};
  ElementIndex block_size_;
  ElementIndex blocks_{};
  std::int64_t element_size_ = 1;
  std::map<std::int64_t, std::vector<std::int64_t>> local_elements_by_block_;
};

}  // namespace crkfr::app::detail
