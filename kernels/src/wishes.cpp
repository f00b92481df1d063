#include <crkfr/kernels/detail/adaptation/wishes.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>
#include <string>

namespace crkfr::detail {
namespace {

bool wishes_to_join(std::span<const Leaf> leaves, std::span<const Wish> wishes, std::size_t first,
                    int dimension) {
  return begins_family(leaves, first, dimension) &&
         std::ranges::count(wishes.subspan(first, 1 << dimension), Wish::coarsen) == 1 << dimension;
}

}  // namespace

Refinement resolved(Refinement refinement, int degree, double courant, bool has_given_indicator) {
  const auto require = [](bool holds, const std::string& rule) {
    if (!holds) throw std::invalid_argument("refinement: " + rule);
  };
  for (const Region& region : refinement.regions) {
    require(region.contains != nullptr, "a region needs a function");
    refinement.levels = std::max(refinement.levels, region.level);
  }
  require(refinement.levels >= 0 && refinement.levels <= max_level,
          "levels must be from 0 to " + std::to_string(max_level));
  // Degree 0 has only the jumps between means to go by, and degree 1 the slope. The others are
  // refined where the limiter would set in.
  constexpr std::array by_degree{0.005, 0.03, 0.01, 0.008};
  if (!refinement.threshold) {
    refinement.threshold = has_given_indicator ? 0.5 : by_degree.at(std::min(degree, 3));
  }
  if (!refinement.interval) {
    refinement.interval = static_cast<int>(std::clamp(1 / courant, 1.0, 100.0));
  }
  require(*refinement.threshold > 0, "the threshold must be positive");
  require(*refinement.interval > 0, "the interval must be positive");
  require(refinement.max_elements > 0, "max_elements must be positive");
  return refinement;
}

double threshold_at(int level, const Refinement& resolved, bool has_given_indicator) {
  const int halvings = has_given_indicator ? 0 : std::clamp(resolved.levels - 1 - level, 0, 2);
  return resolved.threshold.value() / (1 << halvings);
}

std::vector<Wish> wishes_by_need(const Connectivity& tables, const Leaves& leaves,
                                 std::span<const double> needs, const Refinement& resolved,
                                 bool has_given_indicator) {
  std::vector<Wish> wishes(tables.elements);
  for (int slot = 0; slot < tables.elements; ++slot) {
    double nearby = needs[slot];
    for (int side = 0; side < 2 * tables.dimension; ++side) {
      nearby = std::max(nearby, needs[tables.across(slot, side)]);
    }
    const int leaf = tables.leaf_of_slot[slot];
    const int level = leaves.own[leaf].level;
    const double of_parent = threshold_at(level - 1, resolved, has_given_indicator);
    const bool is_calm = needs[slot] < of_parent / 2 && nearby <= of_parent;
    wishes[leaf] = nearby > threshold_at(level, resolved, has_given_indicator) ? Wish::refine
                   : is_calm                                                   ? Wish::coarsen
                                                                               : Wish::keep;
  }
  return wishes;
}

std::vector<int> doubtful_families(const Connectivity& tables, const Leaves& leaves,
                                   std::span<const double> needs, std::span<const Wish> wishes,
                                   const Refinement& resolved, int degree) {
  std::vector<int> families;
  for (int leaf = 0; leaf < tables.elements; ++leaf) {
    if (!wishes_to_join(leaves.own, wishes, leaf, tables.dimension)) continue;
    const int slot = tables.slot_of(leaf);
    const double need = std::ranges::max(needs.subspan(slot, 1 << tables.dimension));
    if (need * (2 << degree) > threshold_at(leaves.own[leaf].level - 1, resolved, false)) {
      families.push_back(slot);
    }
  }
  return families;
}

void respect_regions(std::span<Wish> wishes, const Roots& roots, const Leaves& leaves,
                     const Refinement& refinement, double time) {
  const auto is_wanted = [&](const Leaf& leaf, int level) {
    return std::ranges::any_of(refinement.regions, [&](const Region& region) {
      return region.level >= level && region.contains(roots.position(leaf, {0.5, 0.5, 0.5}), time);
    });
  };
  for (std::size_t i = 0; i < wishes.size(); ++i) {
    const Leaf& leaf = leaves.own[i];
    Wish& wish = wishes[i];
    if (wish != Wish::refine && is_wanted(leaf, leaf.level + 1)) wish = Wish::refine;
    if (wish == Wish::coarsen &&
        (leaf.level == 0 || is_wanted(leaf, leaf.level) || is_wanted(leaf.parent(), leaf.level))) {
      wish = Wish::keep;
    }
    if (leaf.level == refinement.levels && wish == Wish::refine) wish = Wish::keep;
    if (leaf.level > refinement.levels) wish = Wish::coarsen;
  }
}

Outcome grant(Forest& forest, std::vector<Wish> wishes, int dimension, std::int64_t most,
              Communicator* communicator) {
  const std::vector<Leaf> before = forest.leaves().own;
  const int children = 1 << dimension;
  // The leaves to be split, by level; and last the families to be joined.
  std::array<double, max_level + 1> counts{};
  for (std::size_t i = 0; i < before.size(); ++i) {
    if (wishes[i] == Wish::refine) ++counts.at(before[i].level);
    if (wishes_to_join(before, wishes, i, dimension)) ++counts.back();
  }
  if (communicator != nullptr) communicator->all_reduce(counts, 0);

  Outcome outcome;
  const std::int64_t total = forest.leaves().total;
  most = std::max(most, total);
  for (int levels = max_level; levels >= 0; --levels) {
    if (levels < max_level && counts.at(levels) == 0) continue;
    outcome.is_full = levels < max_level;
    for (std::size_t i = 0; i < before.size() && outcome.is_full; ++i) {
      if (wishes[i] == Wish::refine && before[i].level >= levels) wishes[i] = Wish::keep;
    }
    double splits = 0;
    for (int level = 0; level < levels; ++level) splits += counts.at(level);
    if (splits + counts.back() == 0) return outcome;
    const double fewest = static_cast<double>(total) + (children - 1) * (splits - counts.back());
    if (fewest <= static_cast<double>(most) && forest.adapt(wishes, most)) break;
  }
  std::array changed{forest.leaves().own == before ? 0.0 : 1.0};
  if (communicator != nullptr) communicator->all_reduce(changed, 1);
  outcome.has_changed = changed[0] > 0;
  return outcome;
}

}  // namespace crkfr::detail
