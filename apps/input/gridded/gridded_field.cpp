#include "input/gridded/gridded_field.hpp"

#include "input/gridded/esri_grid.hpp"
#include "input/table.hpp"
#include "input/text.hpp"

#include <crkfr/core/detail/metrics.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <iterator>
#include <utility>

namespace crkfr::app::detail {
namespace {

/// Positions closer than this share of a cell count as equal, since files round theirs.
constexpr double position_tolerance = 1e-4;

const std::string& text_of(const Node& node, const std::string& what) {
  if (!node.is(Node::Kind::text) || node.text.empty()) node.refuse("expected " + what);
  return node.text;
}

GridValues read_grid_file(const std::string& file, const Node* dataset) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(file, error)) {
    throw std::invalid_argument(error ? "cannot be read: " + error.message() : "is not a file");
  }
  std::ifstream stream(file, std::ios::binary);
  if (!stream) throw std::invalid_argument("cannot be opened");
  std::string bytes(4, '\0');
  stream.read(bytes.data(), std::ssize(bytes));
  bytes.resize(stream.gcount());
  if (bytes == "\x89HDF" || dataset != nullptr) {
    return read_hdf5_grid(file, dataset == nullptr ? "" : text_of(*dataset, "a dataset's name"));
  }
  bytes.append(std::istreambuf_iterator<char>(stream), {});
  return parse_esri_grid(without_invisibles(plain_lines(std::move(bytes), file)));
}

}  // namespace

void anchor_path(Node& file, const std::filesystem::path& case_file) {
  // As everywhere on a command line, a path given with --set starts from the working folder.
  const std::filesystem::path base = file.precedence > 0 ? "" : case_file.parent_path();
  file.text = std::filesystem::absolute(base / text_of(file, "a file name")).string();
}

bool names_a_file(const Node& key) {
  return std::ranges::any_of(key.items,
                             [](const Node& item) { return folded(item.key) == "file"; });
}

void anchor_grid_files(Node& section, const std::filesystem::path& case_file) {
  for (Node& key : section.items) {
    for (Node& item : key.items) {
      if (folded(item.key) == "file") anchor_path(item, case_file);
    }
  }
}

GriddedField::GriddedField(Node source) : source_(std::move(source)) {
  const Table table(source_, {"file", "dataset"});
  file_ = text_of(table.required("file"), "a file name");
  try {
    grid_ = read_grid_file(file_, table.find("dataset"));
  } catch (const std::invalid_argument& error) {
    refuse(error.what());
  }
  if (grid_.positions[1].empty()) grid_.positions[1] = {0};
  put_in_ascending_order();
}

void GriddedField::put_in_ascending_order() {
  const std::ptrdiff_t columns = std::ssize(grid_.positions[0]);
  const auto reverse_each_row = [&] {
    for (auto row = grid_.values.begin(); row != grid_.values.end(); row += columns) {
      std::reverse(row, row + columns);
    }
  };
  for (int axis = 0; axis < 2; ++axis) {
    std::vector<double>& positions = grid_.positions.at(axis);
    if (positions.front() > positions.back()) {
      std::ranges::reverse(positions);
      reverse_each_row();
      if (axis == 1) std::ranges::reverse(grid_.values);
    }
    for (std::size_t i = 0; i < positions.size(); ++i) {
      if (std::isfinite(positions[i]) && (i == 0 || positions[i] > positions[i - 1])) continue;
      refuse(fmt::format("has positions that are not finite and in order, at {} = {}", "xy"[axis],
                         positions[i]));
    }
  }
}

GriddedField::Bracket GriddedField::bracket(int axis, double x) const {
  const std::vector<double>& positions = grid_.positions.at(axis);
  if (positions.size() == 1) return {{0, 0}, {1, 0}};
  const auto above = std::upper_bound(positions.begin() + 1, positions.end() - 1, x);
  const auto index = static_cast<std::size_t>(above - positions.begin());
  const double share = (x - *(above - 1)) / (*above - *(above - 1));
  return {{index - 1, index}, {1 - share, share}};
}

double GriddedField::value(std::size_t column, std::size_t row) const {
  return grid_.values[row * grid_.positions[0].size() + column];
}

