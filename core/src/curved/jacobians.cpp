// The shape of single elements: their hand, whether they are tangled, and how good they are.

#include <crkfr/core/detail/chart.hpp>

#include "../line_map.hpp"
#include "draft.hpp"

#include <optional>

namespace crkfr::detail::meshing {
namespace {

/// Of the straight element with the same corners, at its centre.
Tangents mean_tangents(const Draft& draft, std::int64_t element) {
  Tangents mean;
  for (int d = 0; d < draft.dimension(); ++d) {
    mean.along[d] = draft.centre({element, 2 * d + 1}) - draft.centre({element, 2 * d});
  }
  return mean;
}

/// Finds the tangents at the nodes of one element after another.
class TangentFinder {
 public:
  explicit TangentFinder(const Lattice& lattice)
      : lattice_(lattice),
        slopes_(differentiation(quadrature(Points::lobatto, lattice.order() + 1).nodes)),
        tangents_(lattice.nodes()) {}

  template <class PointAt>
  const std::vector<Tangents>& of(const PointAt& point) {
    const int length = slopes_.rows;
    for (int d = 0; d < lattice_.dimension(); ++d) {
      const int stride = lattice_.stride(d);
      for (const int first : lattice_.face(2 * d)) {
        for (int row = 0; row < length; ++row) {
          Point sum{};
          for (int k = 1; k < length; ++k) {
            sum = sum +
                  slopes_.entries[row * length + k] * (point(first + k * stride) - point(first));
          }
          tangents_[first + row * stride].along[d] = sum;
        }
      }
    }
    return tangents_;
  }

 private:
  Lattice lattice_;
  LineMap slopes_;
  std::vector<Tangents> tangents_;
};

/// From values at `nodes` to the factors of the Legendre polynomials, which lie within [-1, 1].
LineMap legendre_factors(const Numbers& nodes) {
  const auto count = static_cast<int>(nodes.size());
  const Quadrature gauss = quadrature(Points::gauss, count);
  LineMap weighted{.rows = count, .columns = count};
  for (int mode = 0; mode < count; ++mode) {
    for (int q = 0; q < count; ++q) {
      weighted.entries.push_back(std::sqrt(2.0 * mode + 1) * gauss.weights[q] *
                                 orthonormal_legendre(mode, gauss.nodes[q]));
    }
  }
  return {count, count, mapped(weighted, interpolation(nodes, gauss.nodes).entries, count)};
}

/// Decides whether a Jacobian is positive throughout an element, between the nodes too.
class TangleFinder {
 public:
  explicit TangleFinder(const Lattice& lattice)
      : dim_(lattice.dimension()),
        nodes_(quadrature(Points::lobatto, lattice.order() + 1).nodes),
        samples_(quadrature(Points::lobatto, std::max(dim_ * lattice.order(), 2)).nodes),
        nodes_to_factors_(dim_, legendre_factors(nodes_)),
        to_samples_(dim_, interpolation(nodes_, samples_)),
        to_factors_(dim_, legendre_factors(samples_)) {
    for (int half = 0; half < 2; ++half) {
      Numbers places = samples_;
      for (double& x : places) x = (half + x) / 2;
      to_half_[half] = interpolation(samples_, places);
    }
  }

  /// The quick test, which most elements pass: relative to `mean`, the tangents stay within one of
  /// the identity everywhere, and such a matrix cannot be singular.
  [[nodiscard]] bool is_mild(const std::vector<Tangents>& tangents, const Tangents& mean) const {
    const std::array normals{mean.normal(0), mean.normal(1), mean.normal(2)};
    const int entries = dim_ * dim_;
    Numbers changes;
    changes.reserve(tangents.size() * entries);
    for (const Tangents& at_node : tangents) {
      for (int axis = 0; axis < dim_; ++axis) {
        const Point change = at_node.along[axis] - mean.along[axis];
        for (int d = 0; d < dim_; ++d) changes.push_back(dot(normals[d], change));
      }
    }
    const Numbers factors = mapped(nodes_to_factors_, std::move(changes), entries);
    Point sums{};
    for (auto factor = factors.begin(); factor != factors.end();) {
      for (int axis = 0; axis < dim_; ++axis) {
        for (int d = 0; d < dim_; ++d) sums[axis] += std::abs(*factor++);
      }
    }
    return std::ranges::max(sums) < 0.99 * mean.jacobian();
  }

