#pragma once

#include "libraries.hpp"

#include <crkfr/core/forest.hpp>

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

namespace crkfr::detail {

/// Joins and splits the quadrants of a balanced forest as they wish, and keeps the balance among
/// those of one rank.
///
/// p4est's own balance takes any forest, and as long as several steps of the solver. Here only the
/// neighbours of what changes are looked at. A single rank then has no need of p4est's.
template <class Api>
class Wishes {
  using Quadrant = typename Api::Quadrant;
  using State = typename Api::State;
  static constexpr int children = 1 << Api::axes;

 public:
  static void set(Quadrant& q, Wish wish) { q.p.user_int = static_cast<int>(wish); }

  /// Each quadrant must have been `set`.
  explicit Wishes(State& state) : state_(state) {}

  /// Collective.
  void grant() {
    sort_wishes();
    spread_splits();
    withdraw_joins();
    Api::coarsen(&state_, /*recursive=*/0, joins, stays);
    Api::refine(&state_, /*recursive=*/0, max_level, splits, stays, nullptr);
  }

 private:
  struct Site {
    p4est_topidx_t tree;
    Quadrant* quadrant;
  };

  static Wish wish(const Quadrant& q) { return static_cast<Wish>(q.p.user_int); }
  static bool would_join(const Quadrant& q) { return wish(q) == Wish::coarsen; }
  static int next_level(const Quadrant& q) { return q.level + q.p.user_int; }

  static void stays(State*, p4est_topidx_t, Quadrant* q) { set(*q, Wish::keep); }
  static int splits(State*, p4est_topidx_t, Quadrant* q) { return wish(*q) == Wish::refine; }
  static int joins(State*, p4est_topidx_t, Quadrant** family) { return would_join(**family); }

  /// Notes the splits and the whole families that would join. All other quadrants stay.
  void sort_wishes() {
    for_each_tree<Api>(state_, [&](p4est_topidx_t tree, std::span<Quadrant> rest) {
      while (!rest.empty()) {
        Quadrant& q = rest.front();
        const auto agrees = [&](const Quadrant& r) { return would_join(r) && r.level == q.level; };
        if (q.level > 0 && would_join(q) && Api::child_number(&q) == 0 && rest.size() >= children &&
            std::ranges::all_of(rest.first(children), agrees)) {
          families_.at(q.level).push_back({tree, &q});
          rest = rest.subspan(children);
          continue;
        }
        if (wish(q) == Wish::refine && q.level < max_level) {
          splitting_.push_back({tree, &q});
        } else {
          set(q, Wish::keep);
        }
        rest = rest.subspan(1);
      }
    });
  }

  void spread_splits() {
    while (!splitting_.empty()) {
      const Site site = splitting_.back();
      splitting_.pop_back();
      for (int axis = 0; axis < Api::axes && site.quadrant->level > 0; ++axis) {
        const Site other = outside_family(site, axis);
        if (other.quadrant != nullptr && other.quadrant->level < site.quadrant->level &&
            wish(*other.quadrant) != Wish::refine) {
          set(*other.quadrant, Wish::refine);
          splitting_.push_back(other);
        }
      }
    }
  }

  /// Fine families go first, since a coarser one may join only if they do.
  void withdraw_joins() {
    for (int level = max_level; level > 0; --level) {
      for (const Site first : families_.at(level)) {
        if (may_join(first)) continue;
        for (Quadrant& q : std::span(first.quadrant, children)) {
          if (would_join(q)) set(q, Wish::keep);
        }
      }
    }
  }

  [[nodiscard]] bool may_join(Site first) const {
    for (Quadrant& q : std::span(first.quadrant, children)) {
      if (!would_join(q)) return false;
      for (int axis = 0; axis < Api::axes; ++axis) {
        const Quadrant* other = outside_family({first.tree, &q}, axis).quadrant;
        if (other != nullptr && next_level(*other) > q.level) return false;
      }
    }
    return true;
  }

  /// Across the side that faces away from the siblings lies a place of the same size. This is the
  /// quadrant at its first corner, or null if there is none on this rank.
  [[nodiscard]] Site outside_family(Site site, int axis) const {
    const int side = 2 * axis + (Api::child_number(site.quadrant) >> axis) % 2;
    Quadrant place{};
    const p4est_topidx_t tree =
        Api::neighbour(site.quadrant, site.tree, side, &place, nullptr, state_.connectivity);
    if (tree < state_.first_local_tree || tree > state_.last_local_tree) return {};

    const auto own = items<Quadrant>(items<typename Api::Tree>(*state_.trees)[tree].quadrants);
    const auto after = std::ranges::upper_bound(own, Api::corner(place), comes_before, Api::corner);
    if (after == own.begin() || !holds(*(after - 1), Api::corner(place))) return {};
    return {tree, &*(after - 1)};
  }

  /// Along the curve, which follows the axis that has the highest differing bit.
  static bool comes_before(const std::array<int, 3>& a, const std::array<int, 3>& b) {
    int axis = 0;
    for (int d = 1; d < Api::axes; ++d) {
      const int highest = a[axis] ^ b[axis];
      const int other = a[d] ^ b[d];
      if (other >= highest || other >= (other ^ highest)) axis = d;
    }
    return a[axis] < b[axis];
  }

  static bool holds(const Quadrant& q, const std::array<int, 3>& corner) {
    return std::ranges::equal(Api::corner(q), corner,
                              [&](int a, int b) { return (a ^ b) >> (Api::bits - q.level) == 0; });
  }

  State& state_;
  std::vector<Site> splitting_;
  /// By level, the first quadrant of each.
  std::array<std::vector<Site>, max_level + 1> families_;
};

}  // namespace crkfr::detail
