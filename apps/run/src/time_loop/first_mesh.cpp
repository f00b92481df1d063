#include "time_loop/first_mesh.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace crkfr::app::detail {
namespace {

/// In units of an element of a tensor mesh. Where most leaves have hanging faces, their ghosts, the
/// state in transit and the arrays' room to grow take as much again as the leaves themselves.
constexpr double memory_per_leaf = 2.5;

}  // namespace

StoredLeaves read_leaves(const RunContext& run, const SnapshotReader& reader) {
  const std::optional<Refinement>& refinement = run.request.problem.refinement;
  const std::int64_t total = reader.count_rows("level");
  if (!refinement) {
    if (!run.is_tensor() && total == run.roots.size()) return {};
    reader.refuse(fmt::format(
        "does not fit the case: it has {} elements of a mesh that refines, and the case has {} and "
        "no [refinement]",
        total, run.roots.size()));
  }
  if (total > run.room) {
    reader.refuse(fmt::format("has {} elements, but the memory holds only {}; use more nodes",
                              total, run.room));
  }

  const Rows share = Rows::equal_share(total, run.ranks);
  std::vector<Leaf> leaves(share.count);
  reader.read_rows("level", RowLayout(share, {}), [&](std::int64_t e, std::span<double> level) {
    leaves[e].level = reader.integer<int>("level", level[0]);
    if (leaves[e].level <= refinement->levels) return;
    reader.refuse(fmt::format(
        "does not fit the case: it has elements of level {}, and refinement.levels is {}",
        leaves[e].level, refinement->levels));
  });
  reader.read_rows("leaves/root", RowLayout(share, {}),
                   [&](std::int64_t e, std::span<double> root) {
                     leaves[e].root = reader.integer<std::int64_t>("leaves/root", root[0]);
                   });
  const RowLayout indices(share, {static_cast<hsize_t>(run.roots.dimension())});
  reader.read_rows("leaves/index", indices, [&](std::int64_t e, std::span<double> index) {
    for (std::size_t d = 0; d < index.size(); ++d) {
      leaves[e].index.at(d) = reader.integer<int>("leaves/index", index[d]);
    }
  });
  return leaves;
}

void plant_forest(const RunContext& run, const StoredLeaves& stored, const Path& file) {
  if (!run.request.problem.refinement) return;
  Refinement refinement = *run.request.problem.refinement;
  const auto affordable =
      static_cast<std::int64_t>(static_cast<double>(run.room) / memory_per_leaf);
  refinement.max_elements =
      std::min(refinement.max_elements, std::max(affordable, run.roots.size()));

  std::shared_ptr<Forest> forest;
  try {
    forest = make_forest(run.roots, run.ranks, stored);
  } catch (const std::invalid_argument& error) {
    if (!stored) throw;
    throw InputError("the elements in " + file.string() + " do not fit the mesh: " + error.what());
  }
  run.simulation.set_forest(forest, refinement);
}

}  // namespace crkfr::app::detail
