#include "snapshots/snapshot_writer.hpp"

#include "snapshots/field_layout.hpp"
#include "snapshots/snapshot_format.hpp"

#include <algorithm>
#include <functional>

namespace crkfr::app::detail {
namespace {

/// A profile is drawn against its exact solution; larger fields would only grow.
bool stores_exact(const RunContext& run) {
  return run.request.exact.evaluate && run.mesh().dimension() == 1;
}

void write_coordinates(hid_t group, const std::string& name, const Coordinates& coordinates) {
  const auto size = static_cast<hsize_t>(coordinates.size());
  const hsize_t pieces = (size - 1) / Coordinates::piece + 1;
  const hsize_t piece = (size - 1) / pieces + 1;
  hdf5::Handle dataset = hdf5::create_dataset(group, name, {size}, {piece});
  for (hsize_t first = 0; first < size; first += piece) {
    std::vector<double> values(std::min(piece, size - first));
    auto index = static_cast<std::int64_t>(first);
    for (double& value : values) value = coordinates[index++];
    hdf5::write(dataset, {{first}, {values.size()}}, values);
  }
  dataset.close();
}

void write_restart_group(const RunContext& run, hid_t file) {
  const hdf5::Handle group = hdf5::create_group(file, "restart");
  hdf5::set_integer(group, "rejected_steps", run.progress().rejected_steps);
  hdf5::set_integer(group, "tolerated_violations", run.progress().tolerated_violations);
  hdf5::set_real(group, "amplitude", run.progress().amplitude);
  hdf5::set_integer(group, "threaded_sides", run.progress().threaded_sides);
  std::vector<double> bounds;
  for (const auto& [lower, upper] : run.progress().fraction_ranges) {
    if (lower <= upper) bounds.insert(bounds.end(), {lower, upper});
  }
  if (!bounds.empty()) hdf5::set_reals(group, "fraction_ranges", bounds);
  hdf5::set_label(group, "equation", run.request.entry.name);
  hdf5::set_label(group, "points", points_name(run.request.problem.settings.points));
  hdf5::set_integers(group, "elements",
                     std::span(run.mesh().bounds().end).first(run.mesh().dimension()));

  std::vector<std::int64_t> solids;
  for (const IndexBox& box : run.mesh().solids()) {
    solids.insert(solids.end(), box.begin.begin(), box.begin.end());
    solids.insert(solids.end(), box.end.begin(), box.end.end());
  }
  hdf5::set_integers(group, "solids", solids);

  const hdf5::Handle parameters = hdf5::create_group(group, "parameters");
  for (const auto& [name, values] : run.request.parameters) {
    if (!values.empty()) hdf5::set_reals(parameters, name, values);
  }
}

/// All but the fields. One rank does this, since parallel HDF5 cannot write text of any length.
void write_description(const RunContext& run, const Path& path) {
  hdf5::Handle file = hdf5::create_file(path);
  hdf5::set_integer(file, "format_version", format_version);
  hdf5::set_real(file, "time", run.progress().time);
  hdf5::set_integer(file, "step", run.progress().steps);
  hdf5::set_integer(file, "degree", run.degree());
  hdf5::set_text(file, "equation", run.request.entry.name);
  hdf5::set_text(file, "case", run.request.case_text);
  write_restart_group(run, file);
  for (const Coordinates::Kind kind : Coordinates::kinds) {
    const hdf5::Handle group = hdf5::create_group(file, Coordinates::group(kind));
    for (int d = 0; d < run.mesh().dimension(); ++d) {
      write_coordinates(group, axis_name(d), {kind, run.mesh().axis(d), run.nodes()});
    }
  }
  file.close();
}

void sample_exact(const RunContext& run, int variable, std::span<double> nodal) {
  const Coordinates points{Coordinates::Kind::points, run.mesh().axis(0), run.nodes()};
  const int nodes = run.degree() + 1;
  std::vector<double> state(run.equation.primitive.size());
  auto value = nodal.begin();
  for (const std::int64_t element : run.elements()) {
    for (int node = 0; node < nodes; ++node) {
      run.request.exact.evaluate({points[element * nodes + node], 0, 0}, run.progress().time,
                                 state);
      *value++ = state[variable];
    }
  }
}

class SnapshotWriter {
 public:
  explicit SnapshotWriter(const RunContext& run)
      : run_(run),
        nodal_(run.simulation.partition(), run.degree() + 1),
        elemental_(run.simulation.partition(), 1) {}

