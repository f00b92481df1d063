#include "snapshots/field_layout.hpp"

#include <algorithm>
#include <limits>
#include <utility>

namespace crkfr::app::detail {
namespace {

std::int64_t product(const ElementIndex& extents) {
  return extents[0] * extents[1] * extents[2];
}

}  // namespace

FieldLayout::FieldLayout(const Mesh& mesh, std::vector<std::int64_t> elements, int nodes)
    : mesh_(mesh), elements_(std::move(elements)), block_size_(mesh.bounds().end) {
  std::fill_n(nodes_.begin(), mesh.dimension(), nodes);
  element_size_ = product(nodes_);
  const std::int64_t most_values = most_in_a_block(product(block_size_) * element_size_);
  while (product(block_size_) * element_size_ > most_values) {
    std::int64_t& longest = *std::max_element(block_size_.rbegin(), block_size_.rend());
    longest = divide_up(longest, 2);
  }
  for (int d = 0; d < 3; ++d) blocks_[d] = divide_up(mesh.bounds().end[d], block_size_[d]);

  for (std::int64_t local = 0; local < std::ssize(elements_); ++local) {
    const ElementIndex index = mesh.index(elements_[local]);
    std::int64_t block = 0;
    for (int d = 2; d >= 0; --d) block = block * blocks_[d] + index[d] / block_size_[d];
    local_elements_by_block_[block].push_back(local);
  }
}

hdf5::Shape FieldLayout::shape() const {
  return slab_of(mesh_.bounds()).count;
}

std::int64_t FieldLayout::stored_bytes() const {
  return bytes_in_file(block_count(), 8 * product(block_size_) * element_size_);
}

std::int64_t FieldLayout::block_count() const {
  return product(blocks_);
}

IndexBox FieldLayout::box_of(std::int64_t block) const {
  IndexBox box;
  for (int d = 0; d < 3; ++d) {
    box.begin[d] = block % blocks_[d] * block_size_[d];
    box.end[d] = box.begin[d] + block_size_[d];
    block /= blocks_[d];
  }
  return box.intersection(mesh_.bounds());
}

hdf5::Slab FieldLayout::slab_of(const IndexBox& box) const {
  hdf5::Slab slab;
  for (int d = mesh_.dimension() - 1; d >= 0; --d) {
    slab.start.push_back(box.begin[d] * nodes_[d]);
    slab.count.push_back((box.end[d] - box.begin[d]) * nodes_[d]);
  }
  return slab;
}

template <class Visit>
void FieldLayout::for_each_row(const IndexBox& box, std::int64_t element_id, Visit visit) const {
  const ElementIndex index = mesh_.index(element_id);
  ElementIndex first{};
  ElementIndex extent{};
  for (int d = 0; d < 3; ++d) {
    first[d] = (index[d] - box.begin[d]) * nodes_[d];
    extent[d] = (box.end[d] - box.begin[d]) * nodes_[d];
  }
  for (std::int64_t k = 0; k < nodes_[2]; ++k) {
    for (std::int64_t j = 0; j < nodes_[1]; ++j) {
      visit(first[0] + extent[0] * (first[1] + j + extent[1] * (first[2] + k)),
            nodes_[0] * (j + nodes_[1] * k));
    }
  }
}

std::vector<double> FieldLayout::pack(std::int64_t block, std::span<const double> local) const {
  std::vector<double> packed;
  const auto found = local_elements_by_block_.find(block);
  if (found == local_elements_by_block_.end()) return packed;
  packed.reserve(found->second.size() * (1 + element_size_));
  for (const std::int64_t element : found->second) {
    // A mesh has fewer than 2^53 elements, so a double holds the id exactly.
    packed.push_back(static_cast<double>(elements_[element]));
    const auto values = local.subspan(element * element_size_, element_size_);
    packed.insert(packed.end(), values.begin(), values.end());
  }
  return packed;
}

std::vector<double> FieldLayout::unpack(const IndexBox& box, std::span<const double> packed) const {
  std::vector<double> values(box.size() * element_size_, std::numeric_limits<double>::quiet_NaN());
  for (; !packed.empty(); packed = packed.subspan(1 + element_size_)) {
    for_each_row(box, static_cast<std::int64_t>(packed[0]), [&](auto in_box, auto in_element) {
      std::copy_n(&packed[1 + in_element], nodes_[0], &values[in_box]);
    });
  }
  return values;
}

hdf5::Handle FieldLayout::create(hid_t parent, const std::string& name,
                                 hdf5::Allocation allocation) const {
  return hdf5::create_dataset(parent, name, shape(), slab_of(box_of(0)).count, allocation);
}

void FieldLayout::write(hdf5::Handle dataset, std::span<const double> local, const Ranks& ranks,
                        hid_t transfer) const {
  const auto store = [&](std::int64_t block, const std::vector<double>& packed) {
    if (block < block_count()) {
      hdf5::write(dataset, slab_of(box_of(block)), unpack(box_of(block), packed), transfer);
    } else {
      hdf5::write(dataset, slab_of(box_of(0)), {}, transfer);
    }
  };
  write_blocks(
      block_count(), ranks, [&](std::int64_t block) { return pack(block, local); }, store);
  dataset.close();
}

void FieldLayout::read(hid_t dataset, std::span<double> local) const {
  std::vector<double> values;
  for (const auto& [block, elements] : local_elements_by_block_) {
    const IndexBox box = box_of(block);
    values.resize(box.size() * element_size_);
    hdf5::read(dataset, slab_of(box), values);
    for (const std::int64_t element : elements) {
      for_each_row(box, elements_[element], [&](auto in_box, auto in_element) {
        std::copy_n(&values[in_box], nodes_[0], &local[element * element_size_ + in_element]);
      });
    }
  }
}

}  // namespace crkfr::app::detail
