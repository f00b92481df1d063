#pragma once

#include <crkfr/core/detail/roots.hpp>

#include <algorithm>
#include <compare>
#include <cstdint>
#include <limits>
#include <stdexcept>
#include <utility>
#include <vector>

namespace crkfr::detail {

/// The order of a forest: the roots as `Roots::in_order` has them, and children by number.
class Curve {
 public:
  /// Counts the leaves of `max_level` that come before it in its tree.
  struct Place {
    std::int64_t tree = 0;
    std::int64_t offset = 0;

    auto operator<=>(const Place&) const = default;  // NOLINT(modernize-use-nullptr)
  };

  explicit Curve(const Roots& roots) : dimension_(roots.dimension()) {
    if (roots.size() > std::numeric_limits<std::int32_t>::max() / 6) {
      throw std::invalid_argument("the mesh has more elements than p4est can take as roots");
    }
    roots_ = roots.in_order();
    trees_.assign(*std::ranges::max_element(roots_) + 1, -1);
    for (std::int32_t tree = 0; tree < trees(); ++tree) trees_[roots_[tree]] = tree;
  }

  [[nodiscard]] int dimension() const { return dimension_; }
  [[nodiscard]] std::int32_t trees() const { return static_cast<std::int32_t>(roots_.size()); }
  [[nodiscard]] std::int64_t root(std::int64_t tree) const { return roots_[tree]; }
  [[nodiscard]] std::int32_t tree(std::int64_t root) const { return trees_[root]; }

  [[nodiscard]] bool holds(const Leaf& leaf) const {
    if (leaf.root < 0 || std::cmp_greater_equal(leaf.root, trees_.size())) return false;
    if (tree(leaf.root) < 0 || leaf.level < 0 || leaf.level > max_level) return false;
    for (int d = 0; d < 3; ++d) {
      const int length = d < dimension_ ? 1 << leaf.level : 1;
      if (leaf.index[d] < 0 || leaf.index[d] >= length) return false;
    }
    return true;
  }

  [[nodiscard]] Place begin(Leaf leaf) const {
    Place place{.tree = tree(leaf.root)};
    for (; leaf.level > 0; leaf = leaf.parent()) place.offset += leaf.number() * length(leaf.level);
    return place;
  }
  [[nodiscard]] Place end(const Leaf& leaf) const {
    Place place = begin(leaf);
    place.offset += length(leaf.level);
    return place.offset < length(0) ? place : Place{.tree = place.tree + 1};
  }
  [[nodiscard]] Place end() const { return {.tree = trees()}; }

 private:
  [[nodiscard]] std::int64_t length(int level) const {
    return std::int64_t{1} << (dimension_ * (max_level - level));
  }

  int dimension_;
  std::vector<std::int64_t> roots_;
  std::vector<std::int32_t> trees_;
};

/// A rank's part of the curve.
struct Run {
  std::int64_t leaves = 0;
  Curve::Place end{};
};

}  // namespace crkfr::detail
