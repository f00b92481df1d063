#pragma once

#include <crkfr/core/forest.hpp>

#include <bit>
#include <cstdint>
#include <vector>

namespace crkfr::detail {

/// Numbers for leaves, in a flat hash table. Every adaptation fills one and asks it several times
/// per leaf, where the allocations of std::unordered_map would cost as much as a step.
class LeafDirectory {
 public:
  explicit LeafDirectory(std::size_t count) : entries_(std::bit_ceil(2 * count + 2)) {}

  void insert(const Leaf& leaf, int number) { entries_[place_of(leaf)] = {leaf, number}; }

  /// -1 if it has none.
  [[nodiscard]] int find(const Leaf& leaf) const { return entries_[place_of(leaf)].number; }

 private:
  struct Entry {
    Leaf leaf;
    int number = -1;
  };

  [[nodiscard]] std::size_t place_of(const Leaf& leaf) const {
    constexpr std::uint64_t golden = 0x9E3779B97F4A7C15;
    auto hash = static_cast<std::uint64_t>(leaf.root * (max_level + 1) + leaf.level) * golden;
    for (const int i : leaf.index) hash = (hash + static_cast<std::uint64_t>(i)) * golden;
    const std::size_t mask = entries_.size() - 1;
    std::size_t place = (hash >> 32U) & mask;
    while (entries_[place].number >= 0 && entries_[place].leaf != leaf) place = (place + 1) & mask;
    return place;
  }

  std::vector<Entry> entries_;
};

}  // namespace crkfr::detail
