#include "snapshots/state_layout.hpp"
#include "time_loop/first_mesh.hpp"
#include "time_loop/first_state.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace crkfr::app::detail {
namespace {

/// Another machine's exponential may move the points of a mesh by so much.
constexpr double round_off = 1e-13;

template <class Number>
std::string list_text(const std::vector<Number>& values) {
  std::string text;
  for (const Number value : values) text += fmt::format("{}{}", text.empty() ? "" : ", ", value);
  return values.size() == 1 ? text : "[" + text + "]";
}

void require_same(const SnapshotReader& reader, const std::string& key, const std::string& stored,
                  const std::string& wanted) {
  if (stored == wanted) return;
  reader.refuse(
      fmt::format("does not fit the case: its {} is {}, the case's is {}", key, stored, wanted));
}

void check_equation(const RunContext& run, const SnapshotReader& reader, hid_t restart) {
  require_same(reader, "equation.name", hdf5::get_label(restart, "equation"),
               run.request.entry.name);
  const hdf5::Handle stored = hdf5::open(restart, "parameters");
  for (const auto& [name, values] : run.request.parameters) {
    // A later release may know parameters that the file does not.
    if (values.empty() || !hdf5::has_attribute(stored, name)) continue;
    require_same(reader, "equation." + name, list_text(hdf5::get_reals(stored, name)),
                 list_text(values));
  }
}

/// The stored boxes are disjoint, so they match if all are solid here and as large in sum.
bool has_solids(const Mesh& mesh, const std::vector<std::int64_t>& corners) {
  std::int64_t solid_elements = 0;
  for (std::size_t i = 0; i + 6 <= corners.size(); i += 6) {
    IndexBox box;
    std::copy_n(&corners[i], 3, box.begin.begin());
    std::copy_n(&corners[i + 3], 3, box.end.begin());
    if (mesh.fluid_elements(box) != 0) return false;
    solid_elements += box.size();
  }
  return solid_elements == mesh.bounds().size() - mesh.fluid_elements();
}

void check_boxes(const RunContext& run, const SnapshotReader& reader, hid_t restart) {
  const Mesh& mesh = run.mesh();
  const std::vector elements(mesh.bounds().end.begin(),
                             mesh.bounds().end.begin() + mesh.dimension());
  require_same(reader, "mesh.elements", list_text(hdf5::get_integers(restart, "elements")),
               list_text(elements));
  if (!has_solids(mesh, hdf5::get_integers(restart, "solids"))) {
    reader.refuse("is for another mesh: its solid boxes differ from the case's");
  }
}

void check_curved(const CurvedMesh& mesh, const SnapshotReader& reader, hid_t group) {
  const auto names = [](const std::vector<std::string>& list) {
    return fmt::format("[{}]", fmt::join(list, ", "));
  };
  require_same(reader, "number of unrefined elements",
               std::to_string(reader.count_rows("mesh/links")), std::to_string(mesh.elements()));
  require_same(reader, "list of boundaries", names(hdf5::get_labels(group, "boundary_names")),
               names(mesh.boundary_names()));
  require_same(reader, "order of the mesh", std::to_string(hdf5::get_integer(group, "order")),
               std::to_string(mesh.order()));
}

void check_mesh(const RunContext& run, const SnapshotReader& reader, hid_t restart) {
  const bool is_tensor = reader.version() != leaf_version;
  require_same(reader, "kind of mesh",
               is_tensor ? "boxes" : hdf5::get_label(reader.open_group("mesh"), "kind"),
               kind_name(run.roots));
  const CurvedMesh* const curved = run.roots.curved();
  if (curved == nullptr) check_boxes(run, reader, restart);
  require_same(reader, "scheme.degree", std::to_string(hdf5::get_integer(reader.file(), "degree")),
               std::to_string(run.degree()));
  require_same(reader, "scheme.points", hdf5::get_label(restart, "points"),
               points_name(run.request.problem.settings.points));

  if (is_tensor) {
    for (int d = 0; d < run.mesh().dimension(); ++d) {
      reader.compare_coordinates(run, Coordinates::Kind::edges, d, round_off);
      reader.compare_coordinates(run, Coordinates::Kind::points, d, round_off);
    }
    if (const auto& refinement = run.request.problem.refinement; refinement && !refinement->adapt) {
      reader.refuse(
          "is of an unrefined mesh, which would stay so with refinement.adapt = false; let the "
          "mesh "
          "adapt, or name the snapshot in initial.file");
    }
    return;
  }
  if (curved != nullptr) check_curved(*curved, reader, reader.open_group("mesh"));
  for (const Table& table : root_tables(run)) reader.compare_table(run, table, round_off);
}

void load_shifts(const RunContext& run, const SnapshotReader& reader) {
  // An equilibrium may be given, or taken away, at a restart.
  const int count = run.simulation.shift_count();
  if (count == 0 || !hdf5::exists(reader.file(), "restart/shifts")) return;
  std::vector<double> shifts(count * run.own_elements());
  reader.read_field("restart/shifts", leaf_layout(run, {static_cast<hsize_t>(count)}), shifts);
  run.simulation.write_shifts(shifts);
}

void load_state(const RunContext& run, const SnapshotReader& reader) {
  const StateLayout layouts(run, reader.version());
  const Layout& layout = *layouts.nodal;
  std::vector<double> values = run.nodal_array();
  int variable = 0;
  const auto load = [&](const std::string& group, const std::vector<std::string>& names) {
    for (const std::string& name : names) {
      reader.read_field(group + name, layout, values);
      run.simulation.write_conserved(variable++, values);
    }
  };
  load("conserved/", run.equation.conserved);
  load("auxiliary/", run.equation.auxiliary);
  if (reader.version() == leaf_version) load_shifts(run, reader);

  // The rest is read for its checksums: a snapshot that stays in the series must be whole.
  for (const std::string& name : run.equation.primitive) {
    reader.read_field("primitive/" + name, layout, values);
    if (hdf5::exists(reader.file(), "exact")) reader.read_field("exact/" + name, layout, values);
  }
  reader.read_field("alpha", *layouts.elemental, values);
  if (reader.version() != leaf_version) return;
  for (const Table& table : key_tables(run)) reader.compare_table(run, table, 0);
  for (const auto list : {point_tables, viewing_tables}) {
    for (const Table& table : list(run)) {
      reader.read_rows(table.name, table.layout, [](std::int64_t, std::span<double>) {});
    }
  }
}

Moment moment_of(const SnapshotReader& reader) {
  return {hdf5::get_real(reader.file(), "time"), hdf5::get_integer(reader.file(), "step"),
          hdf5::exists(reader.file(), "level") ? reader.count_rows("level") : 0};
}

auto load_fraction_ranges(hid_t restart) {
  decltype(Progress::fraction_ranges) ranges{};
  if (!hdf5::has_attribute(restart, "fraction_ranges")) return ranges;
  const std::vector<double> bounds = hdf5::get_reals(restart, "fraction_ranges");
  for (std::size_t k = 0; k < std::min(ranges.size(), bounds.size() / 2); ++k) {
    ranges.at(k) = {bounds[2 * k], bounds[2 * k + 1]};
  }
  return ranges;
}

Progress load_progress(const RunContext& run, const SnapshotReader& reader, hid_t restart) {
  const Moment moment = moment_of(reader);
  if (!(moment.time <= run.request.end_time)) {
    reader.refuse(
        fmt::format("is at time {}, beyond time.end = {}", moment.time, run.request.end_time));
  }
  if (const auto most = run.request.max_steps; most && moment.step > *most) {
    reader.refuse(fmt::format("is at step {}, beyond time.max_steps = {}", moment.step, *most));
  }
  // A snapshot without the attribute is from a run whose walls all had B_n = 0.
  const std::int64_t threaded_sides = hdf5::has_attribute(restart, "threaded_sides")
                                          ? hdf5::get_integer(restart, "threaded_sides")
                                          : 0;
  const std::int64_t element_steps = reader.version() == leaf_version
                                         ? hdf5::get_integer(restart, "element_steps")
                                         : moment.step * run.roots.size();
  return {.time = moment.time,
          .steps = moment.step,
          .rejected_steps = hdf5::get_integer(restart, "rejected_steps"),
          .tolerated_violations = hdf5::get_integer(restart, "tolerated_violations"),
          .amplitude = hdf5::get_real(restart, "amplitude"),
          .threaded_sides = static_cast<int>(threaded_sides),
          .fraction_ranges = load_fraction_ranges(restart),
          .element_steps = element_steps};
}

}  // namespace

