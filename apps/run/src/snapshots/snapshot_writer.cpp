#include "snapshots/snapshot_writer.hpp"

#include "snapshots/state_layout.hpp"

#include <crkfr/core/detail/metrics.hpp>

#include <algorithm>
#include <functional>

namespace crkfr::app::detail {
namespace {

/// A profile is drawn against its exact solution; larger fields would only grow.
bool stores_exact(const RunContext& run) {
  return run.request.exact.evaluate && run.mesh().dimension() == 1;
}

std::int64_t version_of(const RunContext& run) {
  return run.is_tensor() ? tensor_version : leaf_version;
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

void write_axes(const RunContext& run, hid_t file) {
  for (const Coordinates::Kind kind : Coordinates::kinds) {
    const hdf5::Handle group = hdf5::create_group(file, Coordinates::group(kind));
    for (int d = 0; d < run.mesh().dimension(); ++d) {
      write_coordinates(group, axis_name(d), {kind, run.mesh().axis(d), run.nodes()});
    }
  }
}

void write_mesh_group(const Roots& roots, hid_t file) {
  const hdf5::Handle group = hdf5::create_group(file, "mesh");
  hdf5::set_label(group, "kind", kind_name(roots));
  if (const CurvedMesh* curved = roots.curved()) {
    hdf5::set_integer(group, "order", curved->order());
    hdf5::set_integer(group, "solid_boundary", curved->solid_boundary());
    hdf5::set_labels(group, "boundary_names", curved->boundary_names());
  } else {
    hdf5::set_integers(group, "periodic", periodic_axes(roots.boxes()));
  }
}

void describe_boxes(const Mesh& mesh, hid_t group) {
  hdf5::set_integers(group, "elements", std::span(mesh.bounds().end).first(mesh.dimension()));
  std::vector<std::int64_t> solids;
  for (const IndexBox& box : mesh.solids()) {
    solids.insert(solids.end(), box.begin.begin(), box.begin.end());
    solids.insert(solids.end(), box.end.begin(), box.end.end());
  }
  hdf5::set_integers(group, "solids", solids);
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
  if (run.roots.curved() == nullptr) describe_boxes(run.mesh(), group);
  if (!run.is_tensor()) hdf5::set_integer(group, "element_steps", run.element_steps());

  const hdf5::Handle parameters = hdf5::create_group(group, "parameters");
  for (const auto& [name, values] : run.request.parameters) {
    if (!values.empty()) hdf5::set_reals(parameters, name, values);
  }
}

/// One rank does this, since parallel HDF5 cannot write text of any length.
void write_description(const RunContext& run, hid_t file) {
  hdf5::set_integer(file, "format_version", version_of(run));
  hdf5::set_real(file, "time", run.progress().time);
  hdf5::set_integer(file, "step", run.progress().steps);
  hdf5::set_integer(file, "degree", run.degree());
  hdf5::set_text(file, "equation", run.request.entry.name);
  hdf5::set_text(file, "case", run.request.case_text);
  write_restart_group(run, file);
  if (run.is_tensor()) return write_axes(run, file);
  hdf5::set_integer(file, "dimension", run.roots.dimension());
  write_mesh_group(run.roots, file);
}

void sample_exact(const RunContext& run, int variable, std::span<double> nodal) {
  const Coordinates points{Coordinates::Kind::points, run.mesh().axis(0), run.nodes()};
  crkfr::detail::Metrics metrics(run.roots, run.request.problem.settings.points, run.degree());
  const int nodes = run.degree() + 1;
  std::vector<double> state(run.equation.primitive.size());
  for (std::int64_t e = 0; e < run.own_elements(); ++e) {
    const Leaf element = run.element(e);
    const std::vector<double>& positions = metrics.of(element).positions;
    for (int node = 0; node < nodes; ++node) {
      const double x = run.is_tensor() ? points[element.root * nodes + node] : positions[node];
      run.request.exact.evaluate({x, 0, 0}, run.progress().time, state);
      nodal[e * nodes + node] = state[variable];
    }
  }
}

class SnapshotWriter {
 public:
  explicit SnapshotWriter(const RunContext& run) : run_(run), layout_(run, version_of(run)) {
    list_variables();
    fields_.push_back({"alpha", *layout_.elemental, run.own_elements(),
                       [&run](auto values) { run.simulation.read_alpha(values); }});
    if (run.is_tensor()) return;

    if (const int shifts = run.simulation.shift_count(); shifts > 0) {
      fields_.push_back({"restart/shifts",
                         shifts_.emplace(leaf_layout(run, {static_cast<hsize_t>(shifts)})),
                         shifts * run.own_elements(),
                         [&run](auto values) { run.simulation.read_shifts(values); }});
    }
    for (const auto list : {root_tables, key_tables, point_tables, viewing_tables}) {
      for (Table& table : list(run)) tables_.push_back(std::move(table));
    }
  }

  void write(const Path& path) const {
    run_.ranks.on_root([&] {
      // A full disk is found here, before some ranks could fail inside a collective write.
      File(path, File::Mode::create).reserve(file_size());
      try {
        hdf5::Handle file = hdf5::create_file(path);
        write_description(run_, file);
        create_groups(file);
        file.close();
        if (root_allocates()) allocate_datasets(path);
      } catch (const hdf5::Error& error) {
        throw_io_error("write", path, error.what());
      }
    });
    write_datasets(path);
    run_.ranks.each([&] { File(path, File::Mode::update).sync(); });
  }

 private:
  /// A dataset whose values come from the solver, `size` of them on this rank.
  struct Field {
    std::string name;
    const Layout& layout;
    std::int64_t size;
    std::function<void(std::span<double>)> read;
  };

  void list_variables() {
    const Simulation& simulation = run_.simulation;
    const EquationInfo& equation = run_.equation;
    const auto add = [&](const std::string& group, const std::vector<std::string>& names,
                         const std::function<void(int, std::span<double>)>& read) {
      for (int v = 0; v < std::ssize(names); ++v) {
        fields_.push_back(
            {group + names[v], *layout_.nodal,
             run_.own_elements() * RunContext::nodes_per_element(run_.request.problem),
             [read, v](auto nodal) { read(v, nodal); }});
      }
    };
    const auto first_auxiliary = static_cast<int>(equation.conserved.size());
    add("conserved/", equation.conserved,
        [&simulation](int v, auto nodal) { simulation.read_conserved(v, nodal); });
    add("auxiliary/", equation.auxiliary, [&simulation, first_auxiliary](int v, auto nodal) {
      simulation.read_conserved(first_auxiliary + v, nodal);
    });
    add("primitive/", equation.primitive,
        [&simulation](int v, auto nodal) { simulation.read_primitive(v, nodal); });
    if (!stores_exact(run_)) return;
    add("exact/", equation.primitive, [this](int v, auto nodal) { sample_exact(run_, v, nodal); });
  }

  void for_each_dataset(const std::function<void(const std::string&, const Layout&)>& visit) const {
    for (const Field& field : fields_) visit(field.name, field.layout);
    for (const Table& table : tables_) visit(table.name, table.layout);
  }

  void create_groups(hid_t file) const {
    for_each_dataset([&](const std::string& name, const Layout&) {
      const std::size_t slash = name.rfind('/');
      if (slash == std::string::npos || hdf5::exists(file, name.substr(0, slash))) return;
      hdf5::create_group(file, name.substr(0, slash));
    });
  }

  /// Where the ranks would write each dataset twice, first as zeros, one creates them beforehand.
  [[nodiscard]] bool root_allocates() const {
    return hdf5::fills_shared_datasets && run_.ranks.size() > 1;
  }

  void allocate_datasets(const Path& path) const {
    hdf5::Handle file = hdf5::open_file_to_allocate(path);
    for_each_dataset([&](const std::string& name, const Layout& layout) {
      layout.create(file, name, hdf5::Allocation::at_once).close();
    });
    file.close();
  }

  [[nodiscard]] std::int64_t file_size() const {
    constexpr std::int64_t metadata = 16384;
    std::int64_t bytes = metadata + std::ssize(run_.request.case_text);
    if (run_.is_tensor()) {
      for (const hsize_t points : layout_.nodal->shape()) {
        bytes += 17 * static_cast<std::int64_t>(points);
      }
    }
    for_each_dataset([&](const auto&, const Layout& layout) { bytes += layout.stored_bytes(); });
    return bytes;
  }

  void write_datasets(const Path& path) const {
    const hdf5::Handle access = hdf5::file_access();
    const hdf5::Handle transfer(H5Pcreate(H5P_DATASET_XFER));
    run_.ranks.share_file(access, transfer);
    hdf5::Handle file(H5Fopen(path.c_str(), H5F_ACC_RDWR, access));

    const auto dataset = [&](const std::string& name, const Layout& layout) {
      return root_allocates() ? hdf5::open(file, name)
                              : layout.create(file, name, hdf5::Allocation::by_default);
    };
    std::vector<double> values;
    for (const Field& field : fields_) {
      values.resize(field.size);
      field.read(values);
      field.layout.write(dataset(field.name, field.layout), values, run_.ranks, transfer);
    }
    for (const Table& table : tables_) {
      table.layout.write_rows(dataset(table.name, table.layout), table.fill, run_.ranks, transfer);
    }
    file.close();
  }

  const RunContext& run_;
  StateLayout layout_;
  std::optional<RowLayout> shifts_;
  std::vector<Field> fields_;
  std::vector<Table> tables_;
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
