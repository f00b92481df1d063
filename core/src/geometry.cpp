#include <crkfr/core/detail/geometry.hpp>

#include <crkfr/core/detail/metrics.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numeric>
#include <stdexcept>
#include <string>

namespace crkfr::detail {
namespace {

class CurvedSlots {
 public:
  CurvedSlots(Geometry& result, const Roots& roots, Points points, int degree)
      : result_(result),
        metrics_(roots, points, degree),
        dim_(roots.dimension()),
        length_(degree + 1) {
    const Quadrature rule = quadrature(points, length_);
    ends_ = {lagrange_values(rule.nodes, 0), lagrange_values(rule.nodes, 1)};
    for (int d = 1; d < dim_; ++d) lines_ *= length_;
  }

  void add_element(const Leaf& leaf) {
    const LeafGeometry& geometry = metrics_.of(leaf);
    const double volume = std::accumulate(geometry.volumes.begin(), geometry.volumes.end(), 0.0);
    result_.volumes.push_back(volume);
    append(result_.positions, geometry.positions);
    for (int node = 0; node < lines_ * length_; ++node) {
      if (!(geometry.jacobians[node] > 0)) refuse(geometry, node);
      append(result_.metrics, part(geometry.normals, node, dim_ * dim_));
      result_.metrics.push_back(1 / geometry.jacobians[node]);
      result_.metrics.push_back(geometry.volumes[node] / volume);
    }
    add_widths(geometry);
    for (int side = 0; side < 2 * dim_; ++side) add_normals(geometry, side);
  }

  /// It takes its widths from its element, so that they do not depend on which fine one comes
  /// first.
  void add_hanging_ghost(int element, int side, bool is_finer) {
    repeat(result_.widths, element, dim_);
    std::span(result_.widths).last(dim_)[side / 2] *= is_finer ? 0.5 : 2;
    repeat(result_.face_normals, std::size_t{2} * dim_ * element + side,
           std::size_t{1} * lines_ * dim_);
  }

  /// `element` is the slot to whose `side` it is attached.
  void add_ghost(const GhostSource& source, int element, int side, bool on_boundary,
                 bool is_turned) {
    const LeafGeometry* remote = source.slot < 0 ? &metrics_.of(source.leaf) : nullptr;
    if (remote != nullptr) {
      add_widths(*remote);
    } else {
      repeat(result_.widths, source.slot, dim_);
    }
    const auto own_widths = std::span(result_.widths).last(dim_);
    own_widths[side / 2] = own_widths[source.side / 2];

    if (remote != nullptr && !is_turned) {
      add_normals(*remote, source.side);
    } else {
      repeat(result_.face_normals, std::size_t{2} * dim_ * element + side, lines_ * dim_);
    }
    if (!on_boundary) return;
    const std::size_t size = std::size_t{1} * lines_ * length_ * dim_;
    result_.positions.resize(result_.positions.size() + size);
    trace(part(result_.positions, element, size), dim_, 0, side,
          std::span(result_.positions).last(size));
  }

 private:
  using Numbers = std::span<const double>;

  static Numbers part(const std::vector<double>& all, std::size_t number, std::size_t size) {
    return std::span(all).subspan(number * size, size);
  }
  static void append(std::vector<double>& to, Numbers values) {
    to.insert(to.end(), values.begin(), values.end());
  }
  static void repeat(std::vector<double>& all, std::size_t number, std::size_t size) {
    all.resize(all.size() + size);
    std::ranges::copy(part(all, number, size), std::span(all).last(size).begin());
  }

  /// Adds to `to` the trace of the vector that begins at `first` among each node's `per_node`
  /// values.
  void trace(Numbers nodal, int per_node, int first, int side, std::span<double> to) const {
    const int stride = side < 2 ? 1 : side < 4 ? length_ : length_ * length_;
    for (int line = 0; line < lines_; ++line) {
      for (int p = 0; p < length_; ++p) {
        const int node = line % stride + (line / stride * length_ + p) * stride;
        for (int d = 0; d < dim_; ++d) {
          to[line * dim_ + d] += ends_.at(side % 2)[p] * nodal[node * per_node + first + d];
        }
      }
    }
  }

  void add_normals(const LeafGeometry& geometry, int side) {
    const std::size_t size = std::size_t{1} * lines_ * dim_;
    result_.face_normals.resize(result_.face_normals.size() + size);
    trace(geometry.normals, dim_ * dim_, side / 2 * dim_, side,
          std::span(result_.face_normals).last(size));
  }

  void add_widths(const LeafGeometry& geometry) {
    for (int axis = 0; axis < dim_; ++axis) {
      double largest = 0;
      for (int node = 0; node < lines_ * length_; ++node) {
        const Numbers a = part(geometry.normals, node * dim_ + axis, dim_);
        largest = std::max(largest, std::inner_product(a.begin(), a.end(), a.begin(), 0.0) /
                                        (geometry.jacobians[node] * geometry.jacobians[node]));
      }
      result_.widths.push_back(1 / std::sqrt(largest));
    }
  }

  [[noreturn]] void refuse(const LeafGeometry& geometry, int node) const {
    std::string place;
    for (const double x : part(geometry.positions, node, dim_)) {
      place += (place.empty() ? "" : ", ") + std::to_string(x);
    }
    throw std::invalid_argument("at degree " + std::to_string(length_ - 1) + " the element near (" +
                                place +
                                ") is tangled; use a higher degree, or a mesh that bends less");
  }

  Geometry& result_;
  Metrics metrics_;
  int dim_;
  int length_;
  int lines_ = 1;
  std::array<std::vector<double>, 2> ends_;
};

}  // namespace

Geometry::Geometry(const Roots& roots, const Leaves& leaves, const Connectivity& tables,
                   Points points, int degree) {
  const int dim = tables.dimension;
  if (roots.curved() == nullptr) {
    volumes.assign(tables.elements, 1);
    for (std::size_t i = 0; i < volumes.size() * dim; ++i) volumes[i / dim] *= tables.widths[i];
    widths = tables.widths;
    return;
  }
  CurvedSlots slots(*this, roots, points, degree);
  const int element_slots = tables.batches * tables.lanes;
  for (int slot = 0; slot < element_slots; ++slot) {
    slots.add_element(leaves.own[tables.leaf_of_slot[std::min(slot, tables.elements - 1)]]);
  }
  volumes.resize(tables.elements);
  for (int number = 0; number < tables.ghost_batches * tables.lanes; ++number) {
    const int ghost = number / tables.lanes;
    const GhostSource& source = tables.ghost_sources[number];
    const int element = tables.neighbours[std::size_t{2} * dim * element_slots + number];
    if (ghost >= tables.conforming_batches && ghost < tables.attached_batches) {
      const int level = leaves.own[tables.leaf_of_slot[element]].level;
      slots.add_hanging_ghost(element, tables.ghost_sides[ghost], source.leaf.level > level);
    } else {
      slots.add_ghost(source, element, tables.ghost_sides[ghost], ghost < tables.boundary_batches,
                      ghost >= tables.regular_batches && ghost < tables.conforming_batches);
    }
  }
}

double Geometry::inverse_width(int dimension) const {
  double largest = 0;
  for (std::size_t element = 0; element < volumes.size(); ++element) {
    double total = 0;
    for (int d = 0; d < dimension; ++d) total += 1 / widths[element * dimension + d];
    largest = std::max(largest, total);
  }
  return largest;
}

}  // namespace crkfr::detail
