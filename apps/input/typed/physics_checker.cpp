#include "input/curved/survey.hpp"
#include "input/typed/physics.hpp"
#include "input/typed/spectrum.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

namespace crkfr::app::detail {
namespace {

double largest_size(const std::vector<double>& values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  return largest;
}

/// Some formulas, ready to be tried.
class Trial {
 public:
  Trial(const PhysicsChecker& checker, const Terms& terms)
      : checker_(checker), terms_(terms), tape_(checker.graph.tape(terms.ids)) {}

  [[nodiscard]] const Tape& tape() const { return tape_; }

  [[nodiscard]] std::string message(std::size_t i, const Point& x, const std::string& what) const {
    const Node& node = terms_.sources[i];
    return node.message(fmt::format("{}{}, for the initial data at {}",
                                    node.text.empty() ? "" : "in " + in_quotes(node.text) + ": ",
                                    what, checker_.points.position(x)));
  }

  [[noreturn]] void refuse(std::size_t i, const Point& x, const std::string& why) const {
    throw InputError(message(i, x, why));
  }

  /// Refuses a value that is not finite.
  [[nodiscard]] std::vector<double> values(const Arguments& at) const {
    std::vector<double> values = tape_.evaluate(at);
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (!std::isfinite(values[i])) refuse(i, at.x, "not finite");
    }
    return values;
  }

 private:
  const PhysicsChecker& checker_;
  const Terms& terms_;
  Tape tape_;
};

void check_conversions(const PhysicsChecker& checker, const CustomEquation& equation) {
  const Trial there(checker, equation.to_conserved);
  const Trial back(checker, equation.to_primitive);
  const Trial scales(checker, equation.scales);
  for (const Sample& sample : checker.samples) {
    const Arguments primitive{.x = sample.x, .variables = sample.primitive};
    std::ignore = there.values(primitive);
    std::ignore = scales.values(primitive);
    const std::vector<double> again = back.values(sample.arguments());
    std::vector<double> round_off(again.size());
    for (int v = 0; v < std::ssize(again); ++v) {
      const std::vector<double> slopes = back.tape().slopes(sample.arguments(), v);
      for (std::size_t i = 0; i < again.size(); ++i) {
        round_off[i] += 1e-12 * std::abs(slopes[i] * sample.conserved[v]);
      }
    }
    for (std::size_t i = 0; i < again.size(); ++i) {
      const double given = sample.primitive[i];
      if (!(std::abs(again[i] - given) > 1e-9 * std::abs(given) + round_off[i] &&
            std::abs(again[i] - given) > 1e-14 * largest_size(sample.primitive))) {
        continue;
      }
      back.refuse(i, sample.x,
                  fmt::format("equation.conserved is not the inverse of this: {} = {:.10g} comes "
                              "back as {:.10g}",
                              equation.primitive[i], given, again[i]));
    }
  }
}

void check_positive(const PhysicsChecker& checker, const CustomEquation& equation) {
  const Trial positive(checker, equation.positive);
  for (const Sample& sample : checker.samples) {
    const std::vector<double> values = positive.values(sample.arguments());
    for (std::size_t k = 0; k < values.size(); ++k) {
      if (values[k] > 0) continue;
      positive.refuse(k, sample.x, fmt::format("must be positive, but is {:g}", values[k]));
    }
  }
}

/// Compares the wave speed with the eigenvalues of df/du + B dg/du.
void check_waves(const PhysicsChecker& checker, const CustomEquation& equation, std::size_t d) {
  constexpr double tolerance = 0.01;
  const CustomEquation::Direction& axis = equation.axes[d];
  const Trial flux(checker, axis.flux);
  const Trial product(checker, axis.product);
  const Trial speeds(checker, equation.wave_speeds);
  const Tape differentiated = checker.graph.tape(axis.differentiated);
  const std::vector<double> no_changes(axis.differentiated.size());
  bool has_warned = false;
  for (const Sample& sample : checker.samples) {
    Arguments at = sample.arguments();
    at.changes = no_changes;
    std::ignore = flux.values(at);
    std::ignore = product.values(at);
    std::vector<double> jacobian;
    for (int v = 0; v < std::ssize(sample.conserved); ++v) {
      const std::vector<double> changes = differentiated.slopes(at, v);
      at.changes = changes;
      const std::vector<double> extra = product.tape().evaluate(at);
      std::vector<double> column = flux.tape().slopes(at, v);
      for (std::size_t i = 0; i < extra.size(); ++i) column[i] += extra[i];
      jacobian.insert(jacobian.end(), column.begin(), column.end());
    }
    const Spectrum spectrum = spectrum_of(jacobian);
    const double speed = speeds.values(sample.arguments())[d];
    if (speed < (1 - tolerance) * spectrum.radius) {
      speeds.refuse(d, sample.x,
                    fmt::format("this is {:.4g}, but the fastest wave (the spectral radius of the "
                                "Jacobian) has the speed {:.4g}",
                                speed, spectrum.radius));
    }
    if (spectrum.largest_imaginary_part > tolerance * speed && !std::exchange(has_warned, true)) {
      checker.warnings.push_back(speeds.message(
          d, sample.x,
          fmt::format("the system is not hyperbolic, so check the signs in its flux: a wave's "
                      "speed has the imaginary part {:.3g}",
                      spectrum.largest_imaginary_part)));
    }
  }
}

/// At a wall, the flux of a variable that keeps its sign must reverse, and the other way round.
void check_wall(const PhysicsChecker& checker, const CustomEquation& equation, std::size_t d) {
  const CustomEquation::Direction& axis = equation.axes[d];
  const Trial flux(checker, axis.flux);
  for (const Sample& sample : checker.samples) {
    std::vector<double> mirrored = sample.conserved;
    for (const int v : axis.flips) mirrored[v] = -sample.conserved[v];
    const std::vector<double> inside = flux.values(sample.arguments());
    const std::vector<double> outside =
        flux.tape().evaluate({.x = sample.x, .variables = mirrored});
    for (int v = 0; v < std::ssize(inside); ++v) {
      const double expected = std::ranges::count(axis.flips, v) > 0 ? inside[v] : -inside[v];
      if (std::abs(outside[v] - expected) <= 1e-9 * largest_size(inside)) continue;
      checker.warnings.push_back(
          flux.message(v, sample.x,
                       fmt::format("with the variables of equation.walls, a wall across {} is no "
                                   "plane of symmetry of this flux",
                                   axis_names[d])));
      return;
    }
  }
}

}  // namespace

