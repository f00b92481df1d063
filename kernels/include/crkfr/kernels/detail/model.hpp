#pragma once

#include <crkfr/core/equation_types.hpp>
#include <crkfr/core/vec.hpp>
#include <crkfr/kernels/curved.hpp>
#include <crkfr/kernels/detail/equation_sizes.hpp>
#include <crkfr/kernels/detail/frame.hpp>
#include <crkfr/kernels/equation.hpp>

#include <string>
#include <utility>
#include <vector>

namespace crkfr::detail {

/// An equation with every optional member filled in. Kernels see equations only through it.
///
/// A direction is an axis, or on a curved mesh a normal of any length. Fluxes and speeds along a
/// normal grow with its length. g does not: it is then that of every axis in turn.
template <class Eq>
struct Model {
  static constexpr int dimension = Eq::dimension;
  static constexpr int variables = Eq::variables;
  /// The last variables, which `to_conserved` derives from the others at the start of a run.
  static constexpr int auxiliaries = auxiliary_count<Eq>();
  /// The last variables, each of which is the first one times a mass fraction.
  static constexpr int fraction_count = detail::fraction_count<Eq>();
  static constexpr int gravity_size = offers_acceleration_source<Eq> ? dimension : 0;
  static constexpr int coefficient_count = detail::coefficient_count<Eq>();
  /// A state is the variables followed by the coefficients.
  static constexpr int state_size = variables + coefficient_count;
  static constexpr int named_constraints = decltype(constraint_list<Eq>())::size;
  /// The limiters also keep the equation's bounds, which are neither checked nor reported.
  static constexpr int constraint_count = named_constraints + bound_count<Eq>();
  static constexpr bool is_curved = detail::is_curved<Eq>;
  static constexpr int axis_g_size = g_count<Eq>();
  static constexpr int g_size = (is_curved ? dimension : 1) * axis_g_size;
  /// How many components of g a face has to take from the nodes.
  static constexpr int nonlinear_g_size = g_is_linear<Eq>() ? 0 : g_size;
  static constexpr bool solves_for_g = detail::solves_for_g<Eq>();
  static constexpr int flux_size = variables + g_size;
  /// With a bed, the first variable and the first constraint are a depth, which may be zero.
  static constexpr bool has_bed = has_bed_index<Eq>;
  static constexpr int bed = bed_position<Eq>();
  /// A face holds one flux for both sides, or over a bed one for each: see `Sill`.
  static constexpr int face_parts = has_bed ? 2 : 1;
  static constexpr int face_size = face_parts * flux_size;
  static constexpr int speed_parts =
      decltype(as_vec(std::declval<const Eq&>().wave_speed(0, Vec<Scalar, state_size>{})))::size;
  static constexpr unsigned concave_bits = constraint_bits<Eq>(&Constraint::concave);
  static constexpr unsigned nodes_only_bits =
      constraint_bits<Eq>(&Constraint::nodes_only) | (has_bed ? 1U : 0U);
  static constexpr unsigned best_effort_bits = constraint_bits<Eq>(&Constraint::best_effort);
  static constexpr unsigned at_traces_bits =
      constraint_bits<Eq>(&Constraint::at_traces) & ~nodes_only_bits;
  static constexpr unsigned scarce_bits = constraint_bits<Eq>(&Constraint::scarce);

  template <class T>
  using State = Vec<T, state_size>;
  template <class T>
  using Variables = Vec<T, variables>;
  /// f followed by g: what gets differentiated at the nodes, and what a face holds.
  template <class T>
  using Flux = Vec<T, flux_size>;

  template <class T>
  using Normal = Vec<T, dimension>;

  Eq equation;

  template <class T>
  CRKFR_FUNCTION Variables<T> f(int axis, const State<T>& u) const {
    return equation.flux(axis, u);
  }

  template <class T>
  CRKFR_FUNCTION Variables<T> f(const Normal<T>& n, const State<T>& u) const {
    Variables<T> total = n[0] * f(0, u);
    unrolled<dimension - 1>([&](int d) { add_scaled(total, n[d + 1], f(d + 1, u)); });
    return total;
  }

