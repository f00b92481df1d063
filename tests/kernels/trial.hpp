#pragma once

// Most tests of the scheme drive the solvers that the command already has, which compiles no
// kernel a second time.

#include <crkfr/app/equation_entry.hpp>

#include <functional>
#include <memory>
#include <numbers>
#include <optional>
#include <string>
#include <vector>

namespace crkfr::test {

inline constexpr double pi = std::numbers::pi;

using Values = std::vector<double>;
using Function = std::function<Values(const Point& x, double time)>;

Mesh cube(int dimension, double lower, double upper, int elements, bool periodic = true);

app::FieldFunction field(const Function& function, bool depends_on_time = true);
app::BoundaryFunction boundary(BoundaryKind kind);
app::BoundaryFunction dirichlet(const Function& primitive);

struct Norms {
  double l1 = 0;
  double l2 = 0;
  double energy = 0;
};

/// A problem to vary. It has no limiter unless a test gives it one.
struct Trial {
  Trial(std::string equation, Mesh mesh, Function primitive, app::ParameterValues parameters = {});

  Settings& settings() { return problem.settings; }
  Trial& scheme(int degree, Points points, const std::string& tableau = {});
  Trial& limited(LimiterKind kind = LimiterKind::blend);
  Trial& sides(const app::BoundaryFunction& on_all);

  [[nodiscard]] std::unique_ptr<app::Simulation> start() const;
  [[nodiscard]] std::unique_ptr<app::Simulation> run(double end) const;
  /// The L2 distance of a conserved variable from `primitive` at the simulation's time.
  [[nodiscard]] double error(const app::Simulation& simulation, int variable = 0) const;
  /// Norms of that distance, sampled at `nodes` along each axis with `weights`.
  [[nodiscard]] Norms norms(const app::Simulation& simulation, int variable,
                            const Quadrature& rule) const;

  std::string equation;
  /// Another build of the equation than the command's.
  std::optional<app::EquationEntry> build;
  app::ParameterValues parameters;
  app::Problem problem;
  /// The initial data, and the exact solution where there is one.
  Function primitive;
  /// For `problem.refinement`.
  std::function<std::shared_ptr<Forest>(const app::Problem&)> make_forest;
};

Values conserved(const app::Simulation& simulation, int variable);
Values primitives(const app::Simulation& simulation, int variable);
std::vector<Point> positions(const app::Simulation& simulation);
double total(const app::Simulation& simulation, int variable);
double largest_difference(const Values& a, const Values& b);

/// The order between `make(elements)` and `make(2 * elements)`.
double order(const std::function<Trial(int elements)>& make, int elements, double end,
             int variable = 0);

// Smooth problems with exact solutions.
Trial alfven_wave(int dimension, int elements);
Trial shear_shallow_water_wave(int dimension, int elements, bool along_x_only = false);
Trial multi_ion_wave(int elements, double field_sign = 1);
Trial relaxed_burgers(int elements, double eps);

}  // namespace crkfr::test
