#include "input/formula_checker.hpp"
#include "input/limits.hpp"
#include "input/sections.hpp"

#include <crkfr/core/detail/roots.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace crkfr::app::detail {
namespace {

using crkfr::detail::Roots;

int read_level(const Node& node, Formulas& formulas) {
  return static_cast<int>(formulas.whole(node, 0, max_level));
}

/// A region as the case gives it.
struct GivenRegion {
  Field where;
  Node* level_key;
  int level;
};

std::vector<GivenRegion> read_regions(Node* list, Formulas& formulas) {
  std::vector<GivenRegion> regions;
  if (list == nullptr) return regions;
  if (items_of(*list).size() > limits::regions) {
    list->refuse(fmt::format("more regions than the limit of {}", limits::regions));
  }
  for (Node& item : items_of(*list)) {
    if (!item.is(Node::Kind::table)) {
      item.refuse("expected a region such as { where = \"x > 0\", level = 2 }");
    }
    const Table table(item, {"where", "level"});
    const Node& where = table.required("where");
    Node& level = table.required("level");
    regions.push_back({{{where}, formulas.field({where})}, &level, read_level(level, formulas)});
  }
  return regions;
}

/// A later `--set` of the levels lowers the regions with them.
Region capped(const GivenRegion& given, const Node& levels_key, int levels) {
  if (given.level > levels) {
    if (given.level_key->precedence >= levels_key.precedence) {
      given.level_key->refuse(fmt::format("this is above refinement.levels = {}", levels));
    }
    given.level_key->kind = Node::Kind::number;
    given.level_key->number = levels;
  }
  const auto contains = [evaluate = given.where.function.evaluate](const Point& x, double time) {
    double holds = 0;
    evaluate(x, time, {&holds, 1});
    return holds != 0 && !std::isnan(holds);
  };
  return {contains, std::min(given.level, levels)};
}

std::vector<int> read_watched_variables(Node& list, const Names& primitive) {
  std::vector<int> variables;
  for (Node& item : items_of(list)) {
    variables.push_back(static_cast<int>(choice(item, primitive, "primitive variable")));
  }
  if (variables.empty()) list.refuse("needs at least one variable");
  return variables;
}

void require_distinct_edges(const Node& levels_key, int levels, const Mesh& mesh) {
  for (int d = 0; d < mesh.dimension(); ++d) {
    const Axis& axis = mesh.axis(d);
    for (const std::int64_t element : {std::int64_t{0}, axis.elements() - 1}) {
      const double edge = axis.edge(element);
      if (edge + std::ldexp(axis.width(element), -levels) > edge) continue;
      levels_key.refuse(
          fmt::format("the finest elements are too narrow to tell their {} apart", axis_names[d]));
    }
  }
}

/// A mesh that is too large to look through gets the benefit of the doubt.
bool misses_all_roots(const std::vector<Region>& regions, const Roots& roots) {
  constexpr std::int64_t most_trials = 100'000;
  if (roots.size() > most_trials / std::ssize(regions)) return false;
  return std::ranges::none_of(roots.in_order(), [&](std::int64_t root) {
    const Point centre = roots.position({.root = root}, {0.5, 0.5, 0.5});
    return std::ranges::any_of(regions,
                               [&](const Region& region) { return region.contains(centre, 0); });
  });
}

void warn_of_idle_regions(const Table& table, const std::vector<GivenRegion>& given,
                          const Refinement& refinement, const Roots& roots, Names& warnings) {
  const auto moving = std::ranges::find_if(
      given, [](const GivenRegion& region) { return region.where.function.depends_on_time; });
  if (moving != given.end() && !refinement.adapt) {
    warnings.push_back(moving->where.sources.front().message(
        "with adapt = false the region stays where it is at t = 0"));
  }
  if (given.empty() && !refinement.adapt) {
    warnings.push_back(table.required("adapt").message("without regions, nothing is refined"));
  }
  if (!given.empty() && moving == given.end() && misses_all_roots(refinement.regions, roots)) {
    warnings.push_back(table.required("regions").message(
        "no element of the unrefined mesh has its centre in any of them"));
  }
}

}  // namespace

bool can_refine() {
  return CRKFR_ENABLE_P4EST != 0;
}

const Node* indicator_formula(const Table& refinement) {
  const Node* given = refinement.find("indicator");
  if (given != nullptr && folded(given->text) == "default") refinement.erase("indicator");
  refinement.keep_either("indicator", {"variables"});
  return refinement.find("indicator");
}

std::optional<Refinement> read_refinement(const Table& table, const Problem& problem,
                                          const EquationInfo& equation, Formulas& formulas,
                                          const FormulaChecker& checker, Names& warnings) {
  if (is_empty(table)) return {};
  const std::vector<GivenRegion> regions = read_regions(table.find("regions"), formulas);
  const Node& levels =
      regions.empty()
          ? table.required("levels")
          : table.with_default("levels",
                               Node::of(std::ranges::max(regions, {}, &GivenRegion::level).level));
  Refinement refinement{.levels = read_level(levels, formulas),
                        .adapt = flag(table.with_default("adapt", Node::boolean(true)))};
  const Roots roots = problem.curved_mesh ? Roots(*problem.curved_mesh) : Roots(problem.mesh);
  if (const Node* threshold = table.find("threshold")) {
    refinement.threshold = formulas.positive(*threshold);
  }
  if (Node* variables = table.find("variables")) {
    refinement.variables = read_watched_variables(*variables, equation.primitive);
  }
  if (const Node* interval = table.find("interval")) {
    refinement.interval = static_cast<int>(formulas.whole(*interval, 1, 1'000'000'000));
  }
  const Node* most = table.find("max_elements");
  if (most != nullptr) refinement.max_elements = formulas.whole(*most, 1, limits::elements);
  if (refinement.levels == 0) return {};

  if (!can_refine()) {
    levels.refuse(
        "refinement needs p4est, which this crkfr was built without; install it (Debian: "
        "libp4est-dev) and build again with -DCRKFR_ENABLE_P4EST=ON, or set levels = 0");
  }
  if (most != nullptr && refinement.max_elements < roots.size()) {
    most->refuse(fmt::format("the unrefined mesh already has {} elements", roots.size()));
  }
  require_distinct_edges(levels, refinement.levels, problem.mesh);
  for (const GivenRegion& region : regions) {
    checker.require_finite(region.where, 0);
    refinement.regions.push_back(capped(region, levels, refinement.levels));
  }
  warn_of_idle_regions(table, regions, refinement, roots, warnings);
  return refinement;
}

}  // namespace crkfr::app::detail
