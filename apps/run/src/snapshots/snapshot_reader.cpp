#include "snapshots/snapshot_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace crkfr::app::detail {
namespace {

std::string shape_text(const hdf5::Shape& shape) {
  std::string text;
  for (const hsize_t extent : shape) text += fmt::format("{}{}", text.empty() ? "" : ", ", extent);
  return "(" + text + ")";
}

}  // namespace

SnapshotReader::SnapshotReader(const Path& path, std::string title)
    : title_(std::move(title)), file_(hdf5::open_file(path)) {}

void SnapshotReader::open(const Path& path, const std::string& role,
                          const std::function<void(const SnapshotReader&)>& use) {
  const std::string title = role + " " + path.string();
  std::error_code ignored;
  const auto type = std::filesystem::status(path, ignored).type();
  if (type == std::filesystem::file_type::not_found) throw InputError(title + " does not exist");
  if (type != std::filesystem::file_type::regular && type != std::filesystem::file_type::none) {
    throw InputError(title + " is not a file");
  }
  const std::int64_t size = File(path, File::Mode::read).size();
  const std::string truncated = fmt::format("{} is truncated: it ends after {} bytes", title, size);
  constexpr std::int64_t superblock_size = 48;
  if (size == 0) throw IoError(truncated);

  hdf5::start();
  if (H5Fis_hdf5(path.c_str()) <= 0) throw InputError(title + " is not an HDF5 file");
  try {
    use(SnapshotReader(path, title));
  } catch (const hdf5::Error& error) {
    if (error.is_truncation() || size < superblock_size) throw IoError(truncated);
    throw IoError(title + " is corrupted: " + error.what());
  }
}

void SnapshotReader::refuse(const std::string& reason) const {
  throw InputError(title_ + " " + reason);
}

std::int64_t SnapshotReader::version() const {
  if (!hdf5::has_attribute(file_, "format_version")) {
    refuse("was not written by crkfr: it has no attribute format_version");
  }
  const std::int64_t version = hdf5::get_integer(file_, "format_version");
  if (version > leaf_version) {
    refuse(fmt::format("has format version {}, newer than version {} that this crkfr reads",
                       version, leaf_version));
  }
  return version;
}

hdf5::Handle SnapshotReader::open_group(const std::string& name) const {
  if (!hdf5::exists(file_, name)) refuse("lacks the group /" + name);
  return hdf5::open(file_, name);
}

hdf5::Handle SnapshotReader::open_numbers(const std::string& name) const {
  if (!hdf5::exists(file_, name)) refuse("lacks the dataset /" + name);
  hdf5::Handle dataset = hdf5::open(file_, name);
  const H5T_class_t kind = H5Iget_type(dataset) == H5I_DATASET
                               ? H5Tget_class(hdf5::Handle(H5Dget_type(dataset)))
                               : H5T_NO_CLASS;
  if (kind != H5T_FLOAT && kind != H5T_INTEGER) refuse("has no array of real numbers at /" + name);
  return dataset;
}

hdf5::Handle SnapshotReader::open_dataset(const std::string& name, const hdf5::Shape& shape) const {
  hdf5::Handle dataset = open_numbers(name);
  if (hdf5::shape_of(dataset) != shape) {
    throw ShapeError(fmt::format("{} has /{} of shape {}, but the mesh and degree need {}", title_,
                                 name, shape_text(hdf5::shape_of(dataset)), shape_text(shape)));
  }
  return dataset;
}

void SnapshotReader::read_dataset(const std::string& name, const hdf5::Shape& shape,
                                  const std::function<void(hid_t)>& read) const {
  const hdf5::Handle dataset = open_dataset(name, shape);
  try {
    read(dataset);
  } catch (const hdf5::Error& error) {
    throw hdf5::Error(fmt::format("{} in /{}", error.what(), name), error.is_truncation());
  }
}

void SnapshotReader::read_field(const std::string& name, const Layout& layout,
                                std::span<double> local) const {
  read_dataset(name, layout.shape(), [&](hid_t dataset) { layout.read(dataset, local); });
}

void SnapshotReader::read_rows(const std::string& name, const RowLayout& layout,
                               const RowLayout::Visitor& use) const {
  read_dataset(name, layout.shape(), [&](hid_t dataset) { layout.read_rows(dataset, use); });
}

std::int64_t SnapshotReader::count_rows(const std::string& name) const {
  const hdf5::Shape shape = hdf5::shape_of(open_numbers(name));
  hsize_t file_size = 0;
  hdf5::check(H5Fget_filesize(file_, &file_size));
  if (shape.empty() || shape.front() == 0 || shape.front() > file_size) {
    refuse(fmt::format("has /{} of shape {}, which cannot be right", name, shape_text(shape)));
  }
  return static_cast<std::int64_t>(shape.front());
}

void SnapshotReader::compare_table(const RunContext& run, const Table& table,
                                   double tolerance) const {
  double magnitude = 0;
  for (int d = 0; d < run.roots.dimension() && table.layout.number() == hdf5::Number::real; ++d) {
    const Axis& axis = run.roots.boxes().axis(d);
    magnitude = std::max({magnitude, std::abs(axis.lower()), std::abs(axis.upper())});
  }
  std::vector<double> expected;
  read_rows(table.name, table.layout, [&](std::int64_t row, std::span<double> stored) {
    expected.resize(stored.size());
    table.fill(row, expected);
    for (std::size_t i = 0; i < stored.size(); ++i) {
      if (std::abs(stored[i] - expected[i]) <= tolerance * magnitude) continue;
      refuse(fmt::format("is for another mesh: /{}[{}] holds {} where the case's mesh has {}",
                         table.name, table.layout.rows().first + row, stored[i], expected[i]));
    }
  });
}

void SnapshotReader::compare_coordinates(const RunContext& run, Coordinates::Kind kind, int axis,
                                         double tolerance) const {
  const Coordinates expected{kind, run.mesh().axis(axis), run.nodes()};
  const std::string name = Coordinates::group(kind) + "/" + axis_name(axis);
  const hdf5::Handle dataset = open_dataset(name, {static_cast<hsize_t>(expected.size())});
  const double magnitude =
      std::max(std::abs(expected.axis.lower()), std::abs(expected.axis.upper()));

  const std::int64_t stride = Coordinates::piece * run.ranks.size();
  for (auto first = Coordinates::piece * run.ranks.rank(); first < expected.size();
       first += stride) {
    std::vector<double> stored(std::min(Coordinates::piece, expected.size() - first));
    hdf5::read(dataset, {{static_cast<hsize_t>(first)}, {stored.size()}}, stored);
    for (std::int64_t i = 0; i < std::ssize(stored); ++i) {
      if (std::abs(stored[i] - expected[first + i]) <= tolerance * magnitude) continue;
      refuse(
          fmt::format("is for another mesh: /{}[{}] is {}, but mesh.lower, mesh.upper and the "
                      "spacing of the case put it at {}",
                      name, first + i, stored[i], expected[first + i]));
    }
  }
}

}  // namespace crkfr::app::detail