std::vector<Sample> sample_initial_data(const Field& initial, const EquationInfo& equation,
                                        const FormulaChecker& checker) {
  constexpr std::size_t spread = 100;
  std::vector<Sample> all;
  if (!initial.function.evaluate) return all;
  checker.for_each_point([&](const Point& x) {
    all.push_back({x, std::vector<double>(equation.primitive.size()), {}});
    initial.function.evaluate(x, 0, all.back().primitive);
  });

  std::vector<Sample> samples;
  for (std::size_t v = 0; v < equation.primitive.size() && !all.empty(); ++v) {
    const auto value = [v](const Sample& sample) { return sample.primitive[v]; };
    samples.push_back(*std::ranges::min_element(all, {}, value));
    samples.push_back(*std::ranges::max_element(all, {}, value));
  }
  // An odd stride does not stay in one column of the mesh.
  for (std::size_t i = 0; i < all.size(); i += (all.size() / spread) | 1U)
    samples.push_back(all[i]);
  for (Sample& sample : samples) sample.conserved = equation.to_conserved(sample.primitive);
  return samples;
}

double first_step(const std::vector<Sample>& samples, const EquationInfo& equation,
                  const Problem& problem) {
  const std::size_t coefficients = problem.coefficients.evaluate ? equation.coefficients : 0;
  const Point widths = narrowest_widths(problem);
  double fastest = 0;
  for (const Sample& sample : samples) {
    std::vector<double> state = sample.conserved;
    state.resize(state.size() + equation.coefficients);
    if (coefficients > 0) {
      problem.coefficients.evaluate(sample.x, 0, std::span(state).last(coefficients));
    }
    double rate = 0;
    for (int d = 0; d < problem.mesh.dimension(); ++d) {
      rate += equation.wave_speed(d, state) / widths[d];
    }
    fastest = std::max(fastest, rate);
  }
  if (problem.refinement) fastest = std::ldexp(fastest, problem.refinement->levels);
  const Settings& settings = problem.settings;
  return std::min(settings.max_dt, settings.cfl_safety * settings.cfl.value_or(1) / fastest);
}

void PhysicsChecker::require_finite(const Terms& terms) const {
  const Trial trial(*this, terms);
  for (const Sample& sample : samples) std::ignore = trial.values(sample.arguments());
}

void PhysicsChecker::check(const CustomEquation& equation) const {
  check_conversions(*this, equation);
  check_positive(*this, equation);
  for (std::size_t d = 0; d < equation.axes.size(); ++d) {
    check_waves(*this, equation, d);
    if (equation.walls) check_wall(*this, equation, d);
  }
}

void PhysicsChecker::check(const Source& source, const EquationInfo& equation,
                           const Settings& settings, double step) const {
  const Trial trial(*this, source.terms);
  double fastest = 0;
  for (const Sample& sample : samples) {
    const std::vector<double> rates = trial.values(sample.arguments());
    std::vector<double> jacobian;
    for (std::size_t v = 0; v < rates.size(); ++v) {
      std::vector<double> moved = sample.conserved;
      const double nudge = 1e-7 * (moved[v] != 0 ? moved[v] : largest_size(moved)) + 1e-100;
      moved[v] += nudge;
      const std::vector<double> primitive = equation.to_primitive(moved);
      const std::vector<double> other =
          trial.tape().evaluate({.x = sample.x, .variables = moved, .primitive = primitive});
      for (std::size_t i = 0; i < rates.size(); ++i)
        jacobian.push_back((other[i] - rates[i]) / nudge);
    }
    fastest = std::max(fastest, spectrum_of(jacobian).radius);
  }
  const bool is_implicit = settings.tableau && settings.tableau->is_implicit();
  if (!is_implicit && fastest * step > 2) {
    warnings.push_back(source.section.message(fmt::format(
        "it acts within a time of {:.3g}, and so cuts explicit steps to far below the {:.3g} "
        "that the waves allow; {}",
        1 / fastest, step, source.is_stiff ? "choose an IMEX tableau" : "set stiff = true")));
  }
}

}  // namespace crkfr::app::detail
