#pragma once

#include <crkfr/kernels/detail/element.hpp>
#include <crkfr/kernels/detail/faces/boundary_data.hpp>
#include <crkfr/kernels/detail/faces/oblique_outlet.hpp>
#include <crkfr/kernels/detail/fields/fields.hpp>
#include <crkfr/kernels/detail/limiting/slopes.hpp>
#include <crkfr/kernels/settings.hpp>

namespace crkfr::detail {

/// The two moments in a step at which boundary ghosts are filled.
enum class GhostWork { edges, traces };

/// Fills the boundary ghosts, after which a boundary face is like any other.
template <class Eq, class Target>
struct BoundaryKernel {
  using M = Model<Eq>;
  using L = Layout<Eq>;
  using Trace = typename L::Trace;
  using Value = typename Target::value_type;
  using State = Vec<Value, M::state_size>;
  using Variables = Vec<Value, M::variables>;
  static constexpr int variables = M::variables;

  Scheme<Eq, Target> scheme;
  GhostWork work;
  GivenBoundary<Eq, Target> boundary;
  In<Target, M::state_size> old;
  // Of these it reads the rows of elements, and writes those of ghosts.
  Out<Target, L::Summary::size> summaries;
  Out<Target, Trace::size> traces;
  Out<Target, L::SubcellTrace::size> subcell_traces;
  Out<Target, M::state_size> edges;
  Out<Target, L::Blend::size> blend;
  Samples<Target, M::coefficient_count> boundary_coefficients;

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

    crew.each(grid.shape.lines(), [&](int point) {
      const Site site{inside, ghost, side, point};
      if (work == GhostWork::traces && !scheme.options.subcells_only) {
        traces[rows(batch)].store(point, outer_trace(site));
      }
      if (!scheme.options.limited) return;
      if (work == GhostWork::traces) {
        const auto inner = inside.template load<M::state_size>(subcell_traces, rows, point);
        // The ghosts of open sides are made for the Rusanov flux; a sharp solver reflects more.
        const auto is_open = !is(BoundaryKind::wall, site) && !is(BoundaryKind::dirichlet, site);
        const Vec<Value, 1> guard{select(is_open, Value(1), Value(0))};
        subcell_traces[rows(batch)].store(point, join(outer_state(site, inner), guard));
        return;
      }
      edges[ghost].store(point, outer_state(site, edges[ghost].load(point)));
      if (point != grid.shape.lines() / 2) return;
      auto own = inside.template load<L::Summary::size>(summaries, grid.element_rows());
      // Given data may jump anywhere along a face and at any time, which no mean would show.
      const auto may_jump = is(BoundaryKind::dirichlet, site) && own[L::Summary::cold] <= 0;
      own[L::Summary::steep] = select(may_jump, Value(1), own[L::Summary::steep]);
      summaries[batch].store(0, replaced(own, outer_state(site, slice<M::state_size>(own))));
    });
    if (work == GhostWork::traces && scheme.options.limited) {
      crew.once([&] {
        const auto own = inside.template load<L::Blend::size>(blend, grid.element_rows());
        blend[batch].store(0, min(own, Vec<Value, 2>{1, Treatment::troubled}));
      });
    }
  }

  [[nodiscard]] CRKFR_FUNCTION auto is(BoundaryKind kind, const Site& at, int time = 0) const {
    return boundary.is(kind, at.ghost, at.point, time);
  }

  [[nodiscard]] CRKFR_FUNCTION auto direction(const Site& at) const {
    return scheme.grid.face_direction(scheme.grid.batches + at.ghost, at.side, at.point);
  }

  /// A state on the bed of the boundary itself, to which a given depth belongs.
  [[nodiscard]] CRKFR_FUNCTION State on_true_bed([[maybe_unused]] const Site& at, State u) const {
    if constexpr (M::has_bed) {
      u[M::bed] = boundary_coefficients(0, at.ghost)(M::bed - variables, at.point);
    }
    return u;
  }

  [[nodiscard]] CRKFR_FUNCTION State given(const Site& at, const State& inner, int time) const {
    return boundary.given(on_true_bed(at, inner), at.ghost, at.point, time);
  }

  /// The depth that `outflow` gives its ghost. It moves from that of the trace only as far as the
  /// mean depth and the mean surface agree, which leaves both a lake and a uniform river alone.
  [[nodiscard]] CRKFR_FUNCTION Value outflow_depth(const Site& at, const Value& of_trace,
                                                   const Value& mean) const {
    const auto& grid = scheme.grid;
    const Value deepening = mean - of_trace;
    Value rise = deepening;
    for (int p = 0; p < grid.shape.length(); ++p) {
      rise += (grid.basis().weights[p] - grid.basis().trace[at.side % 2][p]) *
              at.inside.template load<1>(old, grid.element_rows(),
                                         grid.shape.node(at.side / 2, at.point, p), M::bed)[0];
    }
    return of_trace + minmod(deepening, rise, rise);
  }

