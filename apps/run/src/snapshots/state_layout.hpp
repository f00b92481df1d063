#pragma once

#include "context.hpp"
#include "snapshots/field_layout.hpp"
#include "snapshots/snapshot_format.hpp"
#include "snapshots/tables.hpp"

#include <memory>
#include <utility>

namespace crkfr::app::detail {

/// Where the run's present elements lie in a file of one version. The first has no refined ones.
struct StateLayout {
  StateLayout(const RunContext& run, std::int64_t version) {
    if (version == leaf_version) {
      const hsize_t nodes = RunContext::nodes_per_element(run.request.problem);
      nodal = std::make_unique<RowLayout>(leaf_layout(run, {nodes}));
      elemental = std::make_unique<RowLayout>(leaf_layout(run, {}));
      return;
    }
    std::vector<std::int64_t> ids(run.own_elements());
    for (std::int64_t e = 0; e < std::ssize(ids); ++e) ids[e] = run.element(e).root;
    nodal = std::make_unique<FieldLayout>(run.mesh(), ids, run.degree() + 1);
    elemental = std::make_unique<FieldLayout>(run.mesh(), std::move(ids), 1);
  }

  /// For a value at each node, and for one in each element.
  std::unique_ptr<Layout> nodal;
  std::unique_ptr<Layout> elemental;
};

}  // namespace crkfr::app::detail
