#pragma once

#include "libraries.hpp"

#include <crkfr/core/forest.hpp>

#include <algorithm>
#include <array>
#include <vector>

namespace crkfr::detail {

/// Joins and splits the quadrants of a balanced forest as they wish, and as the balance demands.
///
/// p4est's own balance takes any forest, and as long as several steps of the solver. Here wishes
/// are raised until they agree, which needs a look only at the neighbours of what would change.
template <class Api>
class Wishes {
  using Quadrant = typename Api::Quadrant;
  using State = typename Api::State;
  using Ghosts = typename Api::Ghosts;
  static constexpr int children = 1 << Api::axes;

 public:
  static void set(Quadrant& q, Wish wish) { q.p.user_int = static_cast<int>(wish); }

  /// Each quadrant must have been `set`.
  explicit Wishes(State& state) : state_(state) {}

  /// Collective. A single rank needs no `ghosts`.
  void grant(Ghosts* ghosts) {
    sort_wishes();
    do {
      spread_splits();
      withdraw_joins();
    } while (ghosts != nullptr && yield_to_ghosts(*ghosts));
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
  static int splits(State*, p4est_topidx_t, Quadrant* q) {
    return wish(*q) == Wish::refine ? 1 : 0;
  }
  static int joins(State*, p4est_topidx_t, Quadrant** family) {
    return would_join(**family) ? 1 : 0;
  }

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

  /// Raises the wishes of the neighbours that would be too coarse. Returns whether there were any.
  bool make_room(Site site, int level) {
    bool has_raised = false;
    for (int axis = 0; axis < Api::axes; ++axis) {
      const Site other = outside_family(site, axis);
      if (other.quadrant == nullptr || next_level(*other.quadrant) >= level - 1) continue;
      const bool must_split = other.quadrant->level < level - 1;
      set(*other.quadrant, must_split ? Wish::refine : Wish::keep);
      if (must_split) splitting_.push_back(other);
      has_raised = true;
    }
    return has_raised;
  }

  void spread_splits() {
    while (!splitting_.empty()) {
      const Site site = splitting_.back();
      splitting_.pop_back();
      make_room(site, next_level(*site.quadrant));
    }
  }

  /// Makes room for what the quadrants of other ranks wish. Returns whether any rank had to.
  bool yield_to_ghosts(Ghosts& layer) {
    const auto trees = items<typename Api::Tree>(*state_.trees);
    std::vector<void*> offered;
    for (const Quadrant& mirror : items<Quadrant>(layer.mirrors)) {
      const auto [tree, number] = mirror.p.piggy3;
      offered.push_back(
          &quadrants_of<Api>(state_, tree)[number - trees[tree].quadrants_offset].p.user_int);
    }
    const auto ghosts = items<Quadrant>(layer.ghosts);
    std::vector<int> changes(ghosts.size());
    Api::exchange(&state_, &layer, sizeof(int), offered.data(), changes.data());

    int has_raised = 0;
    for (std::size_t i = 0; i < ghosts.size(); ++i) {
      Quadrant& q = ghosts[i];
      if (make_room({q.p.piggy3.which_tree, &q}, q.level + changes[i])) has_raised = 1;
    }
    MPI_Allreduce(MPI_IN_PLACE, &has_raised, 1, MPI_INT, MPI_MAX, state_.mpicomm);
    return has_raised != 0;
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
  /// first quadrant that this rank has there, or null.
  [[nodiscard]] Site outside_family(Site site, int axis) const {
    const int side = 2 * axis + (Api::child_number(site.quadrant) >> axis) % 2;
    Quadrant place{};
    const p4est_topidx_t tree =
        Api::neighbour(site.quadrant, site.tree, side, &place, nullptr, state_.connectivity);
    if (tree < state_.first_local_tree || tree > state_.last_local_tree) return {};

    const auto own = quadrants_of<Api>(state_, tree);
    const auto after = std::ranges::upper_bound(own, Api::corner(place), comes_before, Api::corner);
    Quadrant& nearest = after == own.begin() ? *after : *(after - 1);
    return overlap(nearest, place) ? Site{tree, &nearest} : Site{};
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

  static bool overlap(const Quadrant& q, const Quadrant& r) {
    const int free_bits = Api::bits - std::min(q.level, r.level);
    return std::ranges::equal(Api::corner(q), Api::corner(r),
                              [&](int a, int b) { return (a ^ b) >> free_bits == 0; });
  }

  State& state_;
  std::vector<Site> splitting_;
  /// By level, the first quadrant of each.
  std::array<std::vector<Site>, max_level + 1> families_;
};

}  // namespace crkfr::detail
