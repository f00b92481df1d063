#pragma once

#include <crkfr/kernels/detail/element.hpp>
#include <crkfr/kernels/detail/fields/fields.hpp>
#include <crkfr/kernels/settings.hpp>

namespace crkfr::detail {

/// The three moments in a step at which boundary ghosts have something to do.
enum class GhostWork { edges, traces, rates };

/// Fills the boundary ghosts, after which a boundary face is like any other.
template <class Eq, class Target>
struct BoundaryKernel {
  using M = Model<Eq>;
  using L = Layout<Eq>;
  using Trace = typename L::Trace;
  using Data = typename L::BoundaryData;
  using Value = typename Target::value_type;
  using State = Vec<Value, M::state_size>;
  using Variables = Vec<Value, M::variables>;
  static constexpr int variables = M::variables;

  Scheme<Eq, Target> scheme;
  GhostWork work;
  Samples<Target, Data::size> boundary;
  In<Target, M::state_size> old;
  In<Target, L::Summary::size> summaries;
  // Of these it reads the rows of elements, and writes those of ghosts.
  Out<Target, Trace::size> traces;
  Out<Target, L::SubcellTrace::size> subcell_traces;
  Out<Target, M::state_size> edges;
  Out<Target, L::Blend::size> blend;
  Out<Target, 3> boundary_rates;
  /// One face point of a ghost batch.
  struct Site {
    const Gather<Value>& inside;
    int ghost;  ///< counted from the first ghost batch
    int side;
    int point;
  };

  CRKFR_FUNCTION void operator()(const Crew<Target>& crew, Arena<Value> /*unused*/,
                                 int ghost) const {
    const auto& grid = scheme.grid;
    const int batch = grid.batches + ghost;
    const int side = grid.ghost_side(batch);
    const Gather<Value> inside = grid.across(batch, side);
    const RowMap rows = grid.side_rows(side);

    if (work == GhostWork::rates) {
      crew.once([&] { boundary_rates[ghost].store(0, given_rates(inside, ghost)); });
      return;
    }
    const bool fills_traces = work == GhostWork::traces;
    crew.each(grid.shape.lines(), [&](int point) {
      const Site site{inside, ghost, side, point};
      if (fills_traces && !scheme.options.subcells_only) {
        traces[rows(batch)].store(point, outer_trace(site));
      }
      if (!scheme.options.limited) return;
      const auto fill = [&](const auto& field) {
        field[rows(batch)].store(
            point, outer_state(site, inside.template load<M::state_size>(field, rows, point)));
      };
      fills_traces ? fill(subcell_traces) : fill(edges);
    });
    if (fills_traces && scheme.options.limited) {
      crew.once([&] {
        blend[batch](L::Blend::alpha) =
            inside.template load<1>(blend, grid.element_rows(), 0, L::Blend::alpha)[0];
      });
    }
  }

  [[nodiscard]] CRKFR_FUNCTION auto is(BoundaryKind kind, int ghost, int point,
                                       int time = 0) const {
    return boundary(time, ghost)(Data::kind, point) == static_cast<int>(kind);
  }

  /// The given variables, with the coefficients of the inside.
  [[nodiscard]] CRKFR_FUNCTION State given(const State& inner, int ghost, int point,
                                           int time) const {
    return replaced(inner, boundary(time, ghost).template load<variables>(point));
  }

  // These two take their axis at run time; boundaries are too few to deserve a copy per axis.
  [[nodiscard]] CRKFR_DETAIL_OUTLINED Variables f(int axis, const State& u) const {
    Variables result{};
    unrolled<M::dimension>([&](int d) {
      if (d == axis) result = scheme.model.f(d, u);
    });
    return result;
  }

  [[nodiscard]] CRKFR_DETAIL_OUTLINED static Vec<Value, M::speed_parts> speeds(const M& model,
                                                                               int axis,
                                                                               const State& u) {
    Vec<Value, M::speed_parts> result{};
    unrolled<M::dimension>([&](int d) {
      if (d == axis) result = model.speeds(d, u);
    });
    return result;
  }

  /// The ghost of a subcell state.
  [[nodiscard]] CRKFR_FUNCTION State outer_state(const Site& at, const State& inner) const {
    return select(is(BoundaryKind::wall, at.ghost, at.point),
                  scheme.model.mirrored(at.side / 2, inner),
                  select(is(BoundaryKind::dirichlet, at.ghost, at.point),
                         given(inner, at.ghost, at.point, 0), inner));
  }