  void write(const Path& path) const {
    run_.ranks.on_root([&] {
      // A full disk is found here, before some ranks could fail inside a collective write.
      File(path, File::Mode::create).reserve(file_size());
      try {
        write_description(run_, path);
        if (root_allocates()) allocate_fields(path);
      } catch (const hdf5::Error& error) {
        throw_io_error("write", path, error.what());
      }
    });
    write_fields(path);
    run_.ranks.each([&] { File(path, File::Mode::update).sync(); });
  }

 private:
  struct Group {
    const char* name;
    std::vector<std::string> variables;
    std::function<void(int variable, std::span<double> nodal)> read;
  };

  [[nodiscard]] std::vector<Group> groups() const {
    const Simulation& simulation = run_.simulation;
    const EquationInfo& equation = run_.equation;
    const auto first_auxiliary = static_cast<int>(equation.conserved.size());
    std::vector<Group> all{
        {"conserved", equation.conserved,
         [&simulation](int v, auto nodal) { simulation.read_conserved(v, nodal); }},
        {"auxiliary", equation.auxiliary,
         [&simulation, first_auxiliary](int v, auto nodal) {
           simulation.read_conserved(first_auxiliary + v, nodal);
         }},
        {"primitive", equation.primitive,
         [&simulation](int v, auto nodal) { simulation.read_primitive(v, nodal); }}};
    if (stores_exact(run_)) {
      all.push_back({"exact", equation.primitive,
                     [this](int v, auto nodal) { sample_exact(run_, v, nodal); }});
    }
    std::erase_if(all, [](const Group& group) { return group.variables.empty(); });
    return all;
  }

  /// Where the ranks would write each field twice, first as zeros, one creates them beforehand.
  [[nodiscard]] bool root_allocates() const {
    return hdf5::fills_shared_datasets && run_.ranks.size() > 1;
  }

  void allocate_fields(const Path& path) const {
    hdf5::Handle file = hdf5::open_file_to_allocate(path);
    for (const Group& group : groups()) {
      const hdf5::Handle parent = hdf5::create_group(file, group.name);
      for (const std::string& name : group.variables) {
        nodal_.create(parent, name, hdf5::Allocation::at_once).close();
      }
    }
    elemental_.create(file, "alpha", hdf5::Allocation::at_once).close();
    file.close();
  }

  [[nodiscard]] std::int64_t file_size() const {
    const EquationInfo& equation = run_.equation;
    const std::int64_t fields = std::ssize(equation.conserved) + std::ssize(equation.auxiliary) +
                                std::ssize(equation.primitive) * (stores_exact(run_) ? 2 : 1);
    constexpr std::int64_t metadata = 16384;
    std::int64_t bytes = metadata + std::ssize(run_.request.case_text);
    for (const hsize_t points : nodal_.shape()) bytes += 17 * static_cast<std::int64_t>(points);
    return bytes + fields * nodal_.stored_bytes() + elemental_.stored_bytes();
  }

  void write_fields(const Path& path) const {
    const hdf5::Handle access = hdf5::file_access();
    const hdf5::Handle transfer(H5Pcreate(H5P_DATASET_XFER));
    run_.ranks.share_file(access, transfer);
    hdf5::Handle file(H5Fopen(path.c_str(), H5F_ACC_RDWR, access));

    const auto write_field = [&](const FieldLayout& layout, hid_t parent, const std::string& name,
                                 std::span<const double> local) {
      layout.write(root_allocates() ? hdf5::open(parent, name)
                                    : layout.create(parent, name, hdf5::Allocation::by_default),
                   local, run_.ranks, transfer);
    };
    std::vector<double> values = run_.nodal_array();
    for (const Group& group : groups()) {
      const hdf5::Handle parent =
          root_allocates() ? hdf5::open(file, group.name) : hdf5::create_group(file, group.name);
      for (int v = 0; v < std::ssize(group.variables); ++v) {
        group.read(v, values);
        write_field(nodal_, parent, group.variables[v], values);
      }
    }

    values.resize(run_.elements().size());
    run_.simulation.read_alpha(values);
    write_field(elemental_, file, "alpha", values);
    file.close();
  }

  const RunContext& run_;
  FieldLayout nodal_;
  FieldLayout elemental_;
};

}  // namespace

void write_snapshot(const RunContext& run, const Path& path) {
  const Path partial = partial_path(path);
  try {
    SnapshotWriter(run).write(partial);
    run.ranks.on_root([&] { publish(path); });
  } catch (const std::exception& error) {
    // HDF5 may still hold the file open, so only emptying it gives the space back.
    std::error_code ignored;
    std::filesystem::resize_file(partial, 0, ignored);
    std::filesystem::remove(partial, ignored);
    if (dynamic_cast<const hdf5::Error*>(&error) == nullptr) throw;
    throw_io_error("write", path, error.what());
  }
}

}  // namespace crkfr::app::detail
