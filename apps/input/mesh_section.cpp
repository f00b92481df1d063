#include "input/limits.hpp"
#include "input/sections.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace crkfr::app::detail {
namespace {

/// One value for each axis, or a single one for all.
const Node& for_axis(Node& node, int axis, int dimension) {
  return node.is(Node::Kind::list) ? items_of(node, dimension, "axis")[axis] : node;
}

Box read_box(const Table& table, int dimension, Formulas& formulas) {
  const std::span<Node> lower = items_of(table.required("lower"), dimension, "axis");
  const std::span<Node> upper = items_of(table.required("upper"), dimension, "axis");
  Box box;
  for (int d = 0; d < dimension; ++d) {
    box.lower[d] = formulas.number(lower[d]);
    box.upper[d] = formulas.number(upper[d]);
    if (box.lower[d] >= box.upper[d]) {
      upper[d].refuse(fmt::format("along {} the upper bound {} is not above the lower bound {}",
                                  axis_names[d], box.upper[d], box.lower[d]));
    }
  }
  return box;
}

/// Whole elements are cut out, which moves a face of the box that lies between their edges.
void warn_if_moved(const Node& node, const Box& box, const Mesh& cut, Names& warnings) {
  const IndexBox& elements = cut.solids().front();
  for (int d = 0; d < cut.dimension(); ++d) {
    const Axis& axis = cut.axis(d);
    const double lower = axis.edge(elements.begin[d]);
    const double upper = axis.edge(elements.end[d]);
    const double shift = std::abs(lower - std::max(box.lower[d], axis.lower())) +
                         std::abs(upper - std::min(box.upper[d], axis.upper()));
    if (shift > 1e-6 * axis.width(elements.begin[d])) {
      warnings.push_back(node.message(
          fmt::format("whole elements are cut out, so along {} the box spans {:g} to {:g}",
                      axis_names[d], lower, upper)));
    }
  }
}

}  // namespace

std::string position_text(const Point& x, int dimension) {
  Names parts;
  for (int d = 0; d < dimension; ++d)
    parts.push_back(fmt::format("{} = {:g}", axis_names[d], x[d]));
  return joined(parts);
}

int read_dimension(const Table& mesh) {
  Node& lower = mesh.required("lower");
  const std::size_t dimension = items_of(lower).size();
  if (dimension < 1 || dimension > 3) {
    lower.refuse(fmt::format("expected 1 to 3 values, one for each axis, found {}", dimension));
  }
  for (const char* key : {"upper", "elements"}) {
    Node& other = mesh.required(key);
    if (other.is(Node::Kind::list) && other.items.size() != dimension) {
      other.refuse(fmt::format(
          "has {} values but mesh.lower has {}; each needs one for each axis (a decimal comma "
          "splits a number)",
          other.items.size(), dimension));
    }
  }
  return static_cast<int>(dimension);
}

std::vector<Axis> read_axes(const Table& mesh, Formulas& formulas) {
  const int dimension = read_dimension(mesh);
  const Box box = read_box(mesh, dimension, formulas);
  Node* stretching = mesh.find("stretching");
  std::vector<Axis> axes;
  for (int d = 0; d < dimension; ++d) {
    const std::int64_t elements =
        formulas.whole(for_axis(mesh.required("elements"), d, dimension), 1, limits::elements);
    const double ratio =
        stretching == nullptr ? 1 : formulas.positive(for_axis(*stretching, d, dimension));
    const Axis axis = blaming(
        mesh.node(), [&] { return Axis::stretched(box.lower[d], box.upper[d], elements, ratio); });
    if (!(axis.edge(0) < axis.edge(1) && axis.edge(elements - 1) < axis.edge(elements))) {
      mesh.node().refuse(
          fmt::format("the elements are too narrow to tell their {} apart", axis_names[d]));
    }
    axes.push_back(axis);
  }
  return axes;
}

Mesh read_mesh(const Table& mesh, const std::vector<Axis>& axes, const EquationInfo& equation,
               Formulas& formulas, Names& warnings) {
  std::vector<Box> boxes;
  if (Node* solids = mesh.find("solids")) {
    if (items_of(*solids).size() > limits::regions) {
      solids->refuse(fmt::format("more boxes than the limit of {}", limits::regions));
    }
    for (Node& solid : items_of(*solids)) {
      if (!equation.has_walls) solid.refuse("a solid needs walls, which this equation lacks");
      const Box box =
          read_box(Table(solid, {"lower", "upper"}), static_cast<int>(axes.size()), formulas);
      boxes.push_back(box);
    }
  }
  Mesh result = blaming(boxes.empty() ? mesh.required("elements") : mesh.required("solids"),
                        [&] { return Mesh(axes, boxes); });
  for (std::size_t i = 0; i < boxes.size(); ++i) {
    warn_if_moved(items_of(mesh.required("solids"))[i], boxes[i], Mesh(axes, {boxes[i]}), warnings);
  }
  return result;
}

}  // namespace crkfr::app::detail
