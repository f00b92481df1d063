#pragma once

#include <crkfr/kernels/detail/element.hpp>
#include <crkfr/kernels/detail/faces/boundary_data.hpp>
#include <crkfr/kernels/detail/faces/entering_waves.hpp>

namespace crkfr::detail {

/// Learns from the boundaries what the time loop needs: see `Layout::BoundaryRates`.
template <class Eq, class Target>
struct BoundaryRateKernel {
  using M = Model<Eq>;
  using Rates = typename Layout<Eq>::BoundaryRates;
  using Value = typename Target::value_type;
  using Mask = typename Value::mask_type;
  using State = Vec<Value, M::state_size>;

  Scheme<Eq, Target> scheme;
  GivenBoundary<Eq, Target> boundary;
  In<Target, M::state_size> old;
  In<Target, Layout<Eq>::Summary::size> summaries;
  Out<Target, Rates::size> boundary_rates;

  CRKFR_FUNCTION void operator()(const Crew<Target>& crew, Arena<Value> /*unused*/,
                                 int ghost) const {
    const int side = scheme.grid.ghost_side(scheme.grid.batches + ghost);
    const Gather<Value> inside = scheme.grid.across(scheme.grid.batches + ghost, side);
    crew.once([&] {
      auto rates = given_rates(inside, ghost);
      if constexpr (M::fraction_count > 0) {
        rates = replaced(rates, given_extremes(ghost), Rates::extremes);
      }
      if (scheme.sides.is_probed(scheme.grid.boundary_of(ghost))) {
        rates[Rates::wave_enters] = select(wave_enters(inside, ghost, side), Value(1), Value(0));
      }
      boundary_rates[ghost].store(0, rates);
    });
  }

  /// Given data that are not admissible count as infinitely fast.
  [[nodiscard]] CRKFR_FUNCTION Vec<Value, Rates::size> given_rates(const Gather<Value>& inside,
                                                                   int ghost) const {
    const auto& grid = scheme.grid;
    const Value huge = Limits<Value>::huge;
    const State mean = inside.template load<M::state_size>(summaries, grid.element_rows());
    Vec<Value, Rates::size> result{};
    Value& fastest = result[Rates::at_end];
    Value& amplitude = result[Rates::amplitude];
    for (int time = 0; time < boundary.samples.times; ++time) {
      fastest = 0;
      for (int point = 0; point < grid.shape.lines(); ++point) {
        fastest = select(is_bad_outlet(ghost, point, time) || is_bad_wall(ghost, point, time), huge,
                         fastest);
        const auto dirichlet = boundary.is(BoundaryKind::dirichlet, ghost, point, time);
        if (!any(dirichlet)) continue;
        const State u = boundary.given(mean, ghost, point, time);
        Value rate = 0;
        for (int axis = 0; axis < M::dimension; ++axis) {
          const auto speed = [&](const auto& n) {
            return sum(speeds_along(scheme.given_model, n, u));
          };
          rate += speed_across(grid, inside, axis, speed) *
                  grid.inverse_width(grid.batches + ghost, axis);
        }
        rate = select(scheme.given_model.is_admissible(u), rate, huge);
        fastest = select(dirichlet, max(rate, fastest), fastest);
        unrolled<M::variables>([&](int v) {
          if (v >= scheme.options.amplitude_variables) return;
          amplitude = select(dirichlet, max(abs(u[v]), amplitude), amplitude);
        });
      }
      result[Rates::largest] = max(fastest, result[Rates::largest]);
    }
    return result;
  }

  [[nodiscard]] CRKFR_FUNCTION auto given_extremes(int ghost) const {
    const int end = boundary.samples.times - 1;
    auto least = make_vec<2 * M::fraction_count>([](int) { return Value(Limits<Value>::huge); });
    for (int point = 0; point < scheme.grid.shape.lines(); ++point) {
      least = select(boundary.is(BoundaryKind::dirichlet, ghost, point, end),
                     min(M::signed_fractions(boundary.given(State{}, ghost, point, end)), least),
                     least);
    }
    return least;
  }

