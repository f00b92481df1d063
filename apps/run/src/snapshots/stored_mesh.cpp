#include <crkfr/app/detail/stored_mesh.hpp>

#include "output/output_folder.hpp"
#include "snapshots/snapshot_reader.hpp"

namespace crkfr::app::detail {
namespace {

MeshTables read_tables(const SnapshotReader& reader, hid_t group) {
  const auto attribute = [&](hid_t object, const char* name) {
    return reader.integer<int>(name, hdf5::get_real(object, name));
  };
  MeshTables tables{.dimension = attribute(reader.file(), "dimension"),
                    .order = attribute(group, "order"),
                    .boundary_names = hdf5::get_labels(group, "boundary_names"),
                    .solid_boundary = attribute(group, "solid_boundary")};
  constexpr int absurd_order = 64;
  if (tables.dimension < 1 || tables.dimension > 3 || tables.order < 1 ||
      tables.order > absurd_order) {
    throw std::invalid_argument("its dimension or its order is out of range");
  }
  const hsize_t dimension = tables.dimension;
  hsize_t nodes = 1;
  for (hsize_t d = 0; d < dimension; ++d) nodes *= tables.order + 1;
  const std::int64_t roots = reader.count_rows("mesh/links");
  const Rows all{0, roots, roots};

  const auto add_points = [&](std::int64_t, std::span<double> values) {
    for (; !values.empty(); values = values.subspan(dimension)) {
      std::copy_n(values.begin(), dimension, tables.points.emplace_back().begin());
    }
  };
  const auto add_links = [&](std::int64_t, std::span<double> values) {
    const auto small = [&](int i) { return reader.integer<int>("mesh/links", values[i]); };
    for (; !values.empty(); values = values.subspan(link_size)) {
      tables.links.push_back(
          {reader.integer<std::int64_t>("mesh/links", values[0]), small(1), small(2), small(3)});
    }
  };
  reader.read_rows("mesh/points", RowLayout(all, {nodes, dimension}), add_points);
  reader.read_rows("mesh/links", RowLayout(all, {2 * dimension, link_size}), add_links);
  return tables;
}

std::optional<CurvedMesh> mesh_in(const Path& path) {
  std::optional<CurvedMesh> mesh;
  SnapshotReader::open(path, "the snapshot", [&](const SnapshotReader& reader) {
    if (reader.version() != leaf_version) return;
    const hdf5::Handle group = reader.open_group("mesh");
    if (hdf5::get_label(group, "kind") != "curved") return;
    try {
      mesh.emplace(read_tables(reader, group));
    } catch (const std::invalid_argument& error) {
      reader.refuse(std::string("has an impossible mesh: ") + error.what());
    }
  });
  return mesh;
}

}  // namespace

std::optional<CurvedMesh> stored_mesh(const Path& restart, const Path& folder) {
  std::error_code ignored;
  if (restart != latest_snapshot) {
    return std::filesystem::exists(restart, ignored) ? mesh_in(restart) : std::nullopt;
  }
  // All files of a run have the same roots, so any whole one will do.
  const std::vector<Path> files = OutputFolder::states_in(folder);
  for (const Path& file : files) {
    try {
      return mesh_in(file);
    } catch (const std::runtime_error&) {
      if (file == files.back()) throw;
    }
  }
  return {};
}

}  // namespace crkfr::app::detail