  template <class T>
  CRKFR_FUNCTION Vec<T, axis_g_size> g(int axis, const State<T>& u) const {
    if constexpr (g_size > 0) {
      return equation.differentiated(axis, u);
    } else {
      return {};
    }
  }

  template <class T>
  CRKFR_FUNCTION Vec<T, g_size> g(const Normal<T>& /*n*/, const State<T>& u) const {
    Vec<T, g_size> all{};
    unrolled<dimension>([&](int d) { all = replaced(all, g(d, u), d * axis_g_size); });
    return all;
  }

  template <class T, class Direction>
  CRKFR_FUNCTION Flux<T> flux(const Direction& direction, const State<T>& u) const {
    return join(f(direction, u), g(direction, u));
  }

  /// df + B(u) dg, for a derivative or a difference of the flux.
  template <class T>
  CRKFR_FUNCTION Variables<T> contract(int axis, const State<T>& u,
                                       const Vec<T, variables + axis_g_size>& change) const {
    if constexpr (g_size > 0) {
      return slice<variables>(change) +
             equation.nonconservative(axis, u, slice<axis_g_size>(change, variables));
    } else {
      return change;
    }
  }

  template <class T>
  CRKFR_FUNCTION Variables<T> contract(const Normal<T>& n, const State<T>& u,
                                       const Flux<T>& change) const {
    Variables<T> total = slice<variables>(change);
    unrolled<dimension>([&](int d) {
      const auto dg = slice<axis_g_size>(change, variables + d * axis_g_size);
      total = contract(d, u, join(total, n[d] * dg));
    });
    return total;
  }

  /// A face's flux as the side with state `own` sees it: f + B(own) (g - g(own)).
  template <class T, class Direction>
  CRKFR_FUNCTION Variables<T> seen_from(const Direction& direction, const State<T>& own,
                                        const Flux<T>& face) const {
    const auto jump = slice<g_size>(face, variables) - g(direction, own);
    return contract(direction, own, join(slice<variables>(face), jump));
  }

  /// Where the flux begins that a face holds for the side below it (0) or above it (1).
  static CRKFR_FUNCTION int part_for(int side) { return has_bed ? side * flux_size : 0; }

  template <class T>
  static CRKFR_FUNCTION Flux<T> flux_for(int side, const Vec<T, face_size>& face) {
    return along<face_parts>(side, [&](int s) { return slice<flux_size>(face, part_for(s)); });
  }

  /// The wave speed is the sum of these; a face takes the larger of its two sides part by part.
  template <class T>
  CRKFR_FUNCTION Vec<T, speed_parts> speeds(int axis, const State<T>& u) const {
    return as_vec(equation.wave_speed(axis, u));
  }

  template <class T>
  CRKFR_FUNCTION Vec<T, speed_parts> speeds(const Normal<T>& n, const State<T>& u) const {
    return speed_along(n, u, [&](int axis, const State<T>& v) { return speeds(axis, v); });
  }

  /// `speed(axis, state)` for a normal. Without `reflect` it is the sum over the axes, which is
  /// safe but shortens the step on oblique elements.
  template <class T, class Speed>
  CRKFR_FUNCTION auto speed_along(const Normal<T>& n, const State<T>& u, const Speed& speed) const {
    if constexpr (offers_reflect<Eq>) {
      const Frame<T, dimension> frame(n);
      return frame.length * speed(0, reflected(frame.mirror(), u));
    } else {
      auto total = abs(n[0]) * speed(0, u);
      unrolled<dimension - 1>([&](int d) { total = total + abs(n[d + 1]) * speed(d + 1, u); });
      return total;
    }
  }

  template <class T, class Direction>
  CRKFR_FUNCTION T drift_speed(const Direction& direction, const State<T>& u) const {
    if constexpr (is_curved) {
      return speed_along(
          direction, u, [&](int axis, const State<T>& v) { return equation.drift_speed(axis, v); });
    } else {
      return equation.drift_speed(direction, u);
    }
  }

