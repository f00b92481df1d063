#include "leaf_trials.hpp"

#include <crkfr/core/detail/metrics.hpp>
#include <crkfr/core/p4est_forest.hpp>

#include <algorithm>
#include <cmath>
#include <random>
#include <utility>

#include "curved_builds.hpp"

namespace crkfr::test {
namespace {

std::shared_ptr<Forest> plain_forest(const app::Problem& problem) {
  return problem.curved_mesh ? std::make_shared<P4estForest>(*problem.curved_mesh)
                             : std::make_shared<P4estForest>(problem.mesh);
}

class RestlessForest final : public Forest {
 public:
  RestlessForest(std::shared_ptr<Forest> forest, int levels, unsigned seed)
      : forest_(std::move(forest)), levels_(levels), random_(seed) {}

  [[nodiscard]] const Leaves& leaves() const override { return forest_->leaves(); }

  bool adapt(std::span<const Wish> /*wishes*/, std::int64_t most) override {
    std::vector<Wish> wishes;
    for (const Leaf& leaf : leaves().own) {
      const bool splits = leaf.level < levels_ && random_() % (8U << leaf.level) < 2;
      wishes.push_back(splits ? Wish::refine : random_() % 16 == 0 ? Wish::keep : Wish::coarsen);
    }
    return forest_->adapt(wishes, most);
  }

 private:
  std::shared_ptr<Forest> forest_;
  int levels_;
  std::mt19937 random_;
};

/// Calls visit(difference, volume) for each node.
template <class Visit>
void each_difference(const Trial& trial, const app::Simulation& simulation, int variable,
                     const Visit& visit) {
  const Nodes nodes = nodes_of(trial, simulation);
  const Values u = conserved(simulation, variable);
  for (std::size_t i = 0; i < u.size(); ++i) {
    Values exact = trial.primitive(nodes.positions[i], simulation.progress().time);
    simulation.to_conserved(Values(exact), exact);
    visit(u[i] - exact[variable], nodes.volumes[i]);
  }
}

}  // namespace

Trial adaptive(Trial trial, int levels) {
  trial.problem.refinement = {.levels = levels};
  trial.make_forest = plain_forest;
  return trial;
}

Trial refined_where(Trial trial, const std::function<bool(const Point&)>& inside) {
  trial.problem.refinement = {.adapt = false,
                              .regions = {{[=](const Point& x, double) { return inside(x); }, 1}}};
  trial.make_forest = plain_forest;
  return trial;
}

Trial restless(Trial trial, int levels, unsigned seed) {
  // A region that is never reached keeps the solver asking.
  trial.problem.refinement = {.regions = {{[](const Point&, double) { return true; }, levels + 1}},
                              .interval = 2};
  trial.make_forest = [=](const app::Problem& problem) {
    return std::make_shared<RestlessForest>(plain_forest(problem), levels, seed);
  };
  return trial;
}

Trial on_mesh(Trial trial, const CurvedMesh& mesh, BoundaryKind sides) {
  trial.problem.curved_mesh = mesh;
  trial.problem.named_boundaries.assign(mesh.boundary_names().size(), boundary(sides));
  trial.build = curved_build(trial.equation, mesh.dimension());
  return trial;
}

Nodes nodes_of(const Trial& trial, const app::Simulation& simulation) {
  const app::Problem& problem = trial.problem;
  const detail::Roots roots =
      problem.curved_mesh ? detail::Roots(*problem.curved_mesh) : detail::Roots(problem.mesh);
  std::vector<Leaf> leaves;
  for (const std::int64_t id : simulation.partition().elements()) leaves.push_back({.root = id});
  if (simulation.leaves() != nullptr) leaves = simulation.leaves()->own;
  detail::Metrics metrics(roots, problem.settings.points, problem.settings.degree);
  Nodes nodes;
  for (const Leaf& leaf : leaves) {
    const detail::LeafGeometry& geometry = metrics.of(leaf);
    for (std::size_t node = 0; node < geometry.volumes.size(); ++node) {
      std::copy_n(&geometry.positions[node * roots.dimension()], roots.dimension(),
                  nodes.positions.emplace_back().begin());
      nodes.volumes.push_back(geometry.volumes[node]);
    }
  }
  return nodes;
}

double nodal_error(const Trial& trial, const app::Simulation& simulation, int variable) {
  double square = 0;
  each_difference(trial, simulation, variable, [&](double difference, double volume) {
    square += volume * difference * difference;
  });
  return std::sqrt(square);
}

double largest_error(const Trial& trial, const app::Simulation& simulation) {
  double largest = 0;
  for (int v = 0; v < std::ssize(trial.primitive({}, 0)); ++v) {
    each_difference(trial, simulation, v, [&](double difference, double) {
      largest = std::max(largest, std::abs(difference));
    });
  }
  return largest;
}

double change_of_totals(const Values& before, const app::Simulation& simulation, int count) {
  const Values now = simulation.totals();
  double change = 0;
  double size = 0;
  for (int v = 0; v < count; ++v) {
    change = std::max(change, std::abs(now[v] - before[v]));
    size = std::max(size, std::abs(before[v]));
  }
  return change / size;
}

void take_steps(app::Simulation& simulation, int count) {
  for (int step = 0; step < count; ++step) simulation.step(HUGE_VAL);
}

Trial ball_of_pressure(const std::string& equation, int dimension, int elements) {
  Trial trial(equation, cube(dimension, 0, 1, elements), [=](const Point& x, double) {
    double square = 0;
    for (int d = 0; d < dimension; ++d) square += std::pow(x.at(d) - 0.45 - 0.03 * d, 2);
    const double p = square < 0.04 ? 100 : 0.01;
    if (equation == "glm_mhd") return Values{1, 0, 0, 0, p, 0.3, 0.4, 0, 0};
    Values w(dimension + 2, 0.1);
    w.front() = 1;
    w.back() = p;
    return w;
  });
  return trial.limited();
}

}  // namespace crkfr::test