  /// The image of a state in a wall. That of a flux across the wall is the negative of this.
  template <int N>
  [[nodiscard]] CRKFR_FUNCTION Vec<Value, N> reflected(const Site& at,
                                                       const Vec<Value, N>& u) const {
    return scheme.model.mirrored(direction(at), u,
                                 scheme.sides.is_threaded(scheme.grid.boundary_of(at.ghost)));
  }

  /// The state beyond an open side, with the variables reversed that have to vanish on it.
  [[nodiscard]] static CRKFR_FUNCTION State opened(const State& u) {
    if constexpr (has_flips_at_open_side<Eq>) {
      return make_vec<M::state_size>(
          [&](int v) { return v < variables && Eq::flips_at_open_side(v) ? -u[v] : u[v]; });
    } else {
      return u;
    }
  }

  /// The old variables at a node of the line behind a face point.
  [[nodiscard]] CRKFR_FUNCTION Variables old_at(const Site& at, int point, int position) const {
    const auto& grid = scheme.grid;
    return at.inside.template load<variables>(old, grid.element_rows(),
                                              grid.shape.node(at.side / 2, point, position));
  }

  /// The state beyond an outlet, for a subcell state or for a trace.
  [[nodiscard]] CRKFR_DETAIL_OUTLINED State beyond_outlet(const Site& at, const State& inner,
                                                          bool is_trace) const {
    const auto& grid = scheme.grid;
    const auto& shape = grid.shape;
    const auto& basis = grid.basis();
    const M& model = scheme.given_model;
    const int axis = at.side / 2;
    const int batch = grid.batches + at.ghost;
    // The pressure of a mean state would hold the kinetic energy of the variation, and that bias
    // would act like a source of sound.
    const auto primitive = [&](int point, int p) {
      return model.to_primitive(old_at(at, point, p));
    };
    // A constant has no value of its own on the face, so its ghost is one whole cell further out.
    const bool is_polynomial = is_trace && shape.length() > 1;
    Outlet<Value, variables, M::dimension> outlet{
        .outward = 2 * (at.side % 2) - 1,
        .far = boundary.values(at.ghost, at.point, 0),
        .behind = is_trace ? along_line(basis.weights, shape,
                                        [&](int p) { return primitive(at.point, p); })
                           : model.to_primitive(slice<variables>(inner)),
        .distance = (is_polynomial ? Value(0.5) : Value(basis.weights[0])) /
                    grid.inverse_width(batch, axis),
        .slopes = {},
        .length = scheme.sides.lengths[axis]};

    if constexpr (M::has_bed) {
      outlet.far[0] = max(outlet.far[0] + (on_true_bed(at, inner)[M::bed] - inner[M::bed]), 0);
    }

    const int node = shape.node(axis, at.point, 0);
    for (int d = 0; d < M::dimension; ++d) {
      for (int p = 0; p < shape.length() && d != axis; ++p) {
        // A trace exceeds the mean by the integral of s du/ds, where s grows to 1 at the face.
        const Value s = basis.nodes[at.side % 2 == 1 ? p : shape.length() - 1 - p];
        add_scaled(
            outlet.slopes[d],
            2 * s * basis.weights[p] * (M::is_curved ? Value(1) : grid.inverse_width(batch, d)),
            along_line(basis.derivative[shape.position(d, node)], shape, [&](int q) {
              return primitive(shape.line(axis, shape.node(d, shape.line(d, node), q)), p);
            }));
      }
    }
    if constexpr (M::is_curved) {
      const int last = shape.end_node(axis, at.point, at.side % 2);
      const auto gradients = make_vec<M::dimension>([&](int d) {
        return grid.stretch(at.inside, d, last) * grid.direction(at.inside, d, last);
      });
      return oblique_outlet(model, direction(at), gradients, scheme.sides.lengths, inner, outlet);
    } else {
      return replaced(inner, model.equation.outlet_state(axis, inner, outlet));
    }
  }

  /// The ghost of a subcell state.
  [[nodiscard]] CRKFR_FUNCTION State outer_state(const Site& at, const State& inner) const {
    State open = inner;
    if constexpr (has_outlet_state<Eq>) {
      if (const auto outlet = is(BoundaryKind::outlet, at); any(outlet)) {
        open = select(outlet, beyond_outlet(at, inner, false), open);
      }
    }
    return select(is(BoundaryKind::wall, at), reflected(at, inner),
                  select(is(BoundaryKind::dirichlet, at), given(at, inner, 0), opened(open)));
  }

