#include <crkfr/app/detail/grid_values.hpp>

#include "snapshots/hdf5.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

namespace crkfr::app::detail {
namespace {

bool is_dataset(hid_t file, const std::string& name) {
  return hdf5::exists(file, name) && H5Iget_type(hdf5::open(file, name)) == H5I_DATASET;
}

std::string only_field_in(hid_t file) {
  std::vector<std::string> names = hdf5::members(file);
  std::erase_if(names, [&](const std::string& name) {
    return name == "x" || name == "y" || !is_dataset(file, name);
  });
  if (names.size() == 1) return names.front();
  throw std::invalid_argument(fmt::format(
      "has {} datasets besides x and y at its root; name one with dataset = \"...\"{}{}",
      names.size(), names.empty() ? "" : ": ", fmt::join(names, ", ")));
}

std::vector<double> all_values_of(hid_t dataset) {
  const hdf5::Shape shape = hdf5::shape_of(dataset);
  double count = 1;
  for (const hsize_t extent : shape) count *= static_cast<double>(extent);
  if (count < 1 || count > most_grid_values) {
    throw std::invalid_argument(
        fmt::format("has a dataset of {} values, not 1 to {}", count, most_grid_values));
  }
  std::vector<double> values(static_cast<std::size_t>(count));
  hdf5::read(dataset, {hdf5::Shape(shape.size(), 0), shape}, values);
  return values;
}

std::vector<double> positions_along(hid_t file, const std::string& axis) {
  if (!is_dataset(file, axis) || hdf5::shape_of(hdf5::open(file, axis)).size() != 1) {
    throw std::invalid_argument("needs the positions of its values in a 1-D dataset /" + axis);
  }
  return all_values_of(hdf5::open(file, axis));
}

/// By the attributes that NetCDF files have for missing and for packed values.
void unpack(hid_t dataset, std::vector<double>& values) {
  const auto attribute = [&](const char* name, double fallback) {
    return hdf5::has_attribute(dataset, name) ? hdf5::get_real(dataset, name) : fallback;
  };
  const double fill = attribute("_FillValue", NAN);
  const double missing = attribute("missing_value", NAN);
  const double scale = attribute("scale_factor", 1);
  const double offset = attribute("add_offset", 0);
  for (double& value : values) {
    value = value == fill || value == missing ? NAN : offset + scale * value;
  }
}

}  // namespace

GridValues read_hdf5_grid(const std::filesystem::path& file, std::string dataset) try {
  hdf5::start();
  const hdf5::Handle root = hdf5::open_file(file.string());
  dataset.erase(0, dataset.find_first_not_of('/'));
  if (dataset.empty()) dataset = only_field_in(root);
  if (!is_dataset(root, dataset)) {
    throw std::invalid_argument(fmt::format("has no dataset /{}; its root holds {}", dataset,
                                            fmt::join(hdf5::members(root), ", ")));
  }
  const hdf5::Handle field = hdf5::open(root, dataset);
  const hdf5::Shape shape = hdf5::shape_of(field);

  GridValues grid;
  grid.positions[0] = positions_along(root, "x");
  hdf5::Shape expected{grid.positions[0].size()};
  if (shape.size() > 1) {
    grid.positions[1] = positions_along(root, "y");
    expected.insert(expected.begin(), grid.positions[1].size());
  }
  if (shape != expected) {
    throw std::invalid_argument(
        fmt::format("has /{} of shape ({}), but its positions ask for ({}), with x last", dataset,
                    fmt::join(shape, ", "), fmt::join(expected, ", ")));
  }
  grid.values = all_values_of(field);
  unpack(field, grid.values);
  return grid;
} catch (const hdf5::Error& error) {
  throw std::invalid_argument(std::string("cannot be read as HDF5: ") + error.what());
}

}  // namespace crkfr::app::detail
