#include <crkfr/core/p4est_forest.hpp>

#include "curve.hpp"
#include "forest_ranks.hpp"
#include "trees.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace crkfr {
namespace {

using detail::Curve;
using detail::ForestRanks;
using detail::Run;

/// A rank without leaves ends where the one before it does.
std::vector<Run> gather_runs(const ForestRanks& ranks, const Curve& curve,
                             std::span<const Leaf> own) {
  std::vector<Run> runs =
      ranks.gather(own.empty() ? Run{} : Run{std::ssize(own), curve.end(own.back())});
  for (int rank = 1; rank < ranks.size(); ++rank) {
    if (runs[rank].leaves == 0) runs[rank].end = runs[rank - 1].end;
  }
  return runs;
}

std::vector<int> owners(const Curve& curve, std::span<const Run> runs, std::span<const Leaf> own) {
  std::vector<int> result;
  result.reserve(own.size());
  int rank = 0;
  for (const Leaf& leaf : own) {
    for (const Curve::Place place = curve.begin(leaf); runs[rank].end <= place;) ++rank;
    result.push_back(rank);
  }
  return result;
}

void check_tiling(const ForestRanks& ranks, const Curve& curve, std::span<const Leaf> own) {
  const auto is_held = [&](const Leaf& leaf) { return curve.holds(leaf); };
  ranks.refuse(own, std::ranges::find_if_not(own, is_held), "is no part of an element of the mesh");

  const std::vector<Run> runs = gather_runs(ranks, curve, own);
  Curve::Place reached = ranks.rank() > 0 ? runs[ranks.rank() - 1].end : Curve::Place{};
  auto leaf = own.begin();
  for (; leaf != own.end() && curve.begin(*leaf) == reached; ++leaf) reached = curve.end(*leaf);
  ranks.refuse(own, leaf, "is out of place, so that the leaves do not tile the mesh");
  if (runs.back().end != curve.end()) {
    throw std::invalid_argument("the stored leaves end before they tile the mesh");
  }
}

std::vector<Leaf> share_of_roots(const ForestRanks& ranks, const Curve& curve) {
  const auto first = [&](std::int64_t rank) { return curve.trees() * rank / ranks.size(); };
  std::vector<Leaf> own;
  for (std::int64_t tree = first(ranks.rank()); tree < first(ranks.rank() + 1); ++tree) {
    own.push_back({.root = curve.root(tree)});
  }
  return own;
}

}  // namespace

class P4estForest::Keeper {
 public:
  Keeper(const detail::Roots& roots, MPI_Comm ranks, Stored stored)
      : ranks_(ranks), curve_(roots), trees_(detail::Trees::make(roots, curve_, ranks_.handle())) {
    if (stored) {
      restore(*stored);
    } else {
      trees_->plant(share_of_roots(ranks_, curve_));
    }
    share_out();
  }

  [[nodiscard]] const Leaves& leaves() const { return leaves_; }

  bool adapt(std::span<const Wish> wishes, std::int64_t most) {
    if (wishes.size() != leaves_.own.size()) {
      throw std::invalid_argument("a forest needs one wish for each of its own leaves");
    }
    trees_->grant(wishes);
    if (trees_->total() > most) {
      trees_->plant(leaves_.own);
      if (ranks_.size() > 1) trees_->find_ghosts();
      return false;
    }

    const std::vector<Leaf> earlier = std::move(leaves_.own);
    const std::vector<Run> earlier_runs = std::move(runs_);
    share_out();
    if (ranks_.size() > 1) {
      leaves_.came_from = owners(curve_, earlier_runs, leaves_.own);
      leaves_.went_to = owners(curve_, runs_, earlier);
    }
    return true;
  }

 private:
  void restore(std::span<const Leaf> stored) {
    check_tiling(ranks_, curve_, stored);
    trees_->plant(stored);
    trees_->split_if_unbalanced();
    ranks_.refuse(stored, std::ranges::mismatch(stored, trees_->own()).in1,
                  "is too coarse: the levels of neighbours must be balanced to within one");
  }

  void share_out() {
    if (ranks_.size() > 1) trees_->partition();
    leaves_ = {.own = trees_->own(), .total = trees_->total()};
    if (ranks_.size() == 1) return;
    trees_->find_ghosts();
    leaves_.around = trees_->around();
    runs_ = gather_runs(ranks_, curve_, leaves_.own);
    for (int rank = 0; rank < ranks_.rank(); ++rank) leaves_.first += runs_[rank].leaves;
  }

  ForestRanks ranks_;
  Curve curve_;
  std::unique_ptr<detail::Trees> trees_;
  Leaves leaves_;
  std::vector<Run> runs_;
};

P4estForest::P4estForest(const Mesh& mesh, MPI_Comm ranks, Stored stored)
    : keeper_(std::make_unique<Keeper>(detail::Roots(mesh), ranks, stored)) {}

P4estForest::P4estForest(const CurvedMesh& mesh, MPI_Comm ranks, Stored stored)
    : keeper_(std::make_unique<Keeper>(detail::Roots(mesh), ranks, stored)) {}

P4estForest::~P4estForest() = default;

const Leaves& P4estForest::leaves() const {
  return keeper_->leaves();
}

bool P4estForest::adapt(std::span<const Wish> wishes, std::int64_t most) {
  return keeper_->adapt(wishes, most);
}

}  // namespace crkfr
