#pragma once

#include <crkfr/core/quadrature.hpp>
#include <crkfr/core/tableau.hpp>

#include <limits>
#include <optional>
#include <vector>

namespace crkfr {

inline constexpr int max_degree = 5;

/// How an element obtains the time-averaged flux at its faces.
enum class FaceFlux {
  evaluate,     ///< the flux of each stage's trace
  extrapolate,  ///< the trace of the nodal flux
};

enum class LimiterKind {
  none,
  blend,    ///< subcell blending by the smoothness indicator, and admissibility limiting
  subcell,  ///< the subcell scheme alone: alpha = 1
};

/// The finite-volume scheme on the subcells.
enum class Reconstruction {
  /// Constant states and the Rusanov flux.
  first_order,
  /// Limited slopes of the conserved variables.
  muscl_hancock,
  /// Limited slopes of the primitive ones, the equation's Riemann solver, and an indicator to suit.
  sharp,
};

/// What lies beyond a side of the domain that is not periodic.
enum class BoundaryKind {
  outflow,      ///< the boundary element's own mean: first order there, and never drifts
  extrapolate,  ///< a copy of the trace: full order, if every wave leaves
  wall,         ///< the mirror image
  dirichlet,    ///< a given state
  outlet,       ///< lets waves leave, and holds a given far pressure
};

/// Stands in `Limiter::indicator_variables` for the equation's own indicator.
inline constexpr int equation_indicator = -1;

struct Limiter {
  LimiterKind kind = LimiterKind::blend;
  double alpha_max = 1;
  Reconstruction reconstruction = Reconstruction::sharp;
  /// Conserved variables by number, or `equation_indicator`. The roughest one sets alpha.
  std::vector<int> indicator_variables{equation_indicator};
  /// Gives each element at least half the alpha of its face neighbours; with `sharp`, of those that
  /// hold a strong jump.
  bool smooth_neighbours = true;
};

struct Settings {
  int degree = 3;
  Points points = Points::gauss;
  /// By default the usual explicit method for the degree, or an L-stable pair for a stiff source.
  std::optional<Tableau> tableau{};
  FaceFlux face_flux = FaceFlux::evaluate;
  /// By default `stable_cfl`.
  std::optional<double> cfl{};
  double cfl_safety = 0.9;
  double max_dt = std::numeric_limits<double>::infinity();
  Limiter limiter{};
  /// How often one step may be redone before the run fails.
  int max_rejections = 12;
  /// Threads per team where the lane width is one; 0 chooses. Results do not depend on it.
  int team_size = 0;
  /// How a face obtains a g that is not linear. Evaluating it at the traces costs an order.
  FaceFlux face_g = FaceFlux::extrapolate;
};

/// The largest linearly stable value of dt * sum_d speed_d / width_d.
double stable_cfl(const Tableau& tableau, int degree, Points points, int dimension, bool stiff);

/// The settings in force, with `tableau` and `cfl` filled in.
/// Throws std::invalid_argument, naming the setting, for a value out of range.
Settings resolved(Settings settings, int dimension, bool stiff);

}  // namespace crkfr
