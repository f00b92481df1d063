#pragma once

#include "ranks/forest.hpp"
#include "snapshots/snapshot_reader.hpp"

namespace crkfr::app::detail {

/// This rank's share of the leaves in a file of version 2; nothing if the case does not refine.
/// Refuses leaves that the case or the memory does not allow.
StoredLeaves read_leaves(const RunContext& run, const SnapshotReader& reader);

/// Gives the simulation its first mesh, if the case refines. `file` is where the leaves came from.
/// Collective.
void plant_forest(const RunContext& run, const StoredLeaves& stored, const Path& file);

}  // namespace crkfr::app::detail