  /// For an equation that has `reflect`: a state or a flux in the mirror normal to `n`.
  template <class T, int N>
  CRKFR_FUNCTION Vec<T, N> reflected(const Normal<T>& n, const Vec<T, N>& u) const {
    return replaced(u, equation.reflect(n, slice<variables>(u)));
  }
  template <class T, int N>
  CRKFR_FUNCTION Vec<T, N> into(const Frame<T, dimension>& frame, const Vec<T, N>& u) const {
    return frame.enter(u, [&](const Normal<T>& n, const Vec<T, N>& v) { return reflected(n, v); });
  }
  template <class T, int N>
  CRKFR_FUNCTION Vec<T, N> out_of(const Frame<T, dimension>& frame, const Vec<T, N>& u) const {
    return frame.leave(u, [&](const Normal<T>& n, const Vec<T, N>& v) { return reflected(n, v); });
  }

  /// `between(axis, below, above)` for a direction, per unit of its length: in its frame, or else
  /// as a mean over the axes. The result must not depend on the frame.
  template <class T, class Between>
  CRKFR_FUNCTION auto across(int axis, const State<T>& a, const State<T>& b,
                             const Between& between) const {
    return between(axis, a, b);
  }
  template <class T, class Between>
  CRKFR_FUNCTION auto across(const Normal<T>& n, const State<T>& a, const State<T>& b,
                             const Between& between) const {
    const Frame<T, dimension> frame(n);
    if constexpr (offers_reflect<Eq>) {
      return between(0, into(frame, a), into(frame, b));
    } else {
      decltype(between(0, a, b)) total{};
      unrolled<dimension>([&](int d) {
        const T& share = frame.unit[d];
        total =
            total + (share * share) * between(d, select(share < 0, b, a), select(share < 0, a, b));
      });
      return total;
    }
  }

  /// Between two states in primitive variables.
  template <class T, class Direction>
  CRKFR_FUNCTION T shock_strength(const Direction& direction, const State<T>& a,
                                  const State<T>& b) const {
    return across(direction, a, b, [&](int axis, const State<T>& below, const State<T>& above) {
      return equation.shock_strength(axis, below, above);
    });
  }

  template <class T>
  CRKFR_FUNCTION Vec<T, constraint_count> constraints(const State<T>& u) const {
    Vec<T, named_constraints> named{};
    if constexpr (named_constraints > 0) named = equation.constraints(u);
    if constexpr (offers_linear_bounds<Eq>) {
      return join(named, equation.linear_bounds(u));
    } else {
      return named;
    }
  }

  template <class T>
  static CRKFR_FUNCTION Vec<T, fraction_count> fractions(const State<T>& u) {
    return make_vec<fraction_count>(
        [&](int k) { return u[variables - fraction_count + k] / u[0]; });
  }

  /// The mass fractions and then their negatives, so that one minimum finds both extremes.
  template <class T>
  static CRKFR_FUNCTION Vec<T, 2 * fraction_count> signed_fractions(const State<T>& u) {
    return join(fractions(u), T(-1) * fractions(u));
  }

  static CRKFR_FUNCTION bool is_concave(int k) { return ((concave_bits >> k) & 1U) != 0; }
  static CRKFR_FUNCTION bool is_nodes_only(int k) { return ((nodes_only_bits >> k) & 1U) != 0; }
  static CRKFR_FUNCTION bool is_best_effort(int k) { return ((best_effort_bits >> k) & 1U) != 0; }

  static CRKFR_FUNCTION bool may_vanish(int k) { return has_bed && k == 0; }

  /// Whether constraint `k` holds at a value. NaN neither keeps nor breaks it.
  template <class T>
  static CRKFR_FUNCTION auto keeps(int k, const T& value) {
    return may_vanish(k) ? value >= 0 : value > 0;
  }
  template <class T>
  static CRKFR_FUNCTION auto breaks(int k, const T& value) {
    return may_vanish(k) ? value < 0 : value <= 0;
  }

