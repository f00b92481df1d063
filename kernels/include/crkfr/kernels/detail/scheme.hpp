#pragma once

#include <crkfr/core/detail/curved_grid.hpp>
#include <crkfr/core/detail/team.hpp>
#include <crkfr/kernels/detail/faces/sides.hpp>
#include <crkfr/kernels/detail/model.hpp>

#include <cstdint>
#include <type_traits>

namespace crkfr::detail {

/// The run-time choices of a step.
struct Options {
  bool evaluates_face_flux;
  bool has_inner_nodes_only;
  bool limited;
  bool subcells_only;
  /// Whether the subcells have slopes in this step, which they lose if it keeps failing.
  bool reconstructs;
  bool is_sharp;
  bool extrapolates_g;
  bool smooths_alpha;
  /// Set when a step is redone: every element gets a subcell update and the positivity limiters.
  bool all_at_risk;
  /// Set for initial data, which have to keep best-effort constraints too.
  bool tolerates_nothing;
  bool has_source;
  bool is_implicit;
  /// Whether this step looks for reaction zones that are too thin.
  bool probes_reaction;
  /// The first so many variables make up `amplitude`.
  int amplitude_variables;
  int stages;
  int team_size;
  /// Bit 0 is the equation's indicator, bit v + 1 is variable v.
  std::uint64_t indicator_bits;
  double indicator_threshold;
  double alpha_max;
  double amplitude;

  [[nodiscard]] CRKFR_FUNCTION bool solves() const { return has_source && is_implicit; }
};

/// Whether an equation's kernels can be held to few registers without spilling them: it is no
/// larger than MHD, has no source to solve for, and no metric terms.
template <class Eq>
inline constexpr bool is_light =
    Model<Eq>::state_size + Model<Eq>::g_size <= 11 && !has_source<Eq> && !is_curved<Eq>;

template <class Eq, class Target>
using GridFor = std::conditional_t<is_curved<Eq>, CurvedGrid<Eq::dimension, Target>,
                                   Grid<Eq::dimension, Target>>;

/// The constants of a step, which every kernel takes.
template <class Eq, class Target>
struct Scheme {
  /// With this step's parameters, such as a cleaning speed.
  Model<Eq> model;
  /// As the user gave it. The step size comes from this one.
  Model<Eq> given_model;
  GridFor<Eq, Target> grid;
  Options options;
  Sides sides{};
};

}  // namespace crkfr::detail
