#include <crkfr/core/detail/roots.hpp>

#include <crkfr/core/detail/chart.hpp>
#include <crkfr/core/partition.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <string>
#include <utility>

namespace crkfr::detail {
namespace {

Mesh box_around(const CurvedMesh& mesh) {
  std::vector<Axis> axes;
  axes.reserve(mesh.dimension());
  for (int d = 0; d < mesh.dimension(); ++d) {
    axes.push_back(Axis::uniform(mesh.bounds().lower[d], mesh.bounds().upper[d], 1));
  }
  return Mesh(axes);
}

}  // namespace

Roots::Roots(Mesh boxes) : boxes_(std::move(boxes)) {}

Roots::Roots(CurvedMesh curved) : boxes_(box_around(curved)), curved_(std::move(curved)) {}

std::int64_t Roots::size() const {
  return curved_ ? curved_->elements() : boxes_.fluid_elements();
}

int Roots::boundaries() const {
  return curved_ ? static_cast<int>(curved_->boundary_names().size()) : box_boundaries;
}

int Roots::boundary_named(std::string_view name) const {
  if (!curved_) throw std::invalid_argument("the boundaries of a Mesh go by Side");
  const std::vector<std::string>& names = curved_->boundary_names();
  const auto found = std::ranges::find(names, name);
  if (found != names.end()) return static_cast<int>(found - names.begin());
  std::string message = "the mesh has no boundary '" + std::string(name) + "'; it has";
  for (const std::string& other : names) message += " '" + other + "'";
  throw std::invalid_argument(names.empty() ? message + " none" : message);
}

bool Roots::is_solid(int boundary) const {
  return curved_ ? boundary == curved_->solid_boundary() : boundary >= box_boundaries / 2;
}

Link Roots::across(std::int64_t root, int side) const {
  if (curved_) return curved_->across(root, side);
  const Axis& axis = boxes_.axis(side / 2);
  ElementIndex other = boxes_.index(root);
  std::int64_t& along = other[side / 2];
  along += 2 * (side % 2) - 1;
  if (axis.is_periodic()) along = (along + axis.elements()) % axis.elements();
  if (!boxes_.bounds().contains(other)) return {.boundary = side};
  if (boxes_.is_solid(other)) return {.boundary = box_boundaries / 2 + side};
  return {.element = boxes_.id(other), .side = side ^ 1};
}

Roots::Beside Roots::beside(const Leaf& leaf, int side) const {
  const int axis = side / 2;
  const int last = (1 << leaf.level) - 1;
  Beside result{leaf, {.element = leaf.root, .side = side ^ 1}};
  if (leaf.index.at(axis) != side % 2 * last) {
    result.leaf.index.at(axis) += 2 * (side % 2) - 1;
    return result;
  }
  const Link link = result.link = across(leaf.root, side);
  std::array along{leaf.index.at(axis == 0 ? 1 : 0), leaf.index.at(axis == 2 ? 1 : 2)};
  if ((link.twist & 4) != 0) std::swap(along[0], along[1]);
  if ((link.twist & 1) != 0) along[0] = last - along[0];
  if ((link.twist & 2) != 0) along[1] = last - along[1];
  const int other_axis = link.side / 2;
  result.leaf.root = link.element;
  result.leaf.index.at(other_axis) = link.side % 2 * last;
  result.leaf.index.at(other_axis == 0 ? 1 : 0) = along[0];
  result.leaf.index.at(other_axis == 2 ? 1 : 2) = along[1];
  return result;
}

std::vector<std::int64_t> Roots::in_order() const {
  if (!curved_) return Partition::in_order(boxes_);
  std::vector<std::int64_t> all(size());
  std::iota(all.begin(), all.end(), 0);
  return all;
}

Leaves Roots::share(int rank, int ranks) const {
  if (ranks > size()) {
    throw std::invalid_argument("there are " + std::to_string(ranks) + " ranks but only " +
                                std::to_string(size()) + " elements");
  }
  const std::vector<std::int64_t> order = in_order();
  const auto first_of = [&](int r) { return size() / ranks * r + size() % ranks * r / ranks; };
  Leaves leaves{.first = first_of(rank), .total = size()};
  const std::int64_t end = first_of(rank + 1);
  for (std::int64_t i = leaves.first; i < end; ++i) leaves.own.push_back({.root = order[i]});
  if (ranks == 1) return leaves;

  std::vector<int> owners(*std::ranges::max_element(order) + 1);
  for (int r = 0; r < ranks; ++r) {
    for (std::int64_t i = first_of(r), last = first_of(r + 1); i < last; ++i) owners[order[i]] = r;
  }
  for (const Leaf& leaf : leaves.own) {
    for (int side = 0; side < 2 * dimension(); ++side) {
      const std::int64_t other = across(leaf.root, side).element;
      if (other >= 0 && owners[other] != rank) {
        leaves.around.push_back({{.root = other}, owners[other]});
      }
    }
  }
  return leaves;
}

Roots::Extent Roots::extent(const Leaf& leaf) const {
  const ElementIndex index = boxes_.index(leaf.root);
  Extent result;
  for (int d = 0; d < dimension(); ++d) {
    result.widths[d] = boxes_.axis(d).width(index[d]) / (1 << leaf.level);
    result.lower[d] = boxes_.axis(d).edge(index[d]) + leaf.index[d] * result.widths[d];
  }
  return result;
}

Point Roots::position(const Leaf& leaf, const Point& within) const {
  Point x{};
  if (!curved_) {
    const auto [lower, widths] = extent(leaf);
    for (int d = 0; d < dimension(); ++d) x[d] = lower[d] + within[d] * widths[d];
    return x;
  }
  for (int d = 0; d < dimension(); ++d) x[d] = std::ldexp(leaf.index[d] + within[d], -leaf.level);
  return Chart(dimension(), curved_->order()).position(curved_->points(leaf.root), x);
}

}  // namespace crkfr::detail
