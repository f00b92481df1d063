#include "output/console.hpp"
#include "snapshots/state_layout.hpp"
#include "time_loop/first_mesh.hpp"
#include "time_loop/first_state.hpp"

#include <algorithm>

namespace crkfr::app::detail {
namespace {

bool contains(const std::vector<std::string>& names, const std::string& name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

/// A misspelt velocity would otherwise be taken for zero.
void refuse_unknown_variables(const SnapshotReader& reader, const std::string& group,
                              const std::vector<std::string>& variables) {
  const hdf5::Handle members = hdf5::open(reader.file(), group);
  if (H5Iget_type(members) != H5I_GROUP) reader.refuse("must have a group at /" + group);
  for (const std::string& name : hdf5::members(members)) {
    if (contains(variables, name)) continue;
    std::string reason = "has the unknown variable /" + group;
    reason += "/" + name + "; the equation has";
    for (const std::string& variable : variables) reason += " " + variable;
    reader.refuse(reason);
  }
}

void load_conserved(const RunContext& run, const SnapshotReader& reader, const Layout& layout) {
  const std::vector<std::string>& names = run.equation.conserved;
  refuse_unknown_variables(reader, "conserved", names);
  std::vector<double> values = run.nodal_array();
  for (int v = 0; v < std::ssize(names); ++v) {
    reader.read_field("conserved/" + names[v], layout, values);
    run.simulation.write_conserved(v, values);
  }
}

void load_primitive(const RunContext& run, const SnapshotReader& reader, const Layout& layout) {
  const std::vector<std::string>& names = run.equation.primitive;
  refuse_unknown_variables(reader, "primitive", names);
  std::vector<std::vector<double>> fields(names.size(), run.nodal_array());
  for (std::size_t v = 0; v < names.size(); ++v) {
    const std::string dataset = "primitive/" + names[v];
    if (hdf5::exists(reader.file(), dataset) || !contains(run.equation.zero_by_default, names[v])) {
      reader.read_field(dataset, layout, fields[v]);
    }
  }

  std::vector<double> primitive(names.size());
  std::vector<double> conserved(names.size());
  for (std::size_t node = 0; node < fields.front().size(); ++node) {
    for (std::size_t v = 0; v < names.size(); ++v) primitive[v] = fields[v][node];
    run.simulation.to_conserved(primitive, conserved);
    for (std::size_t v = 0; v < names.size(); ++v) fields[v][node] = conserved[v];
  }
  for (int v = 0; v < std::ssize(names); ++v) run.simulation.write_conserved(v, fields[v]);
}

bool lists_leaves(const SnapshotReader& reader) {
  return hdf5::exists(reader.file(), "leaves");
}

void check_points(const RunContext& run, const SnapshotReader& reader, std::int64_t version) {
  constexpr double single_precision = 1e-6;
  for (int d = 0; d < run.roots.dimension(); ++d) {
    if (!hdf5::exists(reader.file(), "points/" + axis_name(d))) continue;
    if (version == leaf_version) {
      reader.compare_table(run, point_tables(run).at(d), single_precision);
    } else {
      reader.compare_coordinates(run, Coordinates::Kind::points, d, single_precision);
    }
  }
}

void load_fields(const RunContext& run, const SnapshotReader& reader, const Layout& layout) {
  const bool has_primitive = hdf5::exists(reader.file(), "primitive");
  if (hdf5::exists(reader.file(), "conserved")) {
    if (has_primitive && run.ranks.is_root()) {
      warn("taking /conserved, not /primitive, from " + run.request.initial_file.string());
    }
    load_conserved(run, reader, layout);
  } else if (has_primitive) {
    load_primitive(run, reader, layout);
  } else {
    reader.refuse("has neither a group /primitive nor a group /conserved");
  }
}

void load_file(const RunContext& run, const SnapshotReader& reader) {
  const std::int64_t version =
      lists_leaves(reader) || run.roots.curved() != nullptr ? leaf_version : tensor_version;
  try {
    load_fields(run, reader, *StateLayout(run, version).nodal);
  } catch (const ShapeError& error) {
    if (!run.request.problem.refinement || lists_leaves(reader)) throw;
    throw InputError(std::string(error.what()) +
                     "; values on refined elements need /level and /leaves, as in a snapshot");
  }
  check_points(run, reader, version);
}

void set_first_state(const RunContext& run) {
  const Path& path = run.request.initial_file;
  if (path.empty()) {
    if (!run.request.initial.evaluate) throw InputError("the case has no initial data");
    plant_forest(run, {}, {});
    return run.ranks.each([&] { run.simulation.sample(run.request.initial); });
  }
  const auto on_each_rank = [&](const std::function<void(const SnapshotReader&)>& use) {
    run.ranks.each([&] { SnapshotReader::open(path, "the initial-data file", use); });
  };
  StoredLeaves leaves;
  on_each_rank([&](const SnapshotReader& reader) {
    if (lists_leaves(reader)) leaves = read_leaves(run, reader);
  });
  plant_forest(run, leaves, path);
  on_each_rank([&](const SnapshotReader& reader) { load_file(run, reader); });
}

}  // namespace

void start_from_initial_data(const RunContext& run) {
  set_first_state(run);
  try {
    run.simulation.start();
  } catch (const EquilibriumError& error) {
    throw InputError(error.what());
  } catch (const SolverError& error) {
    throw InputError(std::string("the initial data are refused: ") + error.what());
  }
}

}  // namespace crkfr::app::detail
