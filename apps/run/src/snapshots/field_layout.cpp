#include "snapshots/field_layout.hpp"

#include <algorithm>
#include <limits>
#include <utility>

namespace crkfr::app::detail {
namespace {

std::int64_t product(const ElementIndex& extents) {
  return extents[0] * extents[1] * extents[2];
}

std::int64_t divide_up(std::int64_t count, std::int64_t divisor) {
  return (count + divisor - 1) / divisor;
}

/// Blocks hold up to 256 KiB. In huge fields they grow up to 16 MiB, which keeps the index short.
ElementIndex choose_block_size(const ElementIndex& elements, std::int64_t element_size) {
  const std::int64_t most_values =
      std::clamp<std::int64_t>(product(elements) * element_size / 4096, 1 << 15, 1 << 21);
  ElementIndex size = elements;
  while (product(size) * element_size > most_values) {
    std::int64_t& longest = *std::max_element(size.rbegin(), size.rend());
    longest = divide_up(longest, 2);
  }
  return size;
}

}  // namespace

FieldLayout::FieldLayout(const Partition& partition, int nodes) : partition_(partition) {
  const Mesh& mesh = partition.mesh();
  std::fill_n(nodes_.begin(), mesh.dimension(), nodes);
  element_size_ = product(nodes_);
  block_size_ = choose_block_size(mesh.bounds().end, element_size_);
  for (int d = 0; d < 3; ++d) blocks_[d] = divide_up(mesh.bounds().end[d], block_size_[d]);

  for (std::int64_t local = 0; local < std::ssize(partition.elements()); ++local) {
    const ElementIndex index = mesh.index(partition.elements()[local]);
    std::int64_t block = 0;
    for (int d = 2; d >= 0; --d) block = block * blocks_[d] + index[d] / block_size_[d];
    local_elements_by_block_[block].push_back(local);
  }
}

hdf5::Shape FieldLayout::shape() const {
  return slab_of(partition_.mesh().bounds()).count;
}

std::int64_t FieldLayout::stored_bytes() const {
  constexpr std::int64_t header = 4096;
  constexpr std::int64_t checksum_and_index = 64;
  return header + block_count() * (8 * product(block_size_) * element_size_ + checksum_and_index);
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
  return box.intersection(partition_.mesh().bounds());
}

hdf5::Slab FieldLayout::slab_of(const IndexBox& box) const {
  hdf5::Slab slab;
  for (int d = partition_.mesh().dimension() - 1; d >= 0; --d) {
    slab.start.push_back(box.begin[d] * nodes_[d]);
    slab.count.push_back((box.end[d] - box.begin[d]) * nodes_[d]);
  }
  return slab;
}

template <class Visit>
void FieldLayout::for_each_row(const IndexBox& box, std::int64_t element_id, Visit visit) const {
  const ElementIndex index = partition_.mesh().index(element_id);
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
    packed.push_back(static_cast<double>(partition_.elements()[element]));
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
  // A checksum covers a whole chunk, so in each round every rank collects one and writes it.
  const std::int64_t rounds = divide_up(block_count(), ranks.size());
  for (std::int64_t round = 0; round < rounds; ++round) {
    std::vector<std::vector<double>> parcels(ranks.size());
    for (int rank = 0; rank < ranks.size(); ++rank) {
      parcels[rank] = pack(rank * rounds + round, local);
    }
    const std::vector<double> packed = ranks.deliver(std::move(parcels));

    const std::int64_t block = ranks.rank() * rounds + round;
    if (block < block_count()) {
      hdf5::write(dataset, slab_of(box_of(block)), unpack(box_of(block), packed), transfer);
    } else {
      hdf5::write(dataset, slab_of(box_of(0)), {}, transfer);
    }
  }
  dataset.close();
}

void FieldLayout::read(hid_t dataset, std::span<double> local) const {
  std::vector<double> values;
  for (const auto& [block, elements] : local_elements_by_block_) {
    const IndexBox box = box_of(block);
    values.resize(box.size() * element_size_);
    hdf5::read(dataset, slab_of(box), values);
    for (const std::int64_t element : elements) {
      for_each_row(box, partition_.elements()[element], [&](auto in_box, auto in_element) {
        std::copy_n(&values[in_box], nodes_[0], &local[element * element_size_ + in_element]);
      });
    }
  }
}

}  // namespace crkfr::app::detail
