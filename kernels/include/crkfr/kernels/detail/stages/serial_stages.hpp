#pragma once

#include <crkfr/kernels/detail/stages/line_operator.hpp>
#include <crkfr/kernels/detail/stages/stage_work.hpp>

namespace crkfr::detail {

/// The stages in the order that suits one CPU thread, with few loads and stores per multiply-add.
///
/// One pass over the nodes forms a stage and its fluxes along all axes, which share their
/// primitives. Passes over the lines then differentiate a component at a time. In 3-D all but the
/// last axis go plane by plane, which keeps that plane in the first-level cache.
template <class Eq, class Target, class Shape>
class SerialStages {
  using Work = StageWork<Eq, Target, Shape>;
  using M = Model<Eq>;
  using Value = typename Work::Value;
  using State = typename Work::State;
  using Variables = typename Work::Variables;
  static constexpr int dim = M::dimension;
  static constexpr int variables = M::variables;
  static constexpr int plane_axes = dim < 2 ? dim : 2;
  static constexpr int slope_size = variables + dim * M::g_size;

 public:
  CRKFR_FUNCTION SerialStages(Arena<Value>& arena, const Shape& shape)
      : slopes_(arena.template take<slope_size>(shape.nodes())),
        y_fluxes_(arena.template take<variables>(shape.stride(plane_axes), dim > 1 ? 1 : 0)),
        z_fluxes_(arena.template take<variables>(shape.nodes(), dim > 2 ? 1 : 0)) {}

  CRKFR_FUNCTION void run(const Crew<Target>& crew, const Work& work) const {
    const Shape& shape = work.shape;
    const int planes = dim == 3 ? shape.length() : 1;
    const int plane_lines = shape.stride(plane_axes - 1);

    unrolled<dim>([&](int axis) {
      each_end(crew, 0, shape.lines(), [&](int line, int end) { work.open_face(axis, line, end); });
    });
    for (int i = 0; i < work.plan.stages; ++i) {
      for (int plane = 0; plane < planes; ++plane) {
        evaluate_plane(work, i, plane * shape.stride(plane_axes));
        unrolled<plane_axes>(
            [&](int axis) { sweep(crew, work, i, axis, plane * plane_lines, plane_lines); });
      }
      if constexpr (dim == 3) sweep(crew, work, i, 2, 0, shape.lines());
      if constexpr (M::gravity_size > 0) {
        if (work.fields.gravity.times > 0 && work.plan.needs_flux[i]) add_gravity(work, i);
      }
    }
    crew.each(shape.nodes(),
              [&](int node) { work.finish(node, [&] { return residual(work, node); }); });
  }

 private:
  static CRKFR_FUNCTION int g_offset(int axis) { return variables + axis * M::g_size; }

  /// div f + B grad g of the stage that was swept last.
  [[nodiscard]] CRKFR_FUNCTION Variables residual(const Work& work, int node) const {
    Variables total = slopes_.template load<variables>(node);
    const State u = work.s.stage.load(node);
    unrolled<dim>([&](int axis) {
      total = work.model.contract(axis, u, join(total, g_slope(work, axis, node)));
    });
    return M::is_curved ? work.scheme.grid.stretch(work.batch, 0, node) * total : total;
  }

  /// Along an axis of space. On a curved mesh it is J times that, as the divergence is.
  [[nodiscard]] CRKFR_FUNCTION auto g_slope(const Work& work, int d, int node) const {
    constexpr int size = M::axis_g_size;
    if constexpr (M::is_curved) {
      Vec<Value, size> slope{};
      unrolled<dim>([&](int axis) {
        add_scaled(slope, work.scheme.grid.direction(work.batch, axis, node)[d],
                   slopes_.template load<size>(node, g_offset(axis) + d * size));
      });
      return slope;
    } else {
      return slopes_.template load<size>(node, g_offset(d));
    }
  }

  CRKFR_FUNCTION void add_gravity(const Work& work, int i) const {
    for (int node = 0; node < work.shape.nodes(); ++node) {
      const Value factor =
          M::is_curved ? -1 / work.scheme.grid.stretch(work.batch, 0, node) : Value(-1);
      slopes_.add(node, factor, work.gravity_source(i, node));
    }
  }

