#include "input/typed/physics.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace crkfr::app::detail {
namespace {

/// The terms of a custom equation along one normal.
class NormalTerms {
 public:
  NormalTerms(const CustomEquation& equation, const Graph& graph, const Point& n) : n_(n) {
    for (const CustomEquation::Direction& axis : equation.axes) {
      axes_.push_back({graph.tape(axis.flux.ids), graph.tape(axis.product.ids),
                       graph.tape(axis.differentiated)});
    }
  }

  /// f(u) + B(u) dg, for a `change` of u.
  [[nodiscard]] std::vector<double> at(const Point& x, const std::vector<double>& u,
                                       const std::vector<double>& change) const {
    std::vector<double> sum(u.size());
    for (std::size_t d = 0; d < axes_.size(); ++d) {
      const auto add = [&](double factor, const std::vector<double>& terms) {
        for (std::size_t v = 0; v < terms.size(); ++v) sum[v] += n_[d] * factor * terms[v];
      };
      const Arguments state{.x = x, .variables = u};
      add(1, axes_[d].flux.evaluate(state));
      for (int v = 0; v < std::ssize(u); ++v) {
        const std::vector<double> dg = axes_[d].differentiated.slopes(state, v);
        Arguments changing = state;
        changing.changes = dg;
        add(change[v], axes_[d].product.evaluate(changing));
      }
    }
    return sum;
  }

 private:
  struct Tapes {
    Tape flux;
    Tape product;
    Tape differentiated;
  };

  Point n_;
  std::vector<Tapes> axes_;
};

double size_of(const std::vector<double>& values) {
  double sum = 0;
  for (const double value : values) sum += std::abs(value);
  return sum;
}

}  // namespace

std::vector<double> mirror_image(const VectorVariables& vectors, const Point& n,
                                 std::span<const double> u) {
  std::vector<double> image(u.begin(), u.end());
  for (const std::vector<int>& components : vectors) {
    double along = 0;
    double square = 0;
    for (std::size_t d = 0; d < components.size(); ++d) {
      along += n[d] * u[components[d]];
      square += n[d] * n[d];
    }
    for (std::size_t d = 0; d < components.size(); ++d) {
      image[components[d]] -= 2 * along / square * n[d];
    }
  }
  return image;
}

bool PhysicsChecker::allows_any_mirror(const CustomEquation& equation) const {
  if (!equation.vectors || !equation.walls) return false;
  // Neither the normal nor the change has a symmetry of its own, as data at rest do.
  const Point n{0.3, 0.8, 0.5};
  const auto mirrored = [&](const std::vector<double>& u) {
    return mirror_image(*equation.vectors, n, u);
  };
  const NormalTerms terms(equation, graph, n);
  for (const Sample& sample : samples) {
    std::vector<double> u = sample.conserved;
    std::vector<double> change(u.size());
    const double size = size_of(u) > 0 ? size_of(u) : 1;
    for (std::size_t v = 0; v < u.size(); ++v) {
      change[v] = size / (100 + 37 * static_cast<double>(v));
      u[v] += change[v];
    }
    const std::vector<double> inside = mirrored(terms.at(sample.x, u, change));
    const std::vector<double> outside = terms.at(sample.x, mirrored(u), mirrored(change));
    for (std::size_t v = 0; v < u.size(); ++v) {
      if (!(std::abs(outside[v] + inside[v]) > 1e-9 * size_of(inside))) continue;
      warnings.push_back(equation.walls->message(fmt::format(
          "walls must lie across an axis: an oblique one would take the first variable of each "
          "list for one vector, and so on, but that is no symmetry of the equation for {} at {}",
          equation.conserved[v], points.position(sample.x))));
      return false;
    }
  }
  return true;
}

}  // namespace crkfr::app::detail