double GriddedField::at(const Point& x) const {
  // A point on the last good value does not need the missing one beside it.
  const auto between = [](const Bracket& around, double a, double b) {
    if (!std::isfinite(a) && std::abs(around.weights[0]) < 2 * position_tolerance) return b;
    if (!std::isfinite(b) && std::abs(around.weights[1]) < 2 * position_tolerance) return a;
    return a + around.weights[1] * (b - a);
  };
  const Bracket columns = bracket(0, x[0]);
  const Bracket rows = bracket(1, x[1]);
  const auto in_row = [&](std::size_t row) {
    return between(columns, value(columns.indices[0], row), value(columns.indices[1], row));
  };
  return between(rows, in_row(rows.indices[0]), in_row(rows.indices[1]));
}

void GriddedField::require_cover(const Mesh& mesh) const {
  for (int axis = 0; axis < 2; ++axis) {
    const std::vector<double>& positions = grid_.positions.at(axis);
    const double margin = grid_.margins.at(axis);
    const bool has_axis = axis < mesh.dimension();
    // A profile along x holds for every y.
    if (positions.size() == 1 && axis == 1 && (margin == 0 || !has_axis)) continue;
    const double lower = positions.front() - margin;
    const double upper = positions.back() + margin;
    const double slack =
        position_tolerance * (upper - lower) / static_cast<double>(positions.size());
    for (const double end :
         {has_axis ? mesh.axis(axis).lower() : 0, has_axis ? mesh.axis(axis).upper() : 0}) {
      if (end >= lower - slack && end <= upper + slack) continue;
      refuse(fmt::format(
          "does not cover the mesh at {0} = {1:.10g}: it reaches from {0} = {2:.10g} to {3:.10g}",
          "xy"[axis], end, lower, upper));
    }
  }
}

void GriddedField::require_values_in(const Point& lower, const Point& upper) const {
  const auto needed = [&](int axis) {
    const Bracket first = bracket(axis, lower[axis]);
    const Bracket last = bracket(axis, upper[axis]);
    return std::pair{first.indices.at(std::abs(first.weights[0]) < position_tolerance ? 1 : 0),
                     last.indices.at(std::abs(last.weights[1]) < position_tolerance ? 0 : 1)};
  };
  const auto [first_column, last_column] = needed(0);
  const auto [first_row, last_row] = needed(1);
  for (std::size_t row = first_row; row <= last_row; ++row) {
    for (std::size_t column = first_column; column <= last_column; ++column) {
      if (std::isfinite(value(column, row))) continue;
      refuse(
          fmt::format("has a missing value at x = {:.10g}, y = {:.10g}, which the mesh needs; fill "
                      "it in, or cut it out with mesh.solids",
                      grid_.positions[0][column], grid_.positions[1][row]));
    }
  }
}

void GriddedField::require_values_at_nodes(const CurvedMesh& mesh, const Settings& settings) const {
  crkfr::detail::Metrics metrics(crkfr::detail::Roots(mesh), settings.points, settings.degree);
  for (std::int64_t root = 0; root < mesh.elements(); ++root) {
    const std::vector<double>& positions = metrics.of({.root = root}).positions;
    for (std::size_t i = 0; i < positions.size(); i += mesh.dimension()) {
      Point x{};
      std::copy_n(&positions[i], mesh.dimension(), x.begin());
      require_values_in(x, x);
    }
  }
}

void GriddedField::require_values_on(const Problem& problem) const {
  const Mesh& mesh = problem.mesh;
  require_cover(mesh);
  if (std::ranges::all_of(grid_.values, [](double x) { return std::isfinite(x); })) return;
  if (problem.curved_mesh) return require_values_at_nodes(*problem.curved_mesh, problem.settings);
  std::int64_t elements = 1;
  for (int d = 0; d < mesh.dimension(); ++d) elements *= mesh.axis(d).elements();
  for (std::int64_t element = 0; element < elements; ++element) {
    const ElementIndex index = mesh.index(element);
    if (mesh.is_solid(index)) continue;
    Point lower{};
    Point upper{};
    for (int d = 0; d < mesh.dimension(); ++d) {
      lower[d] = mesh.axis(d).edge(index[d]);
      upper[d] = lower[d] + mesh.axis(d).width(index[d]);
    }
    require_values_in(lower, upper);
  }
}

void GriddedField::refuse(const std::string& why) const {
  source_.refuse(file_ + " " + why);
}

}  // namespace crkfr::app::detail