  /// Forms stage `i` and its fluxes on the plane that begins at node `first`.
  CRKFR_FUNCTION void evaluate_plane(const Work& work, int i, int first) const {
    const int end = first + work.shape.stride(plane_axes);
    const auto store_fluxes = [&](int node, const State& u) {
      unrolled<dim>([&](int axis) {
        const auto n = work.scheme.grid.direction(work.batch, axis, node);
        const Variables f = work.model.f(n, u);
        if (axis == 0) slopes_.store(node, f);
        if (axis == 1) y_fluxes_.store(node - first, f);
        if (axis == 2) z_fluxes_.store(node, f);
        slopes_.store(node, work.model.g(n, u), g_offset(axis));
      });
    };

    if (work.plan.is_plain[i]) {
      for (int node = first; node < end; ++node) {
        const State old = work.old.load(node);
        const Variables u = work.advance(i, node, slice<variables>(old), residual(work, node));
        store_fluxes(node, replaced(old, u));
      }
      return;
    }
    for (int node = first; node < end; ++node) {
      work.form_stage(i, node, [&] { return residual(work, node); });
    }
    for (int node = first; node < end && work.plan.needs_flux[i]; ++node) {
      store_fluxes(node, work.s.stage.load(node));
    }
  }

  /// Adds `count` lines to the slopes of stage `i`, and the stage to the averages at their ends.
  CRKFR_FUNCTION void sweep(const Crew<Target>& crew, const Work& work, int i, int axis, int first,
                            int count) const {
    if (!work.plan.needs_flux[i]) return;
    const Value weight = work.plan.averaging[i];
    if (work.is_averaged(i)) {
      each_end(crew, first, count,
               [&](int line, int end) { work.average_face(weight, axis, line, end); });
    }
    const auto& grid = work.scheme.grid;
    static_assert(most_line_nodes == 6);
    with_length<6, 5, 4, 3, 2, 1>(work.shape, [&]<class Fixed>(const Fixed& shape) {
      const LineOperator<Value, Fixed::fixed> along(
          grid.basis(), M::is_curved ? Value(1) : grid.inverse_width(work.batch, axis), weight);
      const auto traces =
          Block<Value, variables>{work.s.flux_traces.data, shape.lines()} + 2 * axis;
      for (int line = first; line < first + count; ++line) {
        const auto slopes = slopes_.from(shape.node(axis, line, 0));
        const auto fluxes = axis == 1 ? y_fluxes_.from(line - first) : z_fluxes_.from(line);
        differentiate(along, axis, shape.stride(axis), slopes, fluxes, traces.from(line),
                      (work.s.g_traces + 2 * axis).from(line));
        prefetch(work, i, axis, line);
      }
    });
  }

  /// Arithmetic leaves the memory idle, so the next batch is fetched a piece with each line: its
  /// nodes in the first stages, and its traces in the last.
  static CRKFR_DETAIL_HINT void prefetch(const Work& work, int i, int axis, int line) {
    const auto& fields = work.fields;
    const Shape& shape = work.shape;
    if (const int end = work.plan.stages - 1 - i; end < 2) {
      const auto side = work.scheme.grid.side_rows(2 * axis + end)(work.upcoming);
      fields.traces[side].prefetch(line);
    }
    for (int p = axis; p < shape.length() && i < 2; p += dim) {
      const int node = line * shape.length() + p;
      if (i == 1) work.scheme.grid.prefetch(work.upcoming, node);
      i == 0 ? fields.old[work.upcoming].prefetch(node) : fields.next[work.upcoming].prefetch(node);
    }
  }

  /// One line, whose points are `stride` apart. Along x the fluxes lie in `slopes` themselves.
  template <int Length>
  static CRKFR_FUNCTION void differentiate(const LineOperator<Value, Length>& along, int axis,
                                           int stride, const Block<Value, slope_size>& slopes,
                                           const Block<Value, variables>& fluxes,
                                           const Block<Value, variables>& traces,
                                           const Block<Value, M::nonlinear_g_size>& g_traces) {
    const auto line_of = [&](const auto& block, int c) {
      return make_vec<Length>([&](int p) { return block(c, p * stride); });
    };
    for (int c = 0; c < variables; ++c) {
      const auto f = axis == 0 ? line_of(slopes, c) : line_of(fluxes, c);
      unrolled<Length>([&](int p) {
        Value& slope = slopes(c, p * stride);
        slope = axis == 0 ? along.derivative(p, f) : along.plus_derivative(slope, p, f);
      });
      unrolled<2>(
          [&](int end) { (traces + end)(c) = along.plus_trace((traces + end)(c), end, f); });
    }
    for (int c = g_offset(axis); c < g_offset(axis + 1); ++c) {
      const auto g = line_of(slopes, c);
      unrolled<Length>([&](int p) { slopes(c, p * stride) = along.derivative(p, g); });
      for (int end = 0; end < (M::nonlinear_g_size > 0 ? 2 : 0); ++end) {
        Value& total = (g_traces + end)(c - g_offset(axis));
        total = along.plus_trace(total, end, g);
      }
    }
  }

  /// f along x and g along each axis, which the sweeps turn into div f and grad g.
  Block<Value, slope_size> slopes_;
  Block<Value, variables> y_fluxes_;  ///< of one plane
  Block<Value, variables> z_fluxes_;
};

}  // namespace crkfr::detail
