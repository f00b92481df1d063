// Runs on any number of ranks. Each rank also follows the whole forest by the rules of `Forest`,
// in a plain model that knows nothing of p4est.

#include <crkfr/core/detail/roots.hpp>
#include <crkfr/core/p4est_forest.hpp>

#include "catch.hpp"
#include "meshes.hpp"

#include <algorithm>
#include <limits>
#include <map>
#include <random>
#include <set>
#include <tuple>

namespace crkfr::test {
namespace {

constexpr std::int64_t no_limit = std::numeric_limits<std::int64_t>::max();

auto key(const Leaf& leaf) {
  return std::tuple(leaf.root, leaf.level, leaf.index);
}

class ModelForest {
 public:
  explicit ModelForest(const detail::Roots& roots) : roots_(roots) {
    for (const std::int64_t root : roots.in_order()) leaves_.push_back({.root = root});
    number();
  }

  [[nodiscard]] const std::vector<Leaf>& leaves() const { return leaves_; }
  [[nodiscard]] int children() const { return 1 << roots_.dimension(); }

  /// The number of the leaf that is `part` or holds it, or -1.
  [[nodiscard]] int holder(Leaf part) const {
    for (; part.level >= 0; part = part.parent()) {
      if (const auto found = numbers_.find(key(part)); found != numbers_.end()) {
        return found->second;
      }
    }
    return -1;
  }

  /// The leaves that share a face with leaf `i` and are no finer.
  [[nodiscard]] std::vector<int> neighbours(int i) const {
    std::vector<int> found;
    for (int side = 0; side < 2 * roots_.dimension(); ++side) {
      if (const int j = neighbour(i, side); j >= 0) found.push_back(j);
    }
    return found;
  }

  /// The leaves that take part in each face.
  [[nodiscard]] auto faces() const {
    std::map<std::pair<int, int>, std::set<int>> faces;
    for (int i = 0; i < std::ssize(leaves_); ++i) {
      for (int side = 0; side < 2 * roots_.dimension(); ++side) {
        const int j = neighbour(i, side);
        if (j >= 0) faces[{j, across(leaves_[i], side)->second}].insert({i, j});
      }
    }
    return faces;
  }

  void adapt(const std::vector<Wish>& wishes) {
    std::vector<Leaf> next;
    for (int i = 0; i < std::ssize(leaves_); ++i) {
      const auto joins = [](Wish wish) { return wish == Wish::coarsen; };
      if (starts_family(i) && std::all_of(&wishes[i], &wishes[i] + children(), joins)) {
        next.push_back(leaves_[i].parent());
        i += children() - 1;
      } else {
        add(leaves_[i], wishes[i] == Wish::refine && leaves_[i].level < max_level, next);
      }
    }
    while (next != leaves_) {
      leaves_ = std::exchange(next, {});
      number();
      std::vector<bool> too_coarse(leaves_.size());
      for (int i = 0; i < std::ssize(leaves_); ++i) {
        for (const int j : neighbours(i)) {
          if (leaves_[j].level < leaves_[i].level - 1) too_coarse[j] = true;
        }
      }
      for (int i = 0; i < std::ssize(leaves_); ++i) add(leaves_[i], too_coarse[i], next);
    }
  }

  [[nodiscard]] bool starts_family(int i) const {
    const int last = i + children() - 1;
    return leaves_[i].level > 0 && leaves_[i].number() == 0 && last < std::ssize(leaves_) &&
           leaves_[last] == leaves_[i].parent().child(children() - 1);
  }

 private:
  void number() {
    numbers_.clear();
    for (int i = 0; i < std::ssize(leaves_); ++i) numbers_[key(leaves_[i])] = i;
  }

  void add(const Leaf& leaf, bool split, std::vector<Leaf>& to) const {
    if (!split) return to.push_back(leaf);
    for (int child = 0; child < children(); ++child) to.push_back(leaf.child(child));
  }

  [[nodiscard]] int neighbour(int i, int side) const {
    const auto other = across(leaves_[i], side);
    return other ? holder(other->first) : -1;
  }

  /// The part of the same level across a side, and its side.
  [[nodiscard]] std::optional<std::pair<Leaf, int>> across(Leaf leaf, int side) const {
    const int last = (1 << leaf.level) - 1;
    int& along = leaf.index.at(side / 2);
    along += 2 * (side % 2) - 1;
    if (along >= 0 && along <= last) return std::pair(leaf, side ^ 1);

    const Link link = roots_.across(leaf.root, side);
    if (link.element < 0) return {};
    std::vector<int> on_face;
    for (int d = 0; d < 3; ++d) {
      if (d != side / 2) on_face.push_back(leaf.index.at(d));
    }
    if ((link.twist & 4) != 0) std::swap(on_face[0], on_face[1]);
    for (const int k : {0, 1}) {
      if ((link.twist >> k & 1) != 0) on_face[k] = last - on_face[k];
    }
    on_face.insert(on_face.begin() + link.side / 2, link.side % 2 * last);
    return std::pair(Leaf{link.element, leaf.level, {on_face[0], on_face[1], on_face[2]}},
                     link.side);
  }

