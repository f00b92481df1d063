#include "output/xdmf.hpp"

#include "snapshots/snapshot_format.hpp"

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
        <Topology TopologyType="3DRectMesh" Dimensions="{edges}"/>
        <Geometry GeometryType="VXVYVZ">
{geometry}        </Geometry>
{attributes}      </Grid>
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
                      const std::string& contents) {
  return fmt::format(
      "          <DataItem Dimensions=\"{}\" NumberType=\"Float\" Precision=\"8\" "
      "Format=\"{}\">{}</DataItem>\n",
      dimensions, format, escaped(contents));
}

}  // namespace

XdmfSeries::XdmfSeries(const RunContext& run, Path path, const std::vector<Frame>& frames)
    : run_(run), path_(std::move(path)) {
  std::string text(opening);
  for (const Frame& frame : frames) text += grid(frame);
  replace_file(path_, text.append(closing));
}

void XdmfSeries::add(const Frame& frame) const {
  File(path_, File::Mode::update).replace_tail(closing, grid(frame).append(closing));
}

std::string XdmfSeries::grid(const Frame& frame) const {
  // Not all of ParaView's readers take flat grids, so missing axes are one cell thick.
  const Mesh& mesh = run_.mesh();
  ElementIndex cells{1, 1, 1};
  std::string geometry;
  for (int d = 0; d < 3; ++d) {
    if (d < mesh.dimension()) {
      cells[d] = mesh.axis(d).elements() * (run_.degree() + 1);
      geometry += data_item(std::to_string(cells[d] + 1), "HDF",
                            frame.file_name + ":/edges/" + axis_name(d));
    } else {
      const double length = mesh.axis(0).upper() - mesh.axis(0).lower();
      geometry +=
          data_item("2", "XML", fmt::format("0 {}", length / static_cast<double>(cells[0])));
    }
  }

  std::string attributes;
  const auto add_attribute = [&](std::string_view group, const std::string& name) {
    attributes +=
        fmt::format(attribute_pattern, escaped(name),
                    data_item(fmt::format("{} {} {}", cells[2], cells[1], cells[0]), "HDF",
                              fmt::format("{}:/{}/{}", frame.file_name, group, name)));
  };
  const std::vector<std::string>& primitive = run_.equation.primitive;
  for (const std::string& name : primitive) add_attribute("primitive", name);
  for (const std::string& name : run_.equation.conserved) {
    if (std::count(primitive.begin(), primitive.end(), name) == 0) add_attribute("conserved", name);
  }

  return fmt::format(
      grid_pattern, fmt::arg("time", frame.time),
      fmt::arg("edges", fmt::format("{} {} {}", cells[2] + 1, cells[1] + 1, cells[0] + 1)),
      fmt::arg("geometry", geometry), fmt::arg("attributes", attributes));
}

}  // namespace crkfr::app::detail
