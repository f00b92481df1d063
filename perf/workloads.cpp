#include "workloads.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace crkfr::perf {
namespace {

using Values = std::vector<double>;
constexpr double pi = std::numbers::pi;

Values orszag_tang(const Point& x) {
  const double field = 1 / std::sqrt(4 * pi);
  const double along_x = -std::sin(2 * pi * x[1]);
  return {25 / (36 * pi),
          along_x,
          std::sin(2 * pi * x[0]),
          0,
          5 / (12 * pi),
          field * along_x,
          field * std::sin(4 * pi * x[0]),
          0,
          0};
}

/// For MHD in two dimensions this is the Alfven wave; without a limiter the cost of a step does
/// not depend on the flow.
Values smooth(const std::string& equation, int dimension, double phase) {
  const double s = 0.1 * std::sin(phase);
  const double c = 0.1 * std::cos(phase);
  const double r = std::sqrt(0.5);
  if (equation == "glm_mhd") return {1, -r * s, r * s, c, 0.1, r - r * s, r + r * s, c, 0};
  if (equation == "multi_ion_mhd") return {1, s, c, 1 + s, s, c, 0.1, 1, 1 + c, c, 0.1, s, 0.5, 0};
  if (equation == "ten_moment" || equation == "shear_shallow_water") {
    return {1 + s, 0.5, c, 1, s, 1};
  }
  if (equation == "shallow_water") return {1 + s, 0.5, c};
  if (equation == "two_phase") return {0.5 + s, 1 + c, s, c, 1, 1 + s, c, 0.1, 1 + c};
  if (equation == "jin_xin") return {1 + s, (1 + s) * (1 + s) / 2};
  if (equation == "advection") return {s};
  Values gas(dimension + 2, 1);
  gas[0] += s;
  if (equation == "reactive_euler") gas.push_back(0.5 + c);
  return gas;
}

}  // namespace

std::string Workload::name() const {
  return equation + "/" + std::to_string(dimension) + "d/elements:" + std::to_string(elements) +
         "/degree:" + std::to_string(degree) + "/" + variant + "/" + (limited ? "blend" : "none") +
         "/" + flow;
}

Workload Workload::small() const {
  Workload result = *this;
  // Odd, so that the last team or batch is only partly filled.
  result.elements = std::array{101, 9, 5}.at(dimension - 1);
  return result;
}

app::Problem Workload::problem() const {
  const double side = flow == "orszag_tang" ? 1 : std::sqrt(dimension);
  app::Problem result{
      Mesh(std::vector(dimension, Axis::uniform(0, side, elements).periodic())),
      {.degree = degree, .limiter = {.kind = limited ? LimiterKind::blend : LimiterKind::none}},
      {},
      {},
      {}};
  if (flow == "explicit" || flow == "implicit") {
    // Every stage of this pair has a flux and a solve, so the two differ by the solves alone.
    const Tableau pair = Tableau::named("ssp332");
    result.settings.tableau =
        flow == "implicit" ? pair : Tableau("explicit ssp332", pair.explicit_part());
    result.coefficients.evaluate = [](const Point&, double, std::span<double> gradient) {
      std::ranges::fill(gradient, 1);
    };
  }
  return result;
}

app::ParameterValues Workload::parameters(const app::EquationEntry& entry) const {
  app::ParameterValues values;
  if (flow == "explicit" || flow == "implicit") {
    // Mild enough for the explicit run to be stable.
    values = {{"eps", {0.1}}, {"A", {1}}, {"T_A", {1}}, {"q0", {1}}, {"W", {}}, {"C_ion", {10}}};
    values.insert({{"drag", {1}}, {"pressure_relaxation", {0.1}}});
  }
  for (const app::Parameter& parameter : entry.parameters) {
    values.emplace(parameter.name, parameter.fallback);
  }
  return values;
}

app::FieldFunction Workload::initial(double noise) const {
  return {[*this, noise](const Point& x, double, std::span<double> primitive) {
    const Values w =
        flow == "orszag_tang"
            ? orszag_tang(x)
            : smooth(equation, dimension, 2 * pi * (x[0] + x[1] + x[2]) / std::sqrt(dimension));
    for (std::size_t v = 0; v < w.size(); ++v) {
      primitive[v] = w[v] + noise * std::sin(static_cast<double>(v + 1) *
                                             (1 + 31 * x[0] + 57 * x[1] + 83 * x[2]));
    }
  }};
}

std::vector<Workload> workloads(double scale) {
  std::vector<Workload> all;
  // 128^2 and 16^3 elements have the same number of points, and so do 512^2 and 40^3, nearly.
  for (const Workload& base :
       {Workload{"glm_mhd", 2, 128}, Workload{"euler", 3, 16}, Workload{"glm_mhd", 3, 16}}) {
    const auto vary = [&]() -> Workload& { return all.emplace_back(base); };
    vary();
    vary().variant = "one_lane";
    vary().variant = "float";
    vary().limited = true;
    vary().elements = base.dimension == 2 ? 512 : 40;
  }
  // Smaller, because it has to be run to its starting time first.
  all.push_back({.equation = "glm_mhd", .elements = 64});
  all.push_back({.equation = "glm_mhd", .elements = 64, .limited = true, .flow = "orszag_tang"});
  for (const int degree : {1, 2, 4, 5}) all.push_back({.equation = "glm_mhd", .degree = degree});
  for (const char* equation : {"advection", "euler", "ten_moment", "shear_shallow_water",
                               "shallow_water", "multi_ion_mhd", "two_phase"}) {
    all.push_back({equation});
  }
  all.push_back({"euler", 1, 65536});
  for (const char* flow : {"explicit", "implicit"}) {
    all.push_back({.equation = "jin_xin", .dimension = 1, .elements = 65536, .flow = flow});
    for (const char* equation : {"reactive_euler", "ten_moment", "multi_ion_mhd", "two_phase"}) {
      all.push_back({.equation = equation, .elements = 64, .flow = flow});
    }
  }
  for (Workload& workload : all) {
    workload.elements = std::max(2, static_cast<int>(std::lround(scale * workload.elements)));
  }
  return all;
}

}  // namespace crkfr::perf
