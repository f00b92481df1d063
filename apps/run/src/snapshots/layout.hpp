#pragma once

#include "ranks/ranks.hpp"
#include "snapshots/hdf5.hpp"

#include <algorithm>
#include <cstdint>
#include <span>
#include <string>

namespace crkfr::app::detail {

/// Moves values between the ranks' arrays and one dataset.
///
/// The dataset is cut into blocks that do not depend on the ranks. They are its chunks, and only
/// one of them is in memory at a time.
class Layout {
 public:
  Layout() = default;
  Layout(const Layout&) = default;
  Layout& operator=(const Layout&) = default;
  virtual ~Layout() = default;

  [[nodiscard]] virtual hdf5::Shape shape() const = 0;
  /// An upper bound on the dataset's size in a file.
  [[nodiscard]] virtual std::int64_t stored_bytes() const = 0;

  [[nodiscard]] virtual hdf5::Handle create(hid_t parent, const std::string& name,
                                            hdf5::Allocation allocation) const = 0;
  /// Fills and closes a dataset made by `create`. Collective.
  virtual void write(hdf5::Handle dataset, std::span<const double> local, const Ranks& ranks,
                     hid_t transfer) const = 0;
  /// Reads this rank's part of a dataset of `shape()`, however that is stored.
  virtual void read(hid_t dataset, std::span<double> local) const = 0;

 protected:
  static std::int64_t divide_up(std::int64_t count, std::int64_t divisor) {
    return (count + divisor - 1) / divisor;
  }

  /// Blocks hold up to 256 KiB. In huge datasets they grow up to 16 MiB, which keeps the index
  /// short.
  static std::int64_t most_in_a_block(std::int64_t values) {
    return std::clamp<std::int64_t>(values / 4096, 1 << 15, 1 << 21);
  }

  static std::int64_t bytes_in_file(std::int64_t blocks, std::int64_t block_bytes) {
    constexpr std::int64_t header = 4096;
    constexpr std::int64_t checksum_and_index = 64;
    return header + blocks * (block_bytes + checksum_and_index);
  }

  /// A checksum covers a whole chunk, so in each round every rank collects one and writes it.
  /// `pack(block)` gives this rank's part of a block. `store(block, parts)` gets the parts of all
  /// ranks, and must take part in the write even if `block` is past the last.
  template <class Pack, class Store>
  static void write_blocks(std::int64_t blocks, const Ranks& ranks, Pack pack, Store store) {
    const std::int64_t rounds = divide_up(blocks, ranks.size());
    for (std::int64_t round = 0; round < rounds; ++round) {
      std::vector<std::vector<double>> parcels(ranks.size());
      for (int rank = 0; rank < ranks.size(); ++rank) parcels[rank] = pack(rank * rounds + round);
      store(ranks.rank() * rounds + round, ranks.deliver(std::move(parcels)));
    }
  }
};

}  // namespace crkfr::app::detail
