#pragma once

#include <crkfr/core/detail/field.hpp>
#include <crkfr/kernels/detail/model.hpp>
#include <crkfr/kernels/detail/scheme.hpp>
#include <crkfr/kernels/detail/stepping/fault.hpp>

#include <cstdint>

namespace crkfr::detail {

/// What the limiter does with an element in a step, in rising order.
struct Treatment {
  static constexpr int none = 0;
  /// It is scaled towards its mean, should a node turn out inadmissible.
  static constexpr int scaled = 1;
  /// It also gets a subcell update.
  static constexpr int troubled = 2;
  /// It gets a subcell update that stays admissible, and the flux limiter.
  static constexpr int at_risk = 3;
};

/// What the implicit stages found in an element, in rising order.
struct StageVerdict {
  static constexpr int sound = 0;
  /// They have left a node that breaks a constraint.
  static constexpr int overshot = 1;
  static constexpr int unsolved = 2;
};

/// Where things lie among the components of each field.
template <class Eq>
struct Layout {
  using M = Model<Eq>;

  /// What the stages publish at a face point.
  struct Trace {
    static constexpr int state = 0;                     ///< time-averaged
    static constexpr int flux = M::state_size;          ///< time-averaged
    static constexpr int speeds = flux + M::variables;  ///< of the old state
    /// The time-averaged trace of the nodal g, less g of `state`.
    static constexpr int g_defect = speeds + M::speed_parts;
    static constexpr int size = g_defect + M::nonlinear_g_size;
  };

  /// What the subcell scheme publishes there. With H the face's flux as seen from `state`, the
  /// outermost subcell would become base -+ courant * H.
  struct SubcellTrace {
    static constexpr int state = 0;
    static constexpr int guard = M::state_size;  ///< 1 in a strong shock
    // These two only for an element at risk.
    static constexpr int base = guard + 1;
    static constexpr int courant = base + M::variables;
    static constexpr int size = courant + 1;
  };

  /// What an element tells its neighbours of its state.
  struct Summary {
    static constexpr int mean = 0;
    static constexpr int alpha = M::state_size;  ///< before smoothing
    static constexpr int steep = alpha + 1;      ///< 1 if a constraint varies much in the element
    static constexpr int cold = steep + 1;       ///< 1 in resolved flow with a tiny pressure
    static constexpr int slope = cold + 1;       ///< squared, relative, and per width
    static constexpr int size = slope + 1;
  };

  /// What it tells the time loop.
  struct Diagnostics {
    static constexpr int subcell_rates = 0;  ///< per axis, a bound of speed / width
    static constexpr int wave_rate = M::dimension;
    static constexpr int drift_rate = wave_rate + 1;
    static constexpr int minima = drift_rate + 1;
    static constexpr int fault = minima + M::constraint_count;
    static constexpr int tolerated = fault + 1;
    static constexpr int extremes = tolerated + 1;  ///< see `signed_fractions`
    static constexpr int source_rate = extremes + 2 * M::fraction_count;
    /// The spacing of nodes over the width of a reaction zone.
    static constexpr int thinness = source_rate + int{has_source<Eq>};
    static constexpr int size = thinness + int{has_front_reaction<Eq>};
  };

  struct Blend {
    static constexpr int alpha = 0;
    static constexpr int treatment = 1;
    static constexpr int size = 2;
  };

  struct BoundaryData {
    static constexpr int state = 0;
    static constexpr int kind = M::variables;
    static constexpr int size = kind + 1;
  };

  /// What a boundary ghost tells the time loop. The first three are of its given states.
  struct BoundaryRates {
    static constexpr int at_end = 0;   ///< the wave rate at the end of the step
    static constexpr int largest = 1;  ///< the largest within the step
    static constexpr int amplitude = 2;
    static constexpr int wave_enters = 3;  ///< 1 if one does, through an `extrapolate` side
    static constexpr int extremes = 4;     ///< of the given mass fractions at the end of the step
    static constexpr int size = extremes + 2 * M::fraction_count;
  };
};

/// Given data at several times within a step. Steady data are stored once.
template <class Target, int Components>
struct Samples {
  In<Target, Components> field;
  std::int64_t rows = 0;
  int times = 0;

  CRKFR_FUNCTION auto operator()(int time, int row) const { return field[first_row(time) + row]; }
  [[nodiscard]] CRKFR_FUNCTION In<Target, Components> at(int time) const {
    return {(*this)(time, 0).data, field.points};
  }
  [[nodiscard]] CRKFR_FUNCTION std::int64_t first_row(int time) const {
    return (times > 1 ? time : 0) * rows;
  }
};

/// Whether a CPU should prefetch what the troubled elements of a batch need. It need not exist.
template <class Eq, class Target, class Blend>
CRKFR_FUNCTION bool prefetches_trouble(const Scheme<Eq, Target>& scheme, const Blend& blend,
                                       int batch) {
  return Target::lanes > 1 && scheme.options.limited && batch < scheme.grid.batches &&
         any(blend[batch](Layout<Eq>::Blend::treatment) >= Treatment::troubled);
}

/// All fields of one rank. A kernel takes those that it needs, as `In` or `Out`.
template <class Eq, class Target>
struct Fields {
  using M = Model<Eq>;
  using L = Layout<Eq>;
  template <int Components>
  using Of = FieldOf<Target, Components>;

  Of<M::state_size> u{};
  Of<M::state_size> next{};
  Of<L::Trace::size> traces{};
  Of<M::face_size> face_fluxes{};
  Of<L::Summary::size> summaries{};
  Of<L::Diagnostics::size> diagnostics{};
  /// The StageVerdict of each element.
  Of<1> unsolved{};

  /// With a forest only: see parcels.hpp.
  Of<M::variables> shifts{};

  // With a limiter only.
  Of<L::Blend::size> blend{};
  /// The subcell update, first without its element faces.
  Of<M::variables> low{};
  Of<L::SubcellTrace::size> subcell_traces{};
  /// The blended flux of the faces of troubled elements. Unless the limiter is sharp, that is the
  /// one which the polynomials take too, and this field is `face_fluxes` itself.
  Of<M::face_size> subcell_fluxes{};
  /// For each ghost, the nodes next to its face.
  Of<M::state_size> edges{};

  /// At the time of each stage, and then at that of the subcell scheme's source.
  Samples<Target, M::variables> forcing{};
  /// At the time of each stage's flux, and then in the middle of the step.
  Samples<Target, M::gravity_size> gravity{};
  /// At the time of each stage, and then at the end of the step.
  Samples<Target, M::coefficient_count> coefficients{};
  /// At the start of the step, at Gauss points in it, and at its end.
  Samples<Target, L::BoundaryData::size> boundary{};
  /// Only with a bed: the coefficients on the boundary, to which a given depth belongs.
  Samples<Target, M::coefficient_count> boundary_coefficients{};
  Of<L::BoundaryRates::size> boundary_rates{};
};

/// Whether the kernels for a case without gravity can also do one with it. On a CPU they ask at run
/// time, which costs nothing; on a GPU gravity has kernels of its own, since it takes registers.
template <class Eq, class Target>
inline constexpr bool asks_for_gravity = Model<Eq>::gravity_size > 0 && Target::on_host;

template <class Eq, class Target>
inline constexpr bool has_gravity_kernels = Model<Eq>::gravity_size > 0 && !Target::on_host;

}  // namespace crkfr::detail
