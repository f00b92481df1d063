#pragma once

#include "ranks/ranks.hpp"
#include "snapshots/hdf5.hpp"

#include <crkfr/core/partition.hpp>

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <vector>

namespace crkfr::app::detail {

/// Moves one variable between a rank's [element][node] array and a [z][y][x] dataset.
///
/// The mesh is cut into blocks of elements that depend on the mesh alone. They are the dataset's
/// chunks, and only one of them is in memory at a time.
class FieldLayout {
 public:
  /// `nodes` counts the values of an element along one axis.
  FieldLayout(const Partition& partition, int nodes);

  [[nodiscard]] hdf5::Shape shape() const;
  /// An upper bound on the dataset's size in a file.
  [[nodiscard]] std::int64_t stored_bytes() const;

  [[nodiscard]] hdf5::Handle create(hid_t parent, const std::string& name,
                                    hdf5::Allocation allocation) const;
  /// Fills and closes a dataset made by `create`, with NaN in solid elements. Collective.
  void write(hdf5::Handle dataset, std::span<const double> local, const Ranks& ranks,
             hid_t transfer) const;
  /// Reads this rank's elements from a dataset of `shape()`, however that is stored.
  void read(hid_t dataset, std::span<double> local) const;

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

  const Partition& partition_;
  /// All three by axis: nodes in an element, elements in a block, blocks in the mesh.
  ElementIndex nodes_{1, 1, 1};
  ElementIndex block_size_;
  ElementIndex blocks_{};
  std::int64_t element_size_ = 1;
  std::map<std::int64_t, std::vector<std::int64_t>> local_elements_by_block_;
};

}  // namespace crkfr::app::detail