void resume_from_snapshot(const RunContext& run, const Path& path) {
  const auto on_each_rank = [&](const std::function<void(const SnapshotReader&)>& use) {
    run.ranks.each([&] { SnapshotReader::open(path, "the snapshot", use); });
  };
  Progress progress;
  StoredLeaves leaves;
  on_each_rank([&](const SnapshotReader& reader) {
    const std::int64_t version = reader.version();
    const hdf5::Handle restart = reader.open_group("restart");
    check_equation(run, reader, restart);
    check_mesh(run, reader, restart);
    progress = load_progress(run, reader, restart);
    if (version == leaf_version) leaves = read_leaves(run, reader);
  });
  plant_forest(run, leaves, path);
  on_each_rank([&](const SnapshotReader& reader) { load_state(run, reader); });
  try {
    run.simulation.resume(progress);
  } catch (const EquilibriumError& error) {
    throw InputError(error.what());
  } catch (const SolverError& error) {
    throw InputError("the state in " + path.string() + " is refused: " + error.what());
  }
}

std::optional<Moment> snapshot_moment(const Path& path) {
  std::optional<Moment> moment;
  try {
    SnapshotReader::open(path, "the snapshot",
                         [&](const SnapshotReader& reader) { moment = moment_of(reader); });
  } catch (const std::runtime_error&) {
    return {};
  }
  return moment;
}

}  // namespace crkfr::app::detail
