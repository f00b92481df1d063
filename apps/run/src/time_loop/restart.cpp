#include "snapshots/snapshot_reader.hpp"
#include "time_loop/first_state.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace crkfr::app::detail {
namespace {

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

void check_format(const SnapshotReader& reader) {
  if (!hdf5::has_attribute(reader.file(), "format_version")) {
    reader.refuse("was not written by crkfr: it has no attribute format_version");
  }
  const std::int64_t version = hdf5::get_integer(reader.file(), "format_version");
  if (version > format_version) {
    reader.refuse(fmt::format("has format version {}, newer than version {} that this crkfr reads",
                              version, format_version));
  }
  if (!hdf5::exists(reader.file(), "restart")) reader.refuse("lacks the group /restart");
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

void check_mesh(const RunContext& run, const SnapshotReader& reader, hid_t restart) {
  const Mesh& mesh = run.mesh();
  const std::vector elements(mesh.bounds().end.begin(),
                             mesh.bounds().end.begin() + mesh.dimension());
  require_same(reader, "mesh.elements", list_text(hdf5::get_integers(restart, "elements")),
               list_text(elements));
  require_same(reader, "scheme.degree", std::to_string(hdf5::get_integer(reader.file(), "degree")),
               std::to_string(run.degree()));
  require_same(reader, "scheme.points", hdf5::get_label(restart, "points"),
               points_name(run.request.problem.settings.points));
  if (!has_solids(mesh, hdf5::get_integers(restart, "solids"))) {
    reader.refuse("is for another mesh: its solid boxes differ from the case's");
  }
  // Another machine's exponential may move the edges of a stretched mesh by round-off.
  constexpr double round_off = 1e-13;
  for (int d = 0; d < mesh.dimension(); ++d) {
    reader.compare_coordinates(run, Coordinates::Kind::edges, d, round_off);
    reader.compare_coordinates(run, Coordinates::Kind::points, d, round_off);
  }
}

void load_state(const RunContext& run, const SnapshotReader& reader) {
  const FieldLayout layout(run.simulation.partition(), run.degree() + 1);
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

  // The rest is read for its checksums: a snapshot that stays in the series must be whole.
  for (const std::string& name : run.equation.primitive) {
    reader.read_field("primitive/" + name, layout, values);
    if (hdf5::exists(reader.file(), "exact")) reader.read_field("exact/" + name, layout, values);
  }
  reader.read_field("alpha", FieldLayout(run.simulation.partition(), 1), values);
}

Moment moment_of(const SnapshotReader& reader) {
  return {hdf5::get_real(reader.file(), "time"), hdf5::get_integer(reader.file(), "step")};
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
  return {.time = moment.time,
          .steps = moment.step,
          .rejected_steps = hdf5::get_integer(restart, "rejected_steps"),
          .tolerated_violations = hdf5::get_integer(restart, "tolerated_violations"),
          .amplitude = hdf5::get_real(restart, "amplitude"),
          .threaded_sides = static_cast<int>(threaded_sides),
          .fraction_ranges = load_fraction_ranges(restart)};
}

}  // namespace

void resume_from_snapshot(const RunContext& run, const Path& path) {
  Progress progress;
  run.ranks.each([&] {
    SnapshotReader::open(path, "the snapshot", [&](const SnapshotReader& reader) {
      check_format(reader);
      const hdf5::Handle restart = hdf5::open(reader.file(), "restart");
      check_equation(run, reader, restart);
      check_mesh(run, reader, restart);
      progress = load_progress(run, reader, restart);
      load_state(run, reader);
    });
  });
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