  [[nodiscard]] CRKFR_FUNCTION Mask is_bad_outlet(int ghost, int point, int time) const {
    const Mask outlet = boundary.is(BoundaryKind::outlet, ghost, point, time);
    if constexpr (has_outlet_state<Eq>) {
      constexpr auto given = Eq::outlet_variables();
      Mask fine = outlet;
      for (int i = 0; i < given.size; ++i) {
        const Value far = boundary.samples(time, ghost)(given[i], point);
        fine = fine && M::keeps(given[i], far) && is_finite(far);
      }
      return outlet && !fine;
    } else {
      return outlet;
    }
  }

  /// A wall that is not normal to an axis needs the equation's `reflect`.
  [[nodiscard]] CRKFR_FUNCTION Mask is_bad_wall([[maybe_unused]] int ghost,
                                                [[maybe_unused]] int point,
                                                [[maybe_unused]] int time) const {
    if constexpr (M::is_curved && !offers_reflect<Eq>) {
      const Bearing n(scheme.grid.face_direction(scheme.grid.batches + ghost, 0, point));
      const Value spread = sum(max(n.unit, Value(-1) * n.unit)) - 1;
      return boundary.is(BoundaryKind::wall, ghost, point, time) &&
             spread > (Limits<Value>::single ? 1e-4 : 1e-8);
    } else {
      return Mask{};
    }
  }

  /// The outermost node and the trace must agree: the first is not on the face, and the second
  /// oscillates at a shock.
  [[nodiscard]] CRKFR_DETAIL_OUTLINED Mask wave_enters(const Gather<Value>& inside, int ghost,
                                                       int side) const {
    const auto& grid = scheme.grid;
    const M& model = scheme.given_model;
    const int axis = side / 2;
    const int end = side % 2;
    const int point = scheme.sides.probed_point;
    const auto node = [&](int p) {
      return inside.template load<M::state_size>(old, grid.element_rows(),
                                                 grid.shape.node(axis, point, p));
    };
    auto n = grid.face_direction(grid.batches + ghost, side, point);
    if constexpr (M::is_curved) n = Bearing(n).unit;
    Mask enters = boundary.is(BoundaryKind::extrapolate, ghost, point, 0);
    for (int pass = 0; pass < 2 && any(enters); ++pass) {
      const State u = pass == 0 ? node(end * (grid.shape.length() - 1))
                                : along_line(grid.basis().trace[end], grid.shape, node);
      const Value speed = sum(speeds_along(model, n, u));
      const Mask moves =
          speed * grid.inverse_width(grid.batches + ghost, axis) > scheme.sides.negligible_rate;
      const WaveProbe<Eq, Value, decltype(n)> probe{model, n, 2 * end - 1, u,
                                                    select(moves, speed, Value(1))};
      enters = enters && moves && model.is_admissible(u) && probe.finds_entering_wave();
    }
    return enters;
  }
};

/// Chooses where the coming step looks for waves that enter. To keep that cheap it is done only now
/// and then, at one point of each face in turn, and no more where one has `entered`.
template <class Eq, class Target>
void aim_wave_probe(Scheme<Eq, Target>& scheme, std::int64_t steps, int entered, double wave_rate) {
  constexpr int period = 8;
  constexpr double negligible_share = 1e-3;
  Sides& sides = scheme.sides;
  sides.probed = steps % period == 0 ? ~entered : 0;
  sides.probed_point = static_cast<int>(steps / period % scheme.grid.shape.lines());
  sides.negligible_rate = negligible_share * wave_rate;
}

template <class Eq, class Target>
void launch_boundary_rates(const typename Target::execution_space& space,
                           const Scheme<Eq, Target>& scheme, const Fields<Eq, Target>& fields) {
  launch_crews<Target>(
      "crkfr::boundary_rates", space, scheme.grid.boundary_batches, 1, scheme.options.team_size,
      BoundaryRateKernel<Eq, Target>{
          scheme, {fields.boundary}, fields.u, fields.summaries, fields.boundary_rates});
}

}  // namespace crkfr::detail
