#include "trial.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

namespace crkfr::test {
namespace {

/// Calls visit(element, point, position, volume) for a tensor-product rule in each element.
template <class Visit>
void each_point(const app::Simulation& simulation, const Quadrature& rule, const Visit& visit) {
  const Mesh& mesh = simulation.partition().mesh();
  const auto count = static_cast<int>(rule.nodes.size());
  const auto points = static_cast<int>(std::pow(count, mesh.dimension()));
  int element = 0;
  for (const std::int64_t id : simulation.partition().elements()) {
    const ElementIndex index = mesh.index(id);
    for (int point = 0; point < points; ++point) {
      Point x{};
      double volume = 1;
      for (int d = 0, rest = point; d < mesh.dimension(); ++d, rest /= count) {
        const Axis& axis = mesh.axis(d);
        x[d] = axis.edge(index[d]) + rule.nodes[rest % count] * axis.width(index[d]);
        volume *= rule.weights[rest % count] * axis.width(index[d]) / (axis.upper() - axis.lower());
      }
      visit(element, point, x, volume);
    }
    ++element;
  }
}

Quadrature own_rule(const app::Simulation& simulation) {
  return quadrature(simulation.settings().points, simulation.settings().degree + 1);
}

std::size_t elements(const app::Simulation& simulation) {
  const Leaves* leaves = simulation.leaves();
  return leaves != nullptr ? leaves->own.size() : simulation.partition().elements().size();
}

std::size_t nodes(const app::Simulation& simulation) {
  return static_cast<std::size_t>(
      std::pow(simulation.settings().degree + 1, simulation.partition().mesh().dimension()));
}

}  // namespace

Mesh cube(int dimension, double lower, double upper, int elements, bool periodic) {
  return Mesh(std::vector(dimension, Axis::uniform(lower, upper, elements).periodic(periodic)));
}

app::FieldFunction field(const Function& function, bool depends_on_time) {
  return {[function](const Point& x, double time, std::span<double> values) {
            std::ranges::copy(function(x, time), values.begin());
          },
          depends_on_time};
}

app::BoundaryFunction boundary(BoundaryKind kind) {
  return {[kind](const Point&, double, std::span<double>) { return kind; }, false};
}

app::BoundaryFunction dirichlet(const Function& primitive) {
  return {[given = field(primitive)](const Point& x, double time, std::span<double> values) {
            given.evaluate(x, time, values);
            return BoundaryKind::dirichlet;
          },
          true};
}

Trial::Trial(std::string equation, Mesh mesh, Function primitive, app::ParameterValues parameters)
    : equation(std::move(equation)),
      parameters(std::move(parameters)),
      problem{std::move(mesh), {.limiter = {.kind = LimiterKind::none}}, {}, {}, {}},
      primitive(std::move(primitive)) {}

Trial& Trial::scheme(int degree, Points points, const std::string& tableau) {
  settings().degree = degree;
  settings().points = points;
  if (!tableau.empty()) settings().tableau = Tableau::named(tableau);
  return *this;
}

Trial& Trial::limited(LimiterKind kind) {
  settings().limiter.kind = kind;
  return *this;
}

Trial& Trial::sides(const app::BoundaryFunction& on_all) {
  problem.boundaries.fill(on_all);
  return *this;
}

std::unique_ptr<app::Simulation> Trial::start() const {
  static const auto entries = app::built_in_equations();
  for (const app::EquationEntry& entry : build ? std::vector{*build} : entries) {
    if (entry.name != equation || entry.dimension != problem.mesh.dimension()) continue;
    app::ParameterValues values = parameters;
    for (const app::Parameter& parameter : entry.parameters) {
      values.emplace(parameter.name, parameter.fallback);
    }
    auto simulation =
        (problem.curved_mesh ? entry.create_curved : entry.create)(values, problem, nullptr);
    if (problem.refinement) simulation->set_forest(make_forest(problem), *problem.refinement);
    simulation->sample(field(primitive));
    simulation->start();
    return simulation;
  }
  throw std::invalid_argument(equation + " was not compiled in");
}

std::unique_ptr<app::Simulation> Trial::run(double end) const {
  auto simulation = start();
  while (simulation->progress().time < end) simulation->step(end);
  return simulation;
}

Norms Trial::norms(const app::Simulation& simulation, int variable, const Quadrature& rule) const {
  const Values u = conserved(simulation, variable);
  const Quadrature own = own_rule(simulation);
  std::vector<Values> basis;
  for (const double x : rule.nodes) basis.push_back(lagrange_values(own.nodes, x));
  const std::size_t count = nodes(simulation);

  Norms result;
  each_point(simulation, rule, [&](int element, std::size_t point, const Point& x, double volume) {
    double value = 0;
    for (std::size_t node = 0; node < count; ++node) {
      double weight = 1;
      for (std::size_t stride = 1, rest = point, d = 0; d < 1U * problem.mesh.dimension();
           ++d, stride *= own.nodes.size(), rest /= basis.size()) {
        weight *= basis[rest % basis.size()][node / stride % own.nodes.size()];
      }
      value += weight * u[element * count + node];
    }
    Values exact = primitive(x, simulation.progress().time);
    simulation.to_conserved(Values(exact), exact);
    result.l1 += volume * std::abs(value - exact[variable]);
    result.l2 += volume * std::pow(value - exact[variable], 2);
    result.energy += volume * value * value;
  });
  result.l2 = std::sqrt(result.l2);
  return result;
}

double Trial::error(const app::Simulation& simulation, int variable) const {
  return norms(simulation, variable, quadrature(Points::gauss, problem.settings.degree + 2)).l2;
}

Values conserved(const app::Simulation& simulation, int variable) {
  Values values(elements(simulation) * nodes(simulation));
  simulation.read_conserved(variable, values);
  return values;
}

Values primitives(const app::Simulation& simulation, int variable) {
  Values values(elements(simulation) * nodes(simulation));
  simulation.read_primitive(variable, values);
  return values;
}

std::vector<Point> positions(const app::Simulation& simulation) {
  std::vector<Point> all;
  each_point(simulation, own_rule(simulation),
             [&](int, int, const Point& x, double) { all.push_back(x); });
  return all;
}

double total(const app::Simulation& simulation, int variable) {
  const Values u = conserved(simulation, variable);
  long double sum = 0;
  std::size_t i = 0;
  each_point(simulation, own_rule(simulation),
             [&](int, int, const Point&, double volume) { sum += volume * u[i++]; });
  return static_cast<double>(sum);
}

double largest_difference(const Values& a, const Values& b) {
  double largest = a.size() == b.size() && !a.empty() ? 0 : HUGE_VAL;
  for (std::size_t i = 0; i < std::min(a.size(), b.size()); ++i) {
    const double difference = std::abs(a[i] - b[i]);
    largest = std::isnan(difference) ? HUGE_VAL : std::max(largest, difference);
  }
  return largest;
}

double order(const std::function<Trial(int)>& make, int elements, double end, int variable) {
  const auto error = [&](const Trial& trial) { return trial.error(*trial.run(end), variable); };
  return std::log2(error(make(elements)) / error(make(2 * elements)));
}

Trial alfven_wave(int dimension, int elements) {
  // The wave runs against the unit diagonal n; e1 and e2 span the plane across it.
  const double root = std::sqrt(dimension);
  const Point n{1 / root, dimension > 1 ? 1 / root : 0, dimension > 2 ? 1 / root : 0};
  const double planar = std::hypot(n[0], n[1]);
  const Point e1{-n[1] / planar, n[0] / planar, 0};
  const Point e2{-n[2] * e1[1], n[2] * e1[0], planar};
  return {"glm_mhd", cube(dimension, 0, root, elements), [=](const Point& x, double t) {
            const double phase = 2 * pi * ((x[0] + x[1] + x[2]) / root + t);
            Values w{1, 0, 0, 0, 0.1, 0, 0, 0, 0};
            for (int i = 0; i < 3; ++i) {
              w[1 + i] = 0.1 * (std::sin(phase) * e1[i] + std::cos(phase) * e2[i]);
              w[5 + i] = w[1 + i] + n[i];
            }
            return w;
          }};
}

Trial shear_shallow_water_wave(int dimension, int elements, bool along_x_only) {
  const double y = dimension == 1 || along_x_only ? 0 : 1;
  const double v = 1 / (1 + y);
  const auto phase = [y](const Point& x, double t) { return 2 * pi * (x[0] + y * x[1] - t); };
  Trial trial("shear_shallow_water", cube(dimension, -0.5, 0.5, elements),
              [=](const Point& x, double t) {
                return Values{2 + std::sin(phase(x, t)), v, y * v, 1, 0, 1};
              });
  trial.problem.forcing = field([=](const Point& x, double t) {
    const double a = 2 * pi * std::cos(phase(x, t)) * (1 + 9.81 * (2 + std::sin(phase(x, t))));
    return Values{0, a, y * a, v * a, y * v * a, y * v * a};
  });
  return trial;
}

Trial multi_ion_wave(int elements, double field_sign) {
  const auto phase = [](const Point& x, double t) { return pi * (x[0] + x[1] - t); };
  Trial trial(
      "multi_ion_mhd", cube(2, -1, 1, elements),
      [=](const Point& x, double t) {
        const double q = 0.1 * std::sin(phase(x, t));
        const double b = field_sign * (2 + q);
        Values w{b / 4, -b / 4, b / 10};
        for (const auto& [k, gamma] : {std::pair{1 + 0.4 * q, 2}, std::pair{1 + 0.6 * q, 4}}) {
          const double thermal = 2 * k * k + k - 2.01 * k / 2 - 0.135 * (2 + q) * (2 + q) / 2;
          w.insert(w.end(), {k, 1, 1, 0.1, (gamma - 1) * thermal});
        }
        w.push_back(0);
        return w;
      },
      {{"gamma", {2, 4}}, {"charge_to_mass", {2, 1}}, {"electron_pressure_fraction", {0.2}}});
  trial.problem.forcing = field([=](const Point& x, double t) {
    const double q = 0.1 * std::sin(phase(x, t));
    const auto ratio = [q](double a, double b, double c, double d) {
      return ((a * q + b) * q + c) / (d * (7 * q + 15));
    };
    const double m1 = ratio(38055, 185541, 220190, 5000);
    const double m2 = ratio(76155, 295306, 284435, 2500);
    Values s{field_sign / 4,
             -field_sign / 4,
             field_sign / 10,
             0.4,
             m1,
             m1,
             0.04,
             ratio(49255, 230541, 265190, 2500),
             0.6,
             m2,
             m2,
             0.06,
             ratio(88755, 338056, 318185, 1250),
             0};
    for (double& value : s) value *= 0.1 * pi * std::cos(phase(x, t));
    return s;
  });
  return trial;
}

Trial relaxed_burgers(int elements, double eps) {
  return {"jin_xin",
          cube(1, -1, 1, elements),
          [](const Point& x, double t) {
            double u = 2;
            for (int i = 0; i < 400; ++i) u = 2 + std::sin(pi * (x[0] - u * t - 0.7));
            return Values{u, u * u / 2};
          },
          {{"a", {3}}, {"eps", {eps}}}};
}

}  // namespace crkfr::test
