#pragma once

#include <crkfr/core/detail/field.hpp>
#include <crkfr/core/detail/grid.hpp>
#include <crkfr/core/detail/team.hpp>
#include <crkfr/kernels/detail/model.hpp>
#include <crkfr/kernels/detail/stepping/fault.hpp>

#include <cstdint>

namespace crkfr::detail {

/// Where things lie among the components of each field.
template <class Eq>
struct Layout {
  using M = Model<Eq>;

  /// What the stages publish at a face point.
  struct Trace {
    static constexpr int state = 0;                     ///< time-averaged
    static constexpr int flux = M::state_size;          ///< time-averaged
    static constexpr int speeds = flux + M::variables;  ///< of the old state
    static constexpr int size = speeds + M::speed_parts;
  };

  /// What the subcell scheme publishes there. With H the face's flux as seen from `state`, the
  /// outermost subcell would become base -+ courant * H.
  struct SubcellTrace {
    static constexpr int state = 0;
    static constexpr int base = M::state_size;
    static constexpr int courant = base + M::variables;
    static constexpr int size = courant + 1;
  };

  /// What the survey of an element tells its neighbours.
  struct Notes {
    static constexpr int mean = 0;
    static constexpr int alpha = M::state_size;  ///< before smoothing
    static constexpr int steep = alpha + 1;      ///< 1 if a constraint varies much in the element
    static constexpr int size = steep + 1;
  };

  /// What it tells the time loop.
  struct Findings {
    static constexpr int subcell_rates = 0;  ///< per axis, a bound of speed / width
    static constexpr int wave_rate = M::dimension;
    static constexpr int drift_rate = wave_rate + 1;
    static constexpr int minima = drift_rate + 1;
    static constexpr int fault = minima + M::constraint_count;
    static constexpr int tolerated = fault + 1;
    static constexpr int size = tolerated + 1;
  };

  struct Blend {
    static constexpr int alpha = 0;
    static constexpr int watched = 1;  ///< 1 if the element has a subcell update
    static constexpr int size = 2;
  };

  struct BoundaryData {
    static constexpr int state = 0;
    static constexpr int kind = M::variables;
    static constexpr int size = kind + 1;
  };
};

/// Given data at several times within a step. Steady data are stored once.
template <class Target, int Components>
struct Samples {
  FieldOf<Target, Components> field;
  std::int64_t rows = 0;
  int times = 0;

  CRKFR_FUNCTION auto operator()(int time, int row) const { return field[first_row(time) + row]; }
  [[nodiscard]] CRKFR_FUNCTION std::int64_t first_row(int time) const {
    return (times > 1 ? time : 0) * rows;
  }
  [[nodiscard]] auto at(int time) const { return field.any().from_row(first_row(time)); }
};

/// The run-time choices of a step.
struct Options {
  bool evaluates_face_flux;
  bool has_inner_nodes_only;
  bool limited;
  bool subcells_only;
  bool reconstructs;
  bool smooths_alpha;
  /// Set when a step is redone: every element gets a subcell update.
  bool watches_all;
  /// Set for initial data, which have to keep best-effort constraints too.
  bool tolerates_nothing;
  bool has_source;
  bool is_implicit;
  int stages;
  int team_size;
  /// Bit 0 is the equation's indicator, bit v + 1 is variable v.
  std::uint64_t indicator_bits;
  double indicator_threshold;
  double alpha_max;
  double amplitude;
};

/// Everything that kernels read and write. They capture it by value.
template <class Eq, class Target>
struct Fields {
  using M = Model<Eq>;
  using L = Layout<Eq>;
  using Value = typename Target::value_type;
  template <int Components>
  using Of = FieldOf<Target, Components>;

  /// With this step's parameters, and as the user gave it. The step size comes from the latter.
  M model;
  M resting;
  Grid<M::dimension, Target> grid;
  Options options;

  Of<M::state_size> u{};
  Of<M::state_size> next{};
  Of<L::Trace::size> traces{};
  Of<M::flux_size> face_fluxes{};
  Of<L::Notes::size> notes{};
  Of<L::Findings::size> findings{};
  /// 1 for an element in whose stages an implicit solve failed.
  Of<1> unsolved{};

  // With a limiter only.
  Of<L::Blend::size> blend{};
  /// The subcell update, first without its element faces.
  Of<M::variables> low{};
  Of<L::SubcellTrace::size> subcell_traces{};
  /// The outermost nodes on each side, for reconstruction.
  Of<M::state_size> edges{};

  /// At the time of each stage, and then at that of the subcell scheme's source.
  Samples<Target, M::variables> forcing{};
  /// At the time of each stage, and then at the end of the step.
  Samples<Target, M::coefficient_count> coefficients{};
  /// At the start of the step, at Gauss points in it, and at its end.
  Samples<Target, L::BoundaryData::size> boundary{};
  /// Per boundary ghost, of the given states: the wave rate at the end of the step, the largest
  /// wave rate within it, and their amplitude.
  Of<3> boundary_rates{};
};

}  // namespace crkfr::detail
