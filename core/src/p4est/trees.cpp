#include "trees.hpp"

#include "libraries.hpp"
#include "wishes.hpp"

#include <numeric>

namespace crkfr::detail {
namespace {

/// A line is the bottom row of quadtrees. Each split adds two *fillers* above it, which are never
/// split themselves, and never upset the balance.
template <class Api>
class TreesOf final : public Trees {
  using Quadrant = typename Api::Quadrant;
  using State = typename Api::State;
  using Links = typename Api::Links;
  using Ghosts = typename Api::Ghosts;
  static constexpr int sides = 2 * Api::axes;
  static constexpr int children = 1 << Api::axes;

 public:
  TreesOf(const Roots& roots, const Curve& curve, MPI_Comm ranks)
      : curve_(curve), ranks_(ranks), links_(Api::new_links(curve.trees()), Api::destroy_links) {
    for (p4est_topidx_t tree = 0; tree < curve.trees(); ++tree) {
      for (int side = 0; side < sides; ++side) link(roots, tree, side);
    }
  }

  void plant(std::span<const Leaf> own) override {
    std::vector<p4est_qcoord_t> quadrants;
    std::vector<p4est_gloidx_t> before_tree(curve_.trees() + 1);
    const auto add = [&](const Leaf& leaf) {
      for (int d = 0; d < Api::axes; ++d) {
        quadrants.push_back(leaf.index[d] << (Api::bits - leaf.level));
      }
      quadrants.push_back(leaf.level);
      ++before_tree[curve_.tree(leaf.root) + 1];
    };
    for (Leaf leaf : own) {
      add(leaf);
      for (; is_line() && leaf.number() == 1; leaf = leaf.parent()) {
        add(leaf.parent().child(2));
        add(leaf.parent().child(3));
      }
    }

    int size = 0;
    MPI_Comm_size(ranks_, &size);
    std::vector<p4est_gloidx_t> before_rank(size + 1);
    const auto count = static_cast<p4est_gloidx_t>(quadrants.size() / (Api::axes + 1));
    MPI_Allgather(&count, 1, MPI_INT64_T, &before_rank[1], 1, MPI_INT64_T, ranks_);
    MPI_Allreduce(MPI_IN_PLACE, &before_tree[1], curve_.trees(), MPI_INT64_T, MPI_SUM, ranks_);
    std::partial_sum(before_rank.begin(), before_rank.end(), before_rank.begin());
    std::partial_sum(before_tree.begin(), before_tree.end(), before_tree.begin());

    sc_array_t view;
    sc_array_init_data(&view, quadrants.data(), sizeof(p4est_qcoord_t), quadrants.size());
    state_.reset();
    state_.reset(Api::inflate(ranks_, links_.get(), before_rank.data(), before_tree.data(), &view,
                              nullptr, nullptr));
  }

  void grant(std::span<const Wish> wishes) override {
    auto next = wishes.begin();
    for_each_quadrant([&](p4est_topidx_t, Quadrant& q) {
      Wishes<Api>::set(q, is_filler(q) ? Wish::coarsen : *next++);
    });
    Wishes<Api>(*state_).grant(ghosts_.get());
  }

  void split_if_unbalanced() override { Api::balance(state_.get(), Api::faces, nullptr); }

  void partition() override {
    Api::partition(state_.get(), /*whole_families=*/1, is_line() ? weight_on_line : nullptr);
  }

  void find_ghosts() override { ghosts_.reset(Api::new_ghosts(state_.get(), Api::contacts)); }

  [[nodiscard]] std::int64_t total() const override {
    const std::int64_t all = state_->global_num_quadrants;
    return is_line() ? curve_.trees() + (all - curve_.trees()) / 3 : all;
  }

  [[nodiscard]] std::vector<Leaf> own() const override {
    std::vector<Leaf> leaves;
    leaves.reserve(state_->local_num_quadrants);
    for_each_quadrant([&](p4est_topidx_t tree, const Quadrant& q) {
      if (!is_filler(q)) leaves.push_back(leaf(tree, q));
    });
    return leaves;
  }

  [[nodiscard]] std::vector<RemoteLeaf> around() const override {
    const auto ghosts = items<const Quadrant>(ghosts_->ghosts);
    std::vector<RemoteLeaf> leaves;
    for (int rank = 0; rank < state_->mpisize; ++rank) {
      for (auto i = ghosts_->proc_offsets[rank]; i < ghosts_->proc_offsets[rank + 1]; ++i) {
        const Quadrant& q = ghosts[i];
        if (!is_filler(q)) leaves.push_back({leaf(q.p.piggy3.which_tree, q), rank});
      }
    }
    return leaves;
  }

 private:
  static int weight_on_line(State*, p4est_topidx_t, Quadrant* q) { return q->y == 0 ? 1 : 0; }

  [[nodiscard]] bool is_line() const { return curve_.dimension() == 1; }
  [[nodiscard]] bool is_filler(const Quadrant& q) const { return is_line() && q.y != 0; }

  [[nodiscard]] Leaf leaf(p4est_topidx_t tree, const Quadrant& q) const {
    Leaf result{curve_.root(tree), static_cast<std::uint8_t>(q.level), Api::corner(q)};
    for (int& index : result.index) index >>= Api::bits - result.level;
    return result;
  }

  template <class Visit>
  void for_each_quadrant(Visit visit) const {
    for_each_tree<Api>(*state_, [&](p4est_topidx_t tree, std::span<Quadrant> quadrants) {
      for (Quadrant& q : quadrants) visit(tree, q);
    });
  }

  /// p4est links a boundary to itself. Of other faces it wants to know which corner of the higher
  /// side meets the first of the lower; the rest of the twist follows, as roots are right-handed.
  void link(const Roots& roots, p4est_topidx_t tree, int side) {
    const Link link = side < 2 * roots.dimension() ? roots.across(curve_.root(tree), side) : Link{};
    p4est_topidx_t other = tree;
    int code = side;
    if (link.element >= 0) {
      const Link from_lower = side <= link.side ? link : roots.across(link.element, link.side);
      other = curve_.tree(link.element);
      code = link.side + sides * (from_lower.twist % (children / 2));
    }
    links_->tree_to_tree[sides * tree + side] = other;
    links_->tree_to_face[sides * tree + side] = static_cast<std::int8_t>(code);
  }

  const Curve& curve_;
  MPI_Comm ranks_;
  std::unique_ptr<Links, void (*)(Links*)> links_;
  std::unique_ptr<State, void (*)(State*)> state_{nullptr, Api::destroy};
  std::unique_ptr<Ghosts, void (*)(Ghosts*)> ghosts_{nullptr, Api::destroy_ghosts};
};

}  // namespace

std::unique_ptr<Trees> Trees::make(const Roots& roots, const Curve& curve, MPI_Comm ranks) {
  // Without sc_init, which is optional, libsc catches no signals.
  if (p4est_package_id < 0) p4est_init(nullptr, SC_LP_SILENT);
  if (roots.dimension() == 3) return std::make_unique<TreesOf<Octrees>>(roots, curve, ranks);
  return std::make_unique<TreesOf<Quadtrees>>(roots, curve, ranks);
}

}  // namespace crkfr::detail
