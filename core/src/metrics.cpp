#include <crkfr/core/detail/metrics.hpp>

#include "line_map.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <unordered_map>
#include <utility>

namespace crkfr::detail {

/// They take far longer to make than to apply.
struct Metrics::Maps {
  /// From the root's nodes to those of a leaf, and to the nodes of `fine` in it.
  struct Part {
    LineMap to_nodes;
    LineMap to_fine;
  };

  Maps(const CurvedMesh& mesh, const Numbers& own_nodes)
      : nodes(own_nodes),
        lobatto(quadrature(Points::lobatto, static_cast<int>(nodes.size())).nodes),
        to_degree(mesh.dimension(),
                  interpolation(quadrature(Points::lobatto, mesh.order() + 1).nodes, lobatto)),
        slopes(differentiation(lobatto)) {
    // The volumes of children must add up to their parent's. Nodes integrate J exactly in two
    // dimensions; in three it has to be projected.
    const int degree = static_cast<int>(nodes.size()) - 1;
    const int order = std::min(mesh.order(), degree);
    if (mesh.dimension() < 3 || 3 * order - 1 <= degree) return;
    fine = quadrature(Points::gauss, (3 * order + degree + 1) / 2);
    from_fine.assign(3, projection(fine, nodes));
  }

  const Part& part(int level, int index) {
    const auto [entry, is_new] = parts.try_emplace((1 << level) + index);
    const auto to = [&](Numbers places) {
      for (double& x : places) x = std::ldexp(index + x, -level);
      return interpolation(lobatto, places);
    };
    if (is_new) entry->second = {to(nodes), to(fine.nodes)};
    return entry->second;
  }

