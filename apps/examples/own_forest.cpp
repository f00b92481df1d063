// A host code that keeps the forest itself, without p4est, and refines Sod's shock tube with it.

#include <crkfr/core/forest.hpp>
#include <crkfr/kernels/solver.hpp>
#include <crkfr/physics/euler.hpp>

#include <algorithm>
#include <cstdio>
#include <memory>
#include <utility>
#include <vector>

namespace {

/// The leaves of a line with two ends, from left to right, on one rank.
class Line final : public crkfr::Forest {
 public:
  explicit Line(int roots) {
    for (int root = 0; root < roots; ++root) leaves_.own.push_back({.root = root});
    leaves_.total = roots;
  }

  [[nodiscard]] const crkfr::Leaves& leaves() const override { return leaves_; }

  bool adapt(std::span<const crkfr::Wish> wishes, std::int64_t most) override {
    const std::vector<int> levels = balanced_levels(wishes);
    std::vector<crkfr::Leaf> next;
    for (std::size_t i = 0; i < levels.size(); ++i) {
      const crkfr::Leaf& leaf = leaves_.own[i];
      if (levels[i] > leaf.level) {
        next.insert(next.end(), {leaf.child(0), leaf.child(1)});
      } else if (levels[i] == leaf.level) {
        next.push_back(leaf);
      } else if (leaf.number() == 0) {
        next.push_back(leaf.parent());
      }
    }
    if (std::ssize(next) > most) return false;
    leaves_.total = std::ssize(next);
    leaves_.own = std::move(next);
    return true;
  }

 private:
  /// Starts from the wishes, and raises levels until neighbours and siblings agree.
  [[nodiscard]] std::vector<int> balanced_levels(std::span<const crkfr::Wish> wishes) const {
    const std::vector<crkfr::Leaf>& own = leaves_.own;
    const int last = static_cast<int>(own.size()) - 1;
    std::vector<int> levels;
    for (int i = 0; i <= last; ++i) levels.push_back(own[i].level + static_cast<int>(wishes[i]));
    for (std::vector<int> before; before != levels;) {
      before = levels;
      for (int i = 0; i <= last; ++i) {
        const int level = own[i].level;
        const int sibling = own[i].number() == 0 ? i + 1 : i - 1;
        const bool may_join = level > 0 && own[sibling].level == level && levels[sibling] < level;
        levels[i] = std::max({levels[i], may_join ? level - 1 : level,
                              levels[std::max(i - 1, 0)] - 1, levels[std::min(i + 1, last)] - 1});
      }
    }
    return levels;
  }

  crkfr::Leaves leaves_;
};

struct Tube {
  CRKFR_FUNCTION crkfr::Vec<double, 3> operator()(const crkfr::Coordinates& x) const {
    const bool is_left = x[0] < 0.5;
    return {is_left ? 1 : 0.125, 0, is_left ? 1 : 0.1};
  }
};

void solve() {
  constexpr int roots = 25;
  const crkfr::Mesh mesh({crkfr::Axis::uniform(0, 1, roots)});
  const auto forest = std::make_shared<Line>(roots);
  crkfr::Solver<crkfr::Euler<1>> solver({.gamma = 1.4}, mesh);
  solver.set_boundary(crkfr::Side::x_lower, crkfr::BoundaryKind::wall);
  solver.set_boundary(crkfr::Side::x_upper, crkfr::BoundaryKind::wall);
  solver.set_forest(forest, {.levels = 4});
  solver.set_state(Tube{});
  solver.start();
  solver.advance_to(0.2);

  const std::vector<crkfr::Leaf>& leaves = forest->leaves().own;
  const Kokkos::View<double***> u("u", leaves.size(), solver.nodes(), solver.variables);
  solver.export_primitive(u);
  const auto host = Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace(), u);
  int shock = static_cast<int>(leaves.size()) - 1;
  while (shock > 0 && host(shock, 0, 2) < 0.2) --shock;
  std::printf("%zu elements; the shock is at %.4f, on level %d; the mass is %.14f\n", leaves.size(),
              solver.position(shock, 0)[0], leaves[shock].level, solver.totals()[0]);
}

}  // namespace

int main(int argc, char** argv) try {
  const Kokkos::ScopeGuard kokkos(argc, argv);
  solve();
} catch (const std::exception& error) {
  std::puts(error.what());
  return 1;
}
