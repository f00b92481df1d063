#include "output/xdmf.hpp"

#include "snapshots/snapshot_format.hpp"
#include "snapshots/tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace crkfr::app::detail {
namespace {

constexpr std::string_view opening = R"(<?xml version="1.0" encoding="UTF-8"?>
<Xdmf Version="2.0">
  <Domain>
    <Grid Name="solution" GridType="Collection" CollectionType="Temporal">
)";

constexpr std::string_view closing = R"(    </Grid>
  </Domain>
</Xdmf>
)";

constexpr std::string_view grid_pattern = R"(      <Grid Name="solution" GridType="Uniform">
        <Time Value="{time}"/>
{mesh}{attributes}      </Grid>
)";

constexpr std::string_view tensor_pattern =
    R"(        <Topology TopologyType="3DRectMesh" Dimensions="{} {} {}"/>
        <Geometry GeometryType="VXVYVZ">
{}        </Geometry>
)";

constexpr std::string_view unstructured_pattern =
    R"(        <Topology TopologyType="{}" NumberOfElements="{}" NodesPerElement="{}">
{}        </Topology>
        <Geometry GeometryType="{}">
{}        </Geometry>
)";

constexpr std::string_view attribute_pattern =
    R"(        <Attribute Name="{}" AttributeType="Scalar" Center="Cell">
{}        </Attribute>
)";

std::string escaped(const std::string& text) {
  std::string result;
  for (const char c : text) {
    const bool is_markup = std::string_view("<>&\"").find(c) != std::string_view::npos;
    result += is_markup ? fmt::format("&#{};", static_cast<int>(c)) : std::string(1, c);
  }
  return result;
}

std::string data_item(const std::string& dimensions, std::string_view format,
                      const std::string& contents, hdf5::Number number = hdf5::Number::real) {
  return fmt::format(
      "          <DataItem Dimensions=\"{}\" NumberType=\"{}\" Precision=\"{}\" "
      "Format=\"{}\">{}</DataItem>\n",
      dimensions, number == hdf5::Number::real ? "Float" : "Int",
      number == hdf5::Number::int32 ? 4 : 8, format, escaped(contents));
}

/// The text of a grid's topology and geometry, and the dimensions of its cell data.
struct Cells {
  std::string mesh;
  std::string dimensions;
};

Cells tensor_cells(const RunContext& run, const std::string& file) {
  // Not all of ParaView's readers take flat grids, so missing axes are one cell thick.
  const Mesh& mesh = run.mesh();
  ElementIndex cells{1, 1, 1};
  std::string geometry;
  for (int d = 0; d < 3; ++d) {
    if (d < mesh.dimension()) {
      cells[d] = mesh.axis(d).elements() * (run.degree() + 1);
      geometry += data_item(std::to_string(cells[d] + 1), "HDF", file + ":/edges/" + axis_name(d));
    } else {
      const double length = mesh.axis(0).upper() - mesh.axis(0).lower();
      geometry +=
          data_item("2", "XML", fmt::format("0 {}", length / static_cast<double>(cells[0])));
    }
  }
  return {fmt::format(tensor_pattern, cells[2] + 1, cells[1] + 1, cells[0] + 1, geometry),
          fmt::format("{} {} {}", cells[2], cells[1], cells[0])};
}

Cells unstructured_cells(const RunContext& run, const std::string& file, std::int64_t leaves) {
  constexpr std::array shapes{"Polyline", "Quadrilateral", "Hexahedron"};
  const Subcells sizes(run, leaves);
  const hsize_t cells = leaves * sizes.cells;
  const std::string corners = data_item(fmt::format("{} {}", cells, sizes.corners), "HDF",
                                        file + ":/subcells/corners", sizes.index);
  const std::string vertices =
      data_item(fmt::format("{} {}", leaves * sizes.vertices, sizes.coordinates), "HDF",
                file + ":/subcells/vertices");
  return {fmt::format(unstructured_pattern, shapes.at(run.roots.dimension() - 1), cells,
                      sizes.corners, corners, sizes.coordinates == 2 ? "XY" : "XYZ", vertices),
          std::to_string(cells)};
}

}  // namespace

XdmfSeries::XdmfSeries(const RunContext& run, Path path, const std::vector<Frame>& frames)
    : run_(run), path_(std::move(path)) {
  std::string text(opening);
  for (const Frame& frame : frames) {
    if ((frame.leaves == 0) == run.is_tensor()) text += grid(frame);
  }
  replace_file(path_, text.append(closing));
}

void XdmfSeries::add(const Frame& frame) const {
  File(path_, File::Mode::update).replace_tail(closing, grid(frame).append(closing));
}

std::string XdmfSeries::grid(const Frame& frame) const {
  const Cells cells = run_.is_tensor() ? tensor_cells(run_, frame.file_name)
                                       : unstructured_cells(run_, frame.file_name, frame.leaves);
  std::string attributes;
  const auto add_attribute = [&](std::string_view group, const std::string& name,
                                 hdf5::Number number = hdf5::Number::real) {
    const std::string source = fmt::format("{}:/{}/{}", frame.file_name, group, name);
    attributes += fmt::format(attribute_pattern, escaped(name),
                              data_item(cells.dimensions, "HDF", source, number));
  };
  const std::vector<std::string>& primitive = run_.equation.primitive;
  for (const std::string& name : primitive) add_attribute("primitive", name);
  for (const std::string& name : run_.equation.conserved) {
    if (std::count(primitive.begin(), primitive.end(), name) == 0) add_attribute("conserved", name);
  }
  const bool is_name_taken = std::ranges::count(primitive, "level") > 0 ||
                             std::ranges::count(run_.equation.conserved, "level") > 0;
  if (run_.request.problem.refinement && !is_name_taken) {
    add_attribute("subcells", "level", hdf5::Number::int32);
  }

  return fmt::format(grid_pattern, fmt::arg("time", frame.time), fmt::arg("mesh", cells.mesh),
                     fmt::arg("attributes", attributes));
}

}  // namespace crkfr::app::detail