  [[nodiscard]] CRKFR_FUNCTION Vec<Value, Trace::size> outer_trace(const Site& at) const {
    const auto& grid = scheme.grid;
    const auto n = direction(at);
    const auto f = [&](const State& u) { return flux_along(scheme.model, n, u); };
    const auto inner =
        at.inside.template load<Trace::size>(traces, grid.side_rows(at.side), at.point);
    const State inner_state = slice<M::state_size>(inner);
    State state = inner_state;
    Variables flux = slice<variables>(inner, Trace::flux);
    auto speed = slice<M::speed_parts>(inner, Trace::speeds);

    // A copy of the trace leaves incoming waves without data, and they can drift without bound.
    // Shifting it to the mean of its line ties them to the element.
    auto changed = is(BoundaryKind::outflow, at);
    if (any(changed)) {
      Variables mean = slice<variables>(inner_state);
      for (int p = 0; p < grid.shape.length(); ++p) {
        mean = mean + (grid.basis().weights[p] - grid.basis().trace[at.side % 2][p]) *
                          old_at(at, at.point, p);
      }
      if constexpr (has_relaxes_sound<Eq>) {
        // The shift takes up to twice a wave's amplitude off it. If the source has removed that
        // wave meanwhile, the full shift would bring it back, reversed and larger.
        if (Eq::relaxes_sound && scheme.options.has_source) {
          mean = 0.5 * (mean + slice<variables>(inner_state));
        }
      }
      if constexpr (M::has_bed) mean[0] = outflow_depth(at, inner_state[0], mean[0]);
      state = select(changed, replaced(state, mean), state);
    }
    if constexpr (has_outlet_state<Eq>) {
      const auto outlet = is(BoundaryKind::outlet, at);
      if (any(outlet)) state = select(outlet, beyond_outlet(at, inner_state, true), state);
      changed = changed || outlet;
    }
    if constexpr (has_flips_at_open_side<Eq>) {
      changed = changed || is(BoundaryKind::extrapolate, at);
    }
    if (any(changed)) {
      state = select(changed, opened(state), state);
      flux = select(changed, flux + (f(state) - f(inner_state)), flux);
    }

    const auto wall = is(BoundaryKind::wall, at);
    state = select(wall, reflected(at, state), state);
    flux = select(wall, Value(-1) * reflected(at, flux), flux);

    if (const auto dirichlet = is(BoundaryKind::dirichlet, at); any(dirichlet)) {
      const State start = given(at, inner_state, 0);
      const bool steady = boundary.samples.times == 1;
      State mean_state{};
      Variables mean_flux{};
      for (int q = 0; q < (steady ? 1 : grid.shape.length()); ++q) {
        const State now =
            select(is(BoundaryKind::dirichlet, at, q + 1), given(at, inner_state, q + 1), start);
        const Value weight = steady ? Value(1) : Value(grid.basis().time_weights[q]);
        mean_state = mean_state + weight * now;
        mean_flux = mean_flux + weight * f(now);
      }
      state = select(dirichlet, mean_state, state);
      flux = select(dirichlet, mean_flux, flux);
      speed = select(dirichlet, speeds_along(scheme.model, n, start), speed);
    }
    // The ghost shares the defect of g, but for the components that a wall reverses. Only the
    // equation can tell those on an oblique wall; if it does not, the error is that of the
    // polynomials.
    auto defect = slice<M::nonlinear_g_size>(inner, Trace::g_defect);
    if constexpr (M::nonlinear_g_size > 0 && !M::is_curved) {
      const auto g = [&](const State& u) { return g_along(scheme.model, n, u); };
      const auto inside = g(inner_state);
      const auto outside = g(state);
      unrolled<M::g_size>([&](int c) {
        defect[c] = select(wall && inside[c] * outside[c] < 0, -defect[c], defect[c]);
      });
    }
    if constexpr (M::nonlinear_g_size > 0 && M::is_curved && has_differentiated_flips<Eq>) {
      unrolled<M::axis_g_size>([&](int c) {
        if (!Eq::differentiated_flips(c)) return;
        const auto of_axis = [&](int d) -> Value& { return defect[d * M::axis_g_size + c]; };
        const auto image = reflect_vector(n, make_vec<M::dimension>(of_axis));
        unrolled<M::dimension>([&](int d) { of_axis(d) = select(wall, image[d], of_axis(d)); });
      });
    }
    return join(join(join(state, flux), speed), defect);
  }
};

template <class Eq, class Target>
void launch_boundaries(const typename Target::execution_space& space,
                       const Scheme<Eq, Target>& scheme, const Fields<Eq, Target>& fields,
                       GhostWork work) {
  launch_crews<Target>("crkfr::boundaries", space, scheme.grid.boundary_batches,
                       scheme.grid.shape.lines(), scheme.options.team_size,
                       BoundaryKernel<Eq, Target>{scheme,
                                                  work,
                                                  {fields.boundary},
                                                  fields.u,
                                                  fields.summaries,
                                                  fields.traces,
                                                  fields.subcell_traces,
                                                  fields.edges,
                                                  fields.blend,
                                                  fields.boundary_coefficients});
}

}  // namespace crkfr::detail
