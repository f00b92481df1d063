#include "snapshots/tables.hpp"

#include "element_grid.hpp"
#include "snapshots/snapshot_format.hpp"

#include <limits>
#include <memory>
#include <numeric>
#include <utility>

namespace crkfr::app::detail {
namespace {

using Row = std::span<double>;

hsize_t extent(std::int64_t count) {
  return static_cast<hsize_t>(count);
}

/// Of what every rank knows. `fill` gets the row's number in the dataset.
Table common_table(const RunContext& run, std::string name, std::int64_t rows, hdf5::Shape row,
                   const RowLayout::Visitor& fill, hdf5::Number number = hdf5::Number::real) {
  const Rows share = Rows::equal_share(rows, run.ranks);
  return {std::move(name), RowLayout(share, std::move(row), number),
          [share, fill](std::int64_t own, Row values) { fill(share.first + own, values); }};
}

Table list_table(const RunContext& run, std::string name, const std::vector<double>& list) {
  return common_table(run, std::move(name), std::ssize(list), {},
                      [list](std::int64_t i, Row value) { value[0] = list[i]; });
}

void flatten(std::span<const Point> points, Row values) {
  const std::size_t width = values.size() / points.size();
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = points[i / width][i % width];
}

std::vector<Table> curved_root_tables(const RunContext& run, const CurvedMesh& mesh) {
  const auto points = [mesh](std::int64_t root, Row values) { flatten(mesh.points(root), values); };
  const auto links = [mesh](std::int64_t root, Row values) {
    auto value = values.begin();
    for (int side = 0; side < 2 * mesh.dimension(); ++side) {
      const Link link = mesh.across(root, side);
      *value++ = static_cast<double>(link.element);
      for (const int number : {link.side, link.twist, link.boundary}) *value++ = number;
    }
  };
  const hsize_t dimension = mesh.dimension();
  return {
      common_table(run, "mesh/points", mesh.elements(), {mesh.points(0).size(), dimension}, points),
      common_table(run, "mesh/links", mesh.elements(), {2 * dimension, link_size}, links,
                   hdf5::Number::int64),
      list_table(run, "mesh/nodes", quadrature(Points::lobatto, mesh.order() + 1).nodes)};
}

std::shared_ptr<crkfr::detail::Metrics> metrics_of(const RunContext& run) {
  return std::make_shared<crkfr::detail::Metrics>(run.roots, run.request.problem.settings.points,
                                                  run.degree());
}

Table vertex_table(const RunContext& run, const Subcells& sizes) {
  const std::vector<double> widths = run.nodes().weights;
  std::vector<double> edges(widths.size() + 1, 1);
  std::exclusive_scan(widths.begin(), widths.end(), edges.begin(), 0.0);
  return {"subcells/vertices", leaf_layout(run, {sizes.vertices, sizes.coordinates}),
          [&run, grid = std::make_shared<ElementGrid>(run, edges)](std::int64_t e, Row values) {
            flatten(grid->in(run.element(e)).positions, values);
          }};
}

Table corner_table(const RunContext& run, const Subcells& sizes) {
  const hsize_t length = run.degree() + 1;
  std::vector<hsize_t> in_element;
  for (hsize_t cell = 0; cell < sizes.cells; ++cell) {
    for (hsize_t corner = 0; corner < sizes.corners; ++corner) {
      // XDMF goes round the lower face, and then round the upper.
      const hsize_t x = cell % length + (corner + corner / 2) % 2;
      const hsize_t y = cell / length % length + corner / 2 % 2;
      const hsize_t z = cell / length / length + corner / 4;
      in_element.push_back(x + (length + 1) * (y + (length + 1) * z));
    }
  }
  return {"subcells/corners", leaf_layout(run, {sizes.cells, sizes.corners}, sizes.index),
          [&run, in_element, sizes](std::int64_t e, Row values) {
            const hsize_t first = extent(run.leaves().first + e) * sizes.vertices;
            for (std::size_t i = 0; i < values.size(); ++i) {
              values[i] = static_cast<double>(first + in_element[i]);
            }
          }};
}

Table level_table(const RunContext& run, std::string name, hdf5::Shape row) {
  return {std::move(name), leaf_layout(run, std::move(row), hdf5::Number::int32),
          [&run](std::int64_t e, Row values) { std::ranges::fill(values, run.element(e).level); }};
}

}  // namespace

Subcells::Subcells(const RunContext& run, std::int64_t elements) {
  for (int d = 0; d < run.roots.dimension(); ++d) {
    cells *= run.degree() + 1;
    vertices *= run.degree() + 2;
    corners *= 2;
  }
  coordinates = std::max(run.roots.dimension(), 2);
  if (std::cmp_greater(vertices * elements, std::numeric_limits<std::int32_t>::max())) {
    index = hdf5::Number::int64;
  }
}

RowLayout leaf_layout(const RunContext& run, hdf5::Shape row, hdf5::Number number) {
  return {{run.leaves().first, run.own_elements(), run.all_elements()}, std::move(row), number};
}

std::vector<Table> root_tables(const RunContext& run) {
  if (const CurvedMesh* curved = run.roots.curved()) return curved_root_tables(run, *curved);
  std::vector<Table> tables;
  for (int d = 0; d < run.mesh().dimension(); ++d) {
    const Axis& axis = run.mesh().axis(d);
    tables.push_back(common_table(run, "mesh/edges/" + axis_name(d), axis.elements() + 1, {},
                                  [&axis](std::int64_t i, Row edge) { edge[0] = axis.edge(i); }));
  }
  return tables;
}

std::vector<Table> key_tables(const RunContext& run) {
  const auto root = [&run](std::int64_t e, Row value) {
    value[0] = static_cast<double>(run.element(e).root);
  };
  const auto index = [&run](std::int64_t e, Row values) {
    std::copy_n(run.element(e).index.begin(), values.size(), values.begin());
  };
  return {level_table(run, "level", {}),
          {"leaves/root", leaf_layout(run, {}, hdf5::Number::int64), root},
          {"leaves/index", leaf_layout(run, {extent(run.roots.dimension())}, hdf5::Number::int32),
           index}};
}

std::vector<Table> point_tables(const RunContext& run) {
  const int dimension = run.roots.dimension();
  const RowLayout nodal =
      leaf_layout(run, {extent(RunContext::nodes_per_element(run.request.problem))});
  std::vector<Table> tables;
  for (int d = 0; d < dimension; ++d) {
    const auto fill = [&run, metrics = metrics_of(run), dimension, d](std::int64_t e, Row values) {
      const std::vector<double>& positions = metrics->of(run.element(e)).positions;
      for (std::size_t i = 0; i < values.size(); ++i) values[i] = positions[i * dimension + d];
    };
    tables.push_back({"points/" + axis_name(d), nodal, fill});
  }
  return tables;
}

std::vector<Table> viewing_tables(const RunContext& run) {
  const Subcells sizes(run, run.all_elements());
  const auto weights = [&run, metrics = metrics_of(run)](std::int64_t e, Row values) {
    std::ranges::copy(metrics->of(run.element(e)).volumes, values.begin());
  };
  return {{"weights", leaf_layout(run, {sizes.cells}), weights},
          list_table(run, "reference/nodes", run.nodes().nodes),
          list_table(run, "reference/weights", run.nodes().weights),
          vertex_table(run, sizes),
          corner_table(run, sizes),
          level_table(run, "subcells/level", {sizes.cells})};
}

}  // namespace crkfr::app::detail