  /// Where in the element's own coordinates the Jacobian is not positive, if anywhere.
  [[nodiscard]] std::optional<Point> fault(const std::vector<Tangents>& tangents) const {
    Numbers values;
    for (const Tangents& at_node : tangents) {
      for (int axis = 0; axis < dim_; ++axis) {
        values.insert(values.end(), &at_node.along[axis][0], at_node.along[axis].data() + dim_);
      }
    }
    values = mapped(to_samples_, std::move(values), dim_ * dim_);
    Numbers jacobians(values.size() / dim_ / dim_);
    for (std::size_t i = 0; i < jacobians.size(); ++i) {
      jacobians[i] = determinant(&values[i * dim_ * dim_], dim_);
    }
    const double round_off = 1e-10 * std::abs(std::ranges::max(jacobians));
    for (double& jacobian : jacobians) jacobian -= round_off;
    return search(jacobians, {}, 1);
  }

 private:
  /// Halves a part of the element until a sample is not positive, or a lower bound is.
  [[nodiscard]] std::optional<Point> search(const Numbers& jacobians, Point corner,
                                            double width) const {
    const auto least = std::ranges::min_element(jacobians);
    if (!(*least > 0)) {
      std::size_t rest = least - jacobians.begin();
      for (int d = 0; d < dim_; ++d, rest /= samples_.size()) {
        corner[d] += width * samples_[rest % samples_.size()];
      }
      return corner;
    }
    const Numbers factors = mapped(to_factors_, jacobians, 1);
    double bound = factors[0];
    for (std::size_t k = 1; k < factors.size(); ++k) bound -= std::abs(factors[k]);
    if (bound > 0 || width <= finest_part) return std::nullopt;

    for (int child = 0; child < 1 << dim_; ++child) {
      std::vector<LineMap> maps;
      Point from = corner;
      for (int d = 0; d < dim_; ++d) {
        const int half = (child >> d) % 2;
        maps.push_back(to_half_[half]);
        from[d] += half * width / 2;
      }
      if (const auto found = search(mapped(maps, jacobians, 1), from, width / 2)) return found;
    }
    return std::nullopt;
  }

  static constexpr double finest_part = 1.0 / 32;

  int dim_;
  Numbers nodes_;
  /// Enough to hold the Jacobian exactly.
  Numbers samples_;
  std::vector<LineMap> nodes_to_factors_;
  std::vector<LineMap> to_samples_;
  std::vector<LineMap> to_factors_;
  std::array<LineMap, 2> to_half_;
};

}  // namespace

std::vector<bool> left_handed(const Draft& draft) {
  TangentFinder finder(draft.lattice);
  std::vector<bool> result(draft.elements());
  for (std::int64_t element = 0; element < std::ssize(result); ++element) {
    double sum = 0;
    for (const Tangents& at_node : finder.of([&](int k) { return draft.point(element, k); })) {
      sum += at_node.jacobian();
    }
    result[element] = sum < 0;
  }
  return result;
}

void require_untangled(const Draft& draft) {
  TangentFinder finder(draft.lattice);
  const TangleFinder tangles(draft.lattice);
  for (std::int64_t element = 0, count = draft.elements(); element < count; ++element) {
    const auto& tangents = finder.of([&](int k) { return draft.point(element, k); });
    if (tangles.is_mild(tangents, mean_tangents(draft, element))) continue;
    if (const std::optional<Point> xi = tangles.fault(tangents)) {
      std::vector<Point> points(draft.lattice.nodes());
      for (int node = 0; node < std::ssize(points); ++node)
        points[node] = draft.point(element, node);
      const Point x = Chart(draft.dimension(), draft.lattice.order()).position(points, *xi);
      throw Flaw(Flaw::Kind::tangled, "element " + draft.label(element) +
                                          " is tangled or flat: its Jacobian is not positive at " +
                                          draft.text(x));
    }
  }
}

MeshQuality worst_points(const CurvedMesh& mesh) {
  TangentFinder finder(Lattice(mesh.dimension(), mesh.order()));
  MeshQuality worst{{.value = infinity}, {.value = infinity}};
  for (std::int64_t element = 0; element < mesh.elements(); ++element) {
    const std::span<const Point> points = mesh.points(element);
    const std::vector<Tangents>& tangents = finder.of([&](int k) { return points[k]; });
    for (std::size_t node = 0; node < points.size(); ++node) {
      const auto offer = [&](MeshQuality::Least& least, double value) {
        if (value < least.value) least = {value, element, points[node]};
      };
      const double jacobian = tangents[node].jacobian();
      double scaled = jacobian;
      for (int d = 0; d < mesh.dimension(); ++d) {
        scaled /= norm(tangents[node].along[d]);
        offer(worst.width, jacobian / norm(tangents[node].normal(d)));
      }
      offer(worst.scaled_jacobian, scaled);
    }
  }
  return worst;
}

}  // namespace crkfr::detail::meshing