  detail::Roots roots_;
  std::vector<Leaf> leaves_;
  std::map<decltype(key({})), int> numbers_;
};

/// These need a forest to have started MPI.
int own_rank() {
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  return rank;
}
int all_ranks() {
  int size = 0;
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  return size;
}

/// The rank of every leaf.
std::vector<int> gather_owners(const Leaves& leaves) {
  std::vector<int> owners(leaves.total);
  std::fill_n(owners.begin() + leaves.first, leaves.own.size(), own_rank());
  MPI_Allreduce(MPI_IN_PLACE, owners.data(), static_cast<int>(owners.size()), MPI_INT, MPI_SUM,
                MPI_COMM_WORLD);
  return owners;
}

template <class Item>
std::span<const Item> own_part(const std::vector<Item>& all, const Leaves& leaves) {
  return std::span(all).subspan(leaves.first, leaves.own.size());
}

void check_forest(const Leaves& leaves, const ModelForest& model) {
  REQUIRE(leaves.total == std::ssize(model.leaves()));
  CHECK(std::ranges::equal(leaves.own, own_part(model.leaves(), leaves)));
  CHECK(std::abs(std::ssize(leaves.own) - leaves.total / all_ranks()) <= 2 * model.children());

  const std::vector<int> owners = gather_owners(leaves);
  CHECK(std::ranges::is_sorted(owners));
  int split_families = 0;
  for (int i = 0; i < leaves.total; ++i) {
    if (model.starts_family(i) && owners[i] != owners[i + model.children() - 1]) ++split_families;
  }
  CHECK(split_families == 0);

  std::set<int> known;
  for (const auto& [leaf, rank] : leaves.around) {
    const int i = model.holder(leaf);
    if (i >= 0 && model.leaves()[i] == leaf && owners[i] == rank && rank != own_rank()) {
      known.insert(i);
    }
  }
  CHECK(known.size() == leaves.around.size());
  const auto is_own = [&](int i) { return owners[i] == own_rank(); };
  const auto is_unknown = [&](int i) { return !is_own(i) && !known.contains(i); };
  CHECK(std::ranges::none_of(model.faces(), [&](const auto& face) {
    return std::ranges::any_of(face.second, is_own) && std::ranges::any_of(face.second, is_unknown);
  }));
}

/// The ranks that have the places of `leaves` in another forest, one level apart at most.
std::vector<int> ranks_of(std::span<const Leaf> leaves, const ModelForest& other,
                          const std::vector<int>& owners) {
  std::vector<int> ranks;
  for (const Leaf& leaf : leaves) {
    const int i = other.holder(leaf.child(other.children() - 1));
    ranks.push_back(i >= 0 && other.leaves()[i].level >= leaf.level - 1 ? owners[i] : -1);
  }
  return ranks;
}

/// Few splits, mostly of the finest leaves, make the balance reach far.
std::vector<Wish> random_wishes(const std::vector<Leaf>& leaves, std::mt19937& random) {
  const int finest = std::ranges::max(leaves, {}, &Leaf::level).level;
  const unsigned staying = leaves.size() > 400 ? 0 : random() % 30;
  std::vector<Wish> wishes;
  for (std::size_t i = 0; i < leaves.size(); ++i) {
    wishes.push_back(random() % 30 < staying ? Wish::keep : Wish::coarsen);
  }
  for (int splits = 0; splits < 3 && leaves.size() <= 400;) {
    const std::size_t i = random() % leaves.size();
    if (leaves[i].level < finest && random() % 50 != 0) continue;
    wishes[i] = Wish::refine;
    ++splits;
  }
  return wishes;
}

/// A run of random length for each rank.
std::span<const Leaf> random_run(const std::vector<Leaf>& all, std::mt19937& random) {
  std::vector<std::size_t> cuts{0, all.size()};
  // The draws that follow must not depend on the number of ranks.
  std::mt19937 own(random());
  for (int rank = 1; rank < all_ranks(); ++rank) cuts.push_back(own() % (all.size() + 1));
  std::ranges::sort(cuts);
  return std::span(all).subspan(cuts[own_rank()], cuts[own_rank() + 1] - cuts[own_rank()]);
}

template <class AnyMesh>
void follow_random_wishes(const AnyMesh& mesh, std::mt19937& random) {
  auto forest = std::make_unique<P4estForest>(mesh, MPI_COMM_WORLD);
  ModelForest model{detail::Roots(mesh)};
  check_forest(forest->leaves(), model);
  for (int round = 0; round < 10; ++round) {
    CAPTURE(round);
    const ModelForest earlier = model;
    const Leaves before = forest->leaves();
    const std::vector<Wish> wishes = random_wishes(model.leaves(), random);
    model.adapt(wishes);
    const std::int64_t needed = std::ssize(model.leaves());
    if (random() % 3 == 0) {
      REQUIRE_FALSE(forest->adapt(own_part(wishes, before), needed - 1));
      CHECK(forest->leaves().own == before.own);
    }
    REQUIRE(forest->adapt(own_part(wishes, before), needed));

    const Leaves& now = forest->leaves();
    check_forest(now, model);
    if (all_ranks() > 1) {
      CHECK(now.came_from == ranks_of(now.own, earlier, gather_owners(before)));
      CHECK(now.went_to == ranks_of(before.own, model, gather_owners(now)));
    }
    if (random() % 4 == 0) {
      forest =
          std::make_unique<P4estForest>(mesh, MPI_COMM_WORLD, random_run(model.leaves(), random));
      check_forest(forest->leaves(), model);
    }
  }
}

Mesh random_boxes(int dimension, std::mt19937& random) {
  std::vector<Axis> axes;
  for (int d = 0; d < dimension; ++d) {
    const int elements = 1 + static_cast<int>(random() % 3);
    axes.push_back(Axis::uniform(0, elements, elements).periodic(random() % 2 == 0));
  }
  std::vector<Box> solids;
  if (axes[0].elements() == 3 && random() % 2 == 0) solids.push_back({{1, 0, 0}, {2, 1, 1}});
  return Mesh(axes, solids);
}

TEST_CASE("a forest of boxes follows random wishes") {
  for (unsigned seed = 0; seed < 36; ++seed) {
    CAPTURE(seed);
    std::mt19937 random(seed);
    follow_random_wishes(random_boxes(1 + static_cast<int>(seed % 3), random), random);
  }
}

TEST_CASE("a forest follows random wishes across faces of every twist") {
  for (unsigned seed = 0; seed < 12; ++seed) {
    CAPTURE(seed);
    std::mt19937 random(seed);
    follow_random_wishes(twisted(2 + static_cast<int>(seed % 2), 1), random);
  }
}

TEST_CASE("no leaf is split beyond the highest level") {
  const int dimension = GENERATE(1, 2, 3);
  const Mesh mesh(std::vector(dimension, Axis::uniform(0, 1, 1).periodic()));
  P4estForest forest(mesh, MPI_COMM_WORLD);
  ModelForest model{detail::Roots(mesh)};
  for (int round = 0; round <= max_level; ++round) {
    std::vector<Wish> wishes(model.leaves().size(), Wish::keep);
    wishes.back() = Wish::refine;
    model.adapt(wishes);
    REQUIRE(forest.adapt(own_part(wishes, forest.leaves()), no_limit));
  }
  CHECK(model.leaves().back().level == max_level);
  check_forest(forest.leaves(), model);
}

TEST_CASE("all ranks refuse stored leaves that are no forest") {
  const Mesh mesh({Axis::uniform(0, 3, 3)}, {{{2, 0, 0}, {3, 0, 0}}});
  const P4estForest starts_mpi(mesh);
  std::mt19937 random(GENERATE(1, 2, 3));
  const auto refusal = [&](const std::vector<Leaf>& leaves) -> std::string {
    try {
      const P4estForest forest(mesh, MPI_COMM_WORLD, random_run(leaves, random));
    } catch (const std::invalid_argument& error) {
      return error.what();
    }
    return "";
  };
  const Leaf first{.root = 0};
  const Leaf second{.root = 1};
  const Leaf low = second.child(0);
  const Leaf high = second.child(1);
  CHECK(refusal({first, low, high}).empty());
  CHECK_THAT(refusal({}), Contains("end before"));
  CHECK_THAT(refusal({first, low}), Contains("end before"));
  CHECK_THAT(refusal({first, high}), Contains("leaf 1 is out of place"));
  CHECK_THAT(refusal({first, second, second}), Contains("leaf 2 is out of place"));
  CHECK_THAT(refusal({second, first}), Contains("leaf 0 is out of place"));
  CHECK_THAT(refusal({first, low.child(0), low.child(1), high}), Contains("leaf 0 is too coarse"));
  for (const Leaf& stranger : {Leaf{.root = -1}, Leaf{.root = 2}, Leaf{1, -1}, Leaf{1, 40},
                               Leaf{1, 1, {2, 0, 0}}, second.child(2)}) {
    CHECK_THAT(refusal({first, stranger}), Contains("leaf 1 is no part"));
  }
}

}  // namespace
}  // namespace crkfr::test