  [[nodiscard]] CRKFR_FUNCTION Vec<Value, Trace::size> outer_trace(const Site& at) const {
    const auto& grid = scheme.grid;
    const int axis = at.side / 2;
    const auto inner =
        at.inside.template load<Trace::size>(traces, grid.side_rows(at.side), at.point);
    const State inner_state = slice<M::state_size>(inner);
    State state = inner_state;
    Variables flux = slice<variables>(inner, Trace::flux);
    auto speed = slice<M::speed_parts>(inner, Trace::speeds);

    const auto wall = is(BoundaryKind::wall, at.ghost, at.point);
    state = select(wall, scheme.model.mirrored(axis, state), state);
    flux = select(wall, Value(-1) * scheme.model.mirrored(axis, flux), flux);

    // A copy of the trace leaves incoming waves without data, and they can drift without bound.
    // Shifting it to the mean of its line ties them to the element.
    if (const auto outflow = is(BoundaryKind::outflow, at.ghost, at.point); any(outflow)) {
      Variables mean = slice<variables>(inner_state);
      for (int p = 0; p < grid.shape.length(); ++p) {
        mean = mean + (grid.basis().weights[p] - grid.basis().trace[at.side % 2][p]) *
                          at.inside.template load<variables>(old, grid.element_rows(),
                                                             grid.shape.node(axis, at.point, p));
      }
      state = select(outflow, replaced(state, mean), state);
      flux = select(outflow, flux + (f(axis, state) - f(axis, inner_state)), flux);
    }

    if (const auto dirichlet = is(BoundaryKind::dirichlet, at.ghost, at.point); any(dirichlet)) {
      const State start = given(inner_state, at.ghost, at.point, 0);
      const bool steady = boundary.times == 1;
      State mean_state{};
      Variables mean_flux{};
      for (int q = 0; q < (steady ? 1 : grid.shape.length()); ++q) {
        const State now = select(is(BoundaryKind::dirichlet, at.ghost, at.point, q + 1),
                                 given(inner_state, at.ghost, at.point, q + 1), start);
        const Value weight = steady ? Value(1) : Value(grid.basis().time_weights[q]);
        mean_state = mean_state + weight * now;
        mean_flux = mean_flux + weight * f(axis, now);
      }
      state = select(dirichlet, mean_state, state);
      flux = select(dirichlet, mean_flux, flux);
      speed = select(dirichlet, speeds(scheme.model, axis, start), speed);
    }
    return join(join(state, flux), speed);
  }

  /// See `Fields::boundary_rates`. A given state that is not admissible counts as infinitely fast.
  [[nodiscard]] CRKFR_FUNCTION Vec<Value, 3> given_rates(const Gather<Value>& inside,
                                                         int ghost) const {
    const auto& grid = scheme.grid;
    const State mean = inside.template load<M::state_size>(summaries, grid.element_rows());
    Vec<Value, 3> largest{};
    for (int time = 0; time < boundary.times; ++time) {
      largest[0] = 0;
      for (int point = 0; point < grid.shape.lines(); ++point) {
        const auto dirichlet = is(BoundaryKind::dirichlet, ghost, point, time);
        if (!any(dirichlet)) continue;
        const State u = given(mean, ghost, point, time);
        Value rate = 0;
        for (int axis = 0; axis < M::dimension; ++axis) {
          rate += sum(speeds(scheme.given_model, axis, u)) *
                  grid.inverse_width(grid.batches + ghost, axis);
        }
        rate = select(scheme.given_model.is_admissible(u), rate, Value(Limits<Value>::huge));
        largest[0] = select(dirichlet, max(rate, largest[0]), largest[0]);
        unrolled<variables>(
            [&](int v) { largest[2] = select(dirichlet, max(abs(u[v]), largest[2]), largest[2]); });
      }
      largest[1] = max(largest[0], largest[1]);
    }
    return largest;
  }
};

template <class Eq, class Target>
void launch_boundaries(const typename Target::execution_space& space,
                       const Scheme<Eq, Target>& scheme, const Fields<Eq, Target>& fields,
                       GhostWork work) {
  launch_crews<Target>(
      "crkfr::boundaries", space, scheme.grid.boundary_batches,
      work == GhostWork::rates ? 1 : scheme.grid.shape.lines(), scheme.options.team_size,
      BoundaryKernel<Eq, Target>{scheme, work, fields.boundary, fields.u, fields.summaries,
                                 fields.traces, fields.subcell_traces, fields.edges, fields.blend,
                                 fields.boundary_rates});
}

}  // namespace crkfr::detail
