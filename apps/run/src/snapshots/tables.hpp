#pragma once

// The datasets that tell where the elements of a snapshot of version 2 are.

#include "context.hpp"
#include "snapshots/row_layout.hpp"

#include <string>
#include <vector>

namespace crkfr::app::detail {

/// A dataset that follows from the mesh. Its rows are computed when they are needed.
struct Table {
  std::string name;
  RowLayout layout;
  RowLayout::Visitor fill;
};

/// /mesh: the roots.
std::vector<Table> root_tables(const RunContext& run);
/// /level and /leaves.
std::vector<Table> key_tables(const RunContext& run);
/// /points.
std::vector<Table> point_tables(const RunContext& run);
/// /weights, /reference and /subcells, which only those need who look at the results.
std::vector<Table> viewing_tables(const RunContext& run);

/// One row for each leaf.
RowLayout leaf_layout(const RunContext& run, hdf5::Shape row,
                      hdf5::Number number = hdf5::Number::real);

/// The sizes of /subcells.
struct Subcells {
  Subcells(const RunContext& run, std::int64_t elements);

  /// Of an element.
  hsize_t cells = 1;
  hsize_t vertices = 1;
  /// Of a subcell.
  hsize_t corners = 1;
  /// Of a vertex. XDMF has no geometry with only one.
  hsize_t coordinates = 2;
  /// What it takes to number all vertices.
  hdf5::Number index = hdf5::Number::int32;
};

}  // namespace crkfr::app::detail
