#include <crkfr/core/mesh.hpp>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>
#include <utility>

namespace crkfr {
namespace {

/// Leaves room to multiply an element count by nodes and variables in 64 bits.
constexpr double most_elements = 1e15;

/// The first element whose centre is at `x` or beyond.
std::int64_t first_centre_from(const Axis& axis, double x) {
  std::int64_t first = 0;
  std::int64_t last = axis.elements();
  while (first < last) {
    const std::int64_t middle = first + (last - first) / 2;
    if (axis.edge(middle) + axis.width(middle) / 2 < x) {
      first = middle + 1;
    } else {
      last = middle;
    }
  }
  return first;
}

/// What is left of `boxes` outside `hole`.
std::vector<IndexBox> subtract(const std::vector<IndexBox>& boxes, const IndexBox& hole) {
  std::vector<IndexBox> pieces;
  for (IndexBox rest : boxes) {
    const IndexBox overlap = rest.intersection(hole);
    if (overlap.size() == 0) {
      pieces.push_back(rest);
      continue;
    }
    for (int d = 0; d < 3; ++d) {
      IndexBox below = rest;
      IndexBox above = rest;
      below.end[d] = rest.begin[d] = overlap.begin[d];
      above.begin[d] = rest.end[d] = overlap.end[d];
      if (below.size() > 0) pieces.push_back(below);
      if (above.size() > 0) pieces.push_back(above);
    }
  }
  return pieces;
}

}  // namespace

Axis::Axis(double lower, double upper, std::int64_t elements)
    : lower_(lower), upper_(upper), elements_(elements) {
  if (elements < 1) throw std::invalid_argument("an axis needs at least one element");
  if (!std::isfinite(upper - lower) || lower >= upper) {
    throw std::invalid_argument("an axis needs finite bounds, the lower below the upper");
  }
}

Axis Axis::uniform(double lower, double upper, std::int64_t elements) {
  return {lower, upper, elements};
}

Axis Axis::stretched(double lower, double upper, std::int64_t elements, double ratio) {
  if (!std::isfinite(ratio) || ratio <= 0) {
    throw std::invalid_argument("a stretching ratio must be positive and finite");
  }
  Axis axis(lower, upper, elements);
  if (elements > 1) axis.log_growth_ = std::log(ratio) / static_cast<double>(elements - 1);
  if (!(axis.width(0) > 0 && axis.width(elements - 1) > 0)) {
    throw std::invalid_argument("the stretching ratio leaves an element without width");
  }
  return axis;
}

Axis Axis::from_edges(std::vector<double> edges) {
  const auto out_of_order = [](double left, double right) { return !(left < right); };
  if (edges.size() < 2 || std::ranges::adjacent_find(edges, out_of_order) != edges.end()) {
    throw std::invalid_argument("an axis needs two or more edges, strictly ascending");
  }
  Axis axis(edges.front(), edges.back(), std::ssize(edges) - 1);
  axis.edges_ = std::move(edges);
  return axis;
}

Axis Axis::periodic(bool joined) const {
  Axis axis = *this;
  axis.periodic_ = joined;
  return axis;
}

double Axis::edge(std::int64_t element) const {
  if (!edges_.empty()) return edges_.at(element);
  if (element == elements_) return upper_;
  const auto before = static_cast<double>(element);
  const auto all = static_cast<double>(elements_);
  if (log_growth_ == 0) return lower_ + (upper_ - lower_) * before / all;
  return lower_ +
         (upper_ - lower_) * std::expm1(before * log_growth_) / std::expm1(all * log_growth_);
}

double Axis::width(std::int64_t element) const {
  // Equal elements get equal bits, which differences of edges would not give.
  if (edges_.empty() && log_growth_ == 0) return (upper_ - lower_) / static_cast<double>(elements_);
  return edge(element + 1) - edge(element);
}

std::int64_t IndexBox::size() const {
  std::int64_t count = 1;
  for (int d = 0; d < 3; ++d) count *= std::max<std::int64_t>(end[d] - begin[d], 0);
  return count;
}

bool IndexBox::contains(const ElementIndex& index) const {
  for (int d = 0; d < 3; ++d) {
    if (index[d] < begin[d] || index[d] >= end[d]) return false;
  }
  return true;
}

IndexBox IndexBox::intersection(const IndexBox& other) const {
  IndexBox box;
  for (int d = 0; d < 3; ++d) {
    box.begin[d] = std::max(begin[d], other.begin[d]);
    box.end[d] = std::min(end[d], other.end[d]);
  }
  return box;
}

Mesh::Mesh(std::vector<Axis> axes, const std::vector<Box>& solids) : axes_(std::move(axes)) {
  if (axes_.empty() || axes_.size() > 3) throw std::invalid_argument("a mesh has 1 to 3 axes");
  double elements = 1;
  for (int d = 0; d < dimension(); ++d) {
    bounds_.end[d] = axes_[d].elements();
    elements *= static_cast<double>(axes_[d].elements());
  }
  if (elements > most_elements) throw std::invalid_argument("a mesh has at most 1e15 elements");

  for (std::size_t number = 0; number < solids.size(); ++number) {
    IndexBox box;
    for (int d = 0; d < dimension(); ++d) {
      box.begin[d] = first_centre_from(axes_[d], solids[number].lower[d]);
      box.end[d] = first_centre_from(axes_[d], solids[number].upper[d]);
    }
    if (box.size() == 0) {
      throw std::invalid_argument("solid box " + std::to_string(number + 1) +
                                  " covers the centre of no element");
    }
    solids_ = subtract(solids_, box);
    solids_.push_back(box);
  }
  if (fluid_elements() == 0) throw std::invalid_argument("the solid boxes cover the whole mesh");
}

bool Mesh::is_solid(const ElementIndex& index) const {
  return std::ranges::any_of(solids_, [&](const IndexBox& box) { return box.contains(index); });
}

std::int64_t Mesh::fluid_elements(const IndexBox& box) const {
  std::int64_t count = box.size();
  for (const IndexBox& solid : solids_) count -= solid.intersection(box).size();
  return count;
}

std::int64_t Mesh::id(const ElementIndex& index) const {
  return index[0] + bounds_.end[0] * (index[1] + bounds_.end[1] * index[2]);
}

ElementIndex Mesh::index(std::int64_t id) const {
  const std::int64_t row = id / bounds_.end[0];
  return {id % bounds_.end[0], row % bounds_.end[1], row / bounds_.end[1]};
}

}  // namespace crkfr