  /// Whether a state is finite and keeps every constraint that it has to.
  template <class T>
  CRKFR_FUNCTION auto is_admissible(const State<T>& u) const {
    auto fine = is_finite(u);
    const auto values = constraints(u);
    unrolled<constraint_count>([&](int k) {
      if (!is_best_effort(k)) fine = fine && keeps(k, values[k]);
    });
    return fine;
  }

  template <class T>
  CRKFR_FUNCTION T indicator(const State<T>& u) const {
    if constexpr (has_indicator<Eq>) {
      return equation.indicator(u);
    } else {
      return u[0];
    }
  }

  /// The mirror image of a state or a flux in a wall across `axis`. Coefficients are even.
  template <class T, int N>
  CRKFR_FUNCTION Vec<T, N> mirrored(int axis, const Vec<T, N>& u,
                                    [[maybe_unused]] bool is_threaded = false) const {
    if constexpr (has_flips_at_threaded_wall<Eq>) {
      if (is_threaded) {
        return make_vec<N>([&](int v) {
          return v < variables && Eq::flips_at_threaded_wall(axis, v) ? -u[v] : u[v];
        });
      }
    }
    if constexpr (has_flips_at_wall<Eq>) {
      return make_vec<N>(
          [&](int v) { return v < variables && Eq::flips_at_wall(axis, v) ? -u[v] : u[v]; });
    } else {
      return u;
    }
  }

  /// The same in any wall. Without `reflect` it has to be normal to an axis.
  template <class T, int N>
  CRKFR_FUNCTION Vec<T, N> mirrored(const Normal<T>& n, const Vec<T, N>& u,
                                    bool is_threaded = false) const {
    if constexpr (offers_reflect<Eq>) {
      return is_threaded ? mirrored(0, u, true) : reflected(n, u);
    } else {
      const Bearing<T, dimension> bearing(n);
      Vec<T, N> image = u;
      unrolled<dimension>([&](int d) {
        image = select(abs(bearing.sense(d)) > 0, mirrored(d, u, is_threaded), image);
      });
      return image;
    }
  }

  template <class T>
  CRKFR_FUNCTION Variables<T> to_conserved(const Variables<T>& primitive) const {
    if constexpr (has_to_conserved<Eq>) {
      return equation.to_conserved(primitive);
    } else {
      return primitive;
    }
  }

  template <class T>
  CRKFR_FUNCTION Variables<T> to_primitive(const Variables<T>& u) const {
    if constexpr (has_to_primitive<Eq>) {
      return equation.to_primitive(u);
    } else {
      return u;
    }
  }

  /// A whole state in the variables that sharp subcells reconstruct. Auxiliary variables would not
  /// survive the way back, so an equation with those stays in the conserved ones.
  template <class T>
  CRKFR_FUNCTION State<T> primitive_state(const State<T>& u) const {
    return auxiliaries > 0 ? u : replaced(u, to_primitive(slice<variables>(u)));
  }

  template <class T>
  CRKFR_FUNCTION State<T> conserved_state(const State<T>& w) const {
    return auxiliaries > 0 ? w : replaced(w, to_conserved(slice<variables>(w)));
  }

  static std::vector<std::string> primitive_names() {
    if constexpr (has_primitive_names<Eq>) {
      return Eq::primitive_names();
    } else {
      return Eq::conserved_names();
    }
  }

  static std::vector<std::string> constraint_names() {
    std::vector<std::string> names(named_constraints);
    // Assigning a one-letter literal draws a false warning from g++ 12.
    for (int k = 0; k < named_constraints; ++k) {
      names[k] = std::string(constraint_list<Eq>()[k].name);
    }
    return names;
  }

  [[nodiscard]] bool source_is_active() const {
    if constexpr (has_has_source<Eq>) {
      return equation.has_source();
    } else {
      return has_source<Eq>;
    }
  }

  [[nodiscard]] bool is_stiff() const {
    if constexpr (has_is_stiff<Eq>) {
      return equation.is_stiff();
    } else {
      return source_is_active() && (has_solve<Eq> || has_stiff_components<Eq>);
    }
  }
};

}  // namespace crkfr::detail
