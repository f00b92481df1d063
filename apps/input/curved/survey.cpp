#include "input/curved/survey.hpp"

#include <crkfr/core/detail/metrics.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace crkfr::app::detail {
namespace {

using crkfr::detail::LeafGeometry;

constexpr double unbounded = std::numeric_limits<double>::infinity();

Point point_in(const std::vector<double>& vectors, std::size_t number, int dimension) {
  Point x{};
  std::copy_n(&vectors[number * dimension], dimension, x.begin());
  return x;
}

double length_of(const Point& x) {
  return std::hypot(x[0], x[1], x[2]);
}

/// Measures elements as the solver does when it chooses a step.
struct Surveyor {
  const RunRequest& request;
  const EquationInfo& equation;
  const FieldFunction& coefficients;
  int dimension;
  bool knows_speeds;

  /// The mean of the initial data and of the coefficients.
  [[nodiscard]] std::vector<double> mean_state(const LeafGeometry& geometry) const {
    const double volume = std::accumulate(geometry.volumes.begin(), geometry.volumes.end(), 0.0);
    std::vector<double> mean(equation.conserved.size() + equation.coefficients);
    std::vector<double> primitive(equation.primitive.size());
    for (std::size_t node = 0; node < geometry.volumes.size(); ++node) {
      const Point x = point_in(geometry.positions, node, dimension);
      request.initial.evaluate(x, 0, primitive);
      std::vector<double> state = equation.to_conserved(primitive);
      state.resize(mean.size());
      if (coefficients.evaluate && equation.coefficients > 0) {
        coefficients.evaluate(x, 0, std::span(state).last(equation.coefficients));
      }
      for (std::size_t v = 0; v < mean.size(); ++v) {
        mean[v] += geometry.volumes[node] / volume * state[v];
      }
    }
    return mean;
  }

  [[nodiscard]] double speed(const Point& normal, const std::vector<double>& state) const {
    if (!knows_speeds) return length_of(normal);
    if (equation.reflect) {
      // This mirror lays the normal along x.
      Point mirror = normal;
      mirror[0] += std::copysign(length_of(normal), normal[0]);
      return length_of(normal) * equation.wave_speed(0, equation.reflect(mirror, state));
    }
    double sum = 0;
    for (int d = 0; d < dimension; ++d) sum += std::abs(normal[d]) * equation.wave_speed(d, state);
    return sum;
  }

  [[nodiscard]] MeshSurvey::Element measure(const LeafGeometry& geometry) const {
    const std::vector<double> state = knows_speeds ? mean_state(geometry) : std::vector<double>{};
    MeshSurvey::Element element{.width = unbounded};
    const std::size_t nodes = geometry.jacobians.size();
    double rate = 0;
    for (int axis = 0; axis < dimension; ++axis) {
      double width = unbounded;
      double fastest = 0;
      for (std::size_t node = 0; node < nodes; ++node) {
        const Point normal = point_in(geometry.normals, node * dimension + axis, dimension);
        width = std::min(width, geometry.jacobians[node] / length_of(normal));
        if (node == 0 || node + 1 == nodes) {
          fastest = std::max(fastest, speed(normal, state) / length_of(normal));
        }
        element.centre[axis] +=
            geometry.positions[node * dimension + axis] / static_cast<double>(nodes);
      }
      element.width = std::min(element.width, width);
      rate += fastest / width;
    }
    const Settings& settings = request.problem.settings;
    element.step = settings.cfl_safety * settings.cfl.value_or(1) / rate;
    return element;
  }
};

}  // namespace

std::int64_t element_count(const Problem& problem) {
  return problem.curved_mesh ? problem.curved_mesh->elements() : problem.mesh.fluid_elements();
}

double face_count(const Problem& problem, int boundary) {
  if (!problem.curved_mesh) {
    return static_cast<double>(problem.mesh.fluid_elements()) /
           static_cast<double>(problem.mesh.axis(boundary / 2).elements());
  }
  const CurvedMesh& mesh = *problem.curved_mesh;
  double count = 0;
  for (std::int64_t element = 0, end = mesh.elements(); element < end; ++element) {
    for (int side = 0; side < 2 * mesh.dimension(); ++side) {
      if (mesh.across(element, side).boundary == boundary) ++count;
    }
  }
  return count;
}

Point narrowest_widths(const Problem& problem) {
  if (!problem.curved_mesh) {
    Point widths{};
    for (int d = 0; d < problem.mesh.dimension(); ++d) {
      const Axis& axis = problem.mesh.axis(d);
      widths[d] = std::min(axis.width(0), axis.width(axis.elements() - 1));
    }
    return widths;
  }
  const CurvedMesh& mesh = *problem.curved_mesh;
  double shortest = unbounded;
  for (std::int64_t element = 0, end = mesh.elements(); element < end; ++element) {
    const std::span<const Point> points = mesh.points(element);
    for (std::size_t stride = 1; stride < points.size(); stride *= mesh.order() + 1) {
      // The edges from two opposite corners.
      const std::size_t edge = mesh.order() * stride;
      for (const std::size_t start : {std::size_t{0}, points.size() - 1 - edge}) {
        double length = 0;
        for (std::size_t i = start; i < start + edge; i += stride) {
          const Point& a = points[i];
          const Point& b = points[i + stride];
          length += length_of({b[0] - a[0], b[1] - a[1], b[2] - a[2]});
        }
        if (length > 0) shortest = std::min(shortest, length);
      }
    }
  }
  return {shortest, shortest, shortest};
}

MeshSurvey survey_mesh(const Case& checked) {
  const RunRequest& request = checked.request;
  const EquationInfo& equation = checked.equation;
  const CurvedMesh& mesh = request.problem.curved_mesh.value();
  const Settings& settings = request.problem.settings;
  MeshSurvey survey;
  survey.knows_speeds = request.initial.evaluate && equation.wave_speed;
  const Surveyor surveyor{request, equation, checked.own_coefficients, mesh.dimension(),
                          survey.knows_speeds};
  crkfr::detail::Metrics metrics(crkfr::detail::Roots(mesh), settings.points, settings.degree);
  std::vector<double> steps;
  for (std::int64_t root = 0; root < mesh.elements(); ++root) {
    const MeshSurvey::Element element = surveyor.measure(metrics.of({.root = root}));
    if (root == 0 || element.step < survey.slowest.step) survey.slowest = element;
    steps.push_back(element.step);
  }
  const auto middle = steps.begin() + std::ssize(steps) / 2;
  std::ranges::nth_element(steps, middle);
  survey.median_step = *middle;
  return survey;
}

}  // namespace crkfr::app::detail