  Numbers nodes;
  Numbers lobatto;
  std::vector<LineMap> to_degree;
  LineMap slopes;
  Quadrature fine;
  std::vector<LineMap> from_fine;
  std::unordered_map<int, Part> parts;
};

Metrics::Metrics(Roots roots, Points points, int degree)
    : roots_(std::move(roots)), rule_(quadrature(points, degree + 1)) {
  if (roots_.curved() != nullptr) maps_ = std::make_shared<Maps>(*roots_.curved(), rule_.nodes);
}

const LeafGeometry& Metrics::of(const Leaf& leaf) {
  roots_.curved() != nullptr ? of_curved(leaf) : of_box(leaf);
  leaf_.volumes = leaf_.jacobians;
  const std::size_t length = rule_.nodes.size();
  for (std::size_t node = 0; node < leaf_.volumes.size(); ++node) {
    std::size_t rest = node;
    for (int d = 0; d < roots_.dimension(); ++d, rest /= length) {
      leaf_.volumes[node] *= rule_.weights[rest % length];
    }
  }
  return leaf_;
}

void Metrics::of_box(const Leaf& leaf) {
  const int dim = roots_.dimension();
  const auto length = static_cast<int>(rule_.nodes.size());
  const Roots::Extent box = roots_.extent(leaf);
  int nodes = 1;
  double volume = 1;
  for (int d = 0; d < dim; ++d) {
    nodes *= length;
    volume *= box.widths[d];
  }
  leaf_.jacobians.assign(nodes, volume);
  leaf_.positions.resize(std::size_t{1} * nodes * dim);
  leaf_.normals.assign(std::size_t{1} * nodes * dim * dim, 0);
  for (int node = 0; node < nodes; ++node) {
    for (int d = 0, rest = node; d < dim; ++d, rest /= length) {
      leaf_.positions[node * dim + d] = box.lower[d] + rule_.nodes[rest % length] * box.widths[d];
      leaf_.normals[(node * dim + d) * dim + d] = volume / box.widths[d];
    }
  }
}

void Metrics::of_curved(const Leaf& leaf) {
  if (leaf.root != root_) load_root(leaf.root);
  const int dim = roots_.dimension();
  const auto from_root = [&](LineMap Maps::Part::*which, const Numbers& values,
                             std::size_t stride) {
    Numbers result;
    for (int d = 0; d < dim; ++d) {
      const LineMap& map = maps_->part(leaf.level, leaf.index.at(d)).*which;
      result = mapped(map, d == 0 ? values : result, stride);
      stride *= map.rows;
    }
    return result;
  };
  const std::size_t matrix = std::size_t{1} * dim * dim;
  leaf_.positions = from_root(&Maps::Part::to_nodes, root_positions_, dim);
  for (std::size_t i = 0; i < leaf_.positions.size(); ++i) leaf_.positions[i] += corner_[i % dim];
  leaf_.normals = from_root(&Maps::Part::to_nodes, root_normals_, matrix);
  const double area = std::ldexp(1.0, -leaf.level * (dim - 1));
  for (double& component : leaf_.normals) component *= area;

  const bool projects = !maps_->from_fine.empty();
  const Numbers tangents =
      from_root(projects ? &Maps::Part::to_fine : &Maps::Part::to_nodes, root_tangents_, matrix);
  const double volume = std::ldexp(1.0, -leaf.level * dim);
  leaf_.jacobians.resize(tangents.size() / dim / dim);
  for (std::size_t i = 0; i < leaf_.jacobians.size(); ++i) {
    leaf_.jacobians[i] = volume * determinant(&tangents[i * dim * dim], dim);
  }
  if (projects) leaf_.jacobians = mapped(maps_->from_fine, leaf_.jacobians, 1);
}

void Metrics::load_root(std::int64_t root) {
  const CurvedMesh& mesh = *roots_.curved();
  const int dim = mesh.dimension();
  root_ = root;
  corner_ = mesh.points(root).front();
  Numbers given;
  for (const Point& x : mesh.points(root)) {
    for (int d = 0; d < dim; ++d) given.push_back(x[d] - corner_[d]);
  }
  root_positions_ = mapped(maps_->to_degree, given, dim);

  const auto derivative = [&](int axis, const Numbers& vectors) {
    std::size_t stride = dim;
    for (int d = 0; d < axis; ++d) stride *= rule_.nodes.size();
    return mapped(maps_->slopes, vectors, stride);
  };
  const std::size_t size = root_positions_.size();
  std::array<Numbers, 3> tangents;
  for (int axis = 0; axis < dim; ++axis) tangents.at(axis) = derivative(axis, root_positions_);

  std::array<Numbers, 3> normals{Numbers(size, 1), Numbers(size), Numbers(size)};
  for (std::size_t i = 0; i < size && dim == 2; ++i) {
    const double sign = i % 2 == 0 ? 1 : -1;
    normals[0][i] = sign * tangents[1][i ^ 1U];
    normals[1][i] = -sign * tangents[0][i ^ 1U];
  }
  // Kopriva's curl form.
  for (int k = 0; k < 3 && dim == 3; ++k) {
    if (k == 0) normals[0].assign(size, 0);
    Numbers potential(size);
    for (std::size_t i = 0; i < size; ++i) {
      const std::size_t a = i - i % 3 + (i + 1) % 3;
      const std::size_t b = i - i % 3 + (i + 2) % 3;
      potential[i] =
          (root_positions_[a] * tangents.at(k)[b] - root_positions_[b] * tangents.at(k)[a]) / 2;
    }
    const Numbers added = derivative((k + 2) % 3, potential);
    const Numbers taken = derivative((k + 1) % 3, potential);
    for (std::size_t i = 0; i < size; ++i) {
      normals.at((k + 1) % 3)[i] += added[i];
      normals.at((k + 2) % 3)[i] -= taken[i];
    }
  }

  root_normals_.resize(size * dim);
  root_tangents_.resize(size * dim);
  for (std::size_t i = 0; i < size; ++i) {
    for (int axis = 0; axis < dim; ++axis) {
      const std::size_t place = (i / dim * dim + axis) * dim + i % dim;
      root_normals_[place] = normals.at(axis)[i];
      root_tangents_[place] = tangents.at(axis)[i];
    }
  }
}

}  // namespace crkfr::detail
