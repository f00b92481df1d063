#pragma once

#include <crkfr/kernels/detail/faces/sharp_flux.hpp>
#include <crkfr/kernels/detail/limiting/profiles.hpp>

namespace crkfr::detail {

/// The fluxes between the subcells of an element along one axis, and what they change.
template <class Eq, class Target>
struct SubcellSweep {
  using Work = SubcellWork<Eq, Target>;
  using M = Model<Eq>;
  using L = Layout<Eq>;
  using Value = typename Work::Value;
  using State = typename Work::State;
  using Variables = typename Work::Variables;
  static constexpr int variables = M::variables;

  struct Scratch {
    /// By node, the flux on the face above it.
    Block<Value, M::face_size> fluxes;
    Block<Value, variables> low;
    /// By node, 1 if its update is not safe.
    Block<Value, 1> unsafe;

    CRKFR_FUNCTION Scratch(Arena<Value>& arena, int nodes)
        : fluxes(arena.template take<M::face_size>(nodes)),
          low(arena.template take<variables>(nodes)),
          unsafe(arena.template take<1>(nodes)) {}
  };

  const Work& work;
  const Profiles<Eq, Target>& profiles;
  const Scratch& s;
  int axis;
  int last = work.shape.length() - 1;
  int stride = work.shape.stride(axis);

  /// Adds this axis to `s.low`, and publishes the subcell traces at its ends.
  CRKFR_FUNCTION void run() const {
    const auto& crew = work.crew;
    each_inner_face([&](int node) {
      const State a = profiles.on_face(axis, node, 1);
      const State b = profiles.on_face(axis, node + stride, 0);
      const Value guard = max(profiles.guard(node), profiles.guard(node + stride));
      const auto n = work.face_direction(axis, node, 1);
      s.fluxes.store(node, profiles.in_primitives()
                               ? sharp_flux(work.model, n, a, b, guard, work.dt)
                               : subcell_flux(work.model, n, a, b, work.dt));
    });

    const bool at_risk = M::constraint_count > 0 && crew.needs(work.is_at_risk());
    const Value lengthening = at_risk ? step_lengthening() : Value(0);
    const bool falls_back = at_risk && profiles.in_primitives() && fall_back(lengthening);

    crew.each(work.shape.nodes(), [&](int node) {
      const int p = work.shape.position(axis, node);
      const Variables change = inner_change(node);
      s.low.add(node, -courant(node), change);

      for (int end = 0; end < 2; ++end) {
        if (p != end * last) continue;
        const auto publish = [&](const auto& values, int first) {
          work.slots.store(work.fields.subcell_traces, work.scheme.grid.side_rows(2 * axis + end),
                           work.shape.line(axis, node), values, first);
        };
        const State state = profiles.face_state(axis, node, end);
        publish(join(falls_back ? select(line_is_unsafe(node), work.u.load(node), state) : state,
                     Vec<Value, 1>{profiles.guard(node)}),
                L::SubcellTrace::state);
        if (at_risk)
          publish(outermost(node, end, lengthening * courant(node), on_its_own(node, change)),
                  L::SubcellTrace::base);
      }
    });
    crew.sync();
  }

  /// Calls f(node) for the nodes that have another above them.
  template <class F>
  CRKFR_FUNCTION void each_inner_face(const F& f) const {
    work.crew.each(work.shape.nodes(), [&](int node) {
      if (work.shape.position(axis, node) != last) f(node);
    });
    work.crew.sync();
  }

  [[nodiscard]] CRKFR_FUNCTION Value courant(int node) const {
    return work.dt * work.stretch(axis, node) *
           work.scheme.grid.basis().inverse_weights[work.shape.position(axis, node)];
  }

  /// The update is a convex combination of one-dimensional ones with longer steps. Weighting the
  /// axes by their wave rates gives all of those the same Courant number. Over a bed the axes count
  /// alike, since the rates of a film say nothing of how fast its neighbours drain it.
  [[nodiscard]] CRKFR_FUNCTION Value step_lengthening() const {
    const auto rates = work.template of_elements<M::dimension>(work.fields.diagnostics, 0,
                                                               L::Diagnostics::subcell_rates);
    return M::has_bed ? Value(+M::dimension)
                      : sum(rates) / max(rates[axis], 1e-3 * sum(rates) + Limits<Value>::tiny);
  }

  /// The difference of the fluxes around a node, without those on element faces.
  [[nodiscard]] CRKFR_FUNCTION Variables inner_change(int node) const {
    const int p = work.shape.position(axis, node);
    // On an element face, stand in the value at which `seen_from` that face is zero.
    const auto flux = [&](int end) {
      return p == end * last ? join(Variables{}, work.model.g(work.direction(axis, node),
                                                              profiles.face_state(axis, node, end)))
                             : s.fluxes.template load<M::flux_size>(node - (1 - end) * stride,
                                                                    M::part_for(1 - end));
    };
    const State middle = profiles.middle(axis, node);
    if constexpr (M::is_curved) {
      return work.model.seen_from(work.face_direction(axis, node, 1), middle, flux(1)) -
             work.model.seen_from(work.face_direction(axis, node, 0), middle, flux(0));
    } else {
      return work.model.contract(axis, middle, flux(1) - flux(0));
    }
  }

  /// The change in the update along this axis alone. The two faces of a curved subcell differ, so
  /// it leaves out what the node's own flux does through them, which cancels over the axes.
  [[nodiscard]] CRKFR_FUNCTION Variables on_its_own([[maybe_unused]] int node,
                                                    const Variables& change) const {
    if constexpr (M::is_curved) {
      const auto gap = work.face_direction(axis, node, 1) - work.face_direction(axis, node, 0);
      return change - work.model.f(gap, work.u.load(node));
    } else {
      return change;
    }
  }

  /// The base and the Courant number of a SubcellTrace. A subcell with two element faces gives
  /// half of itself to each.
  [[nodiscard]] CRKFR_FUNCTION Vec<Value, variables + 1> outermost(int node, int end,
                                                                   const Value& longer,
                                                                   const Variables& change) const {
    const State u = work.u.load(node);
    if (last == 0 && work.scheme.options.is_sharp) {
      return join(slice<variables>(u) + (4 * end - 2) * longer * work.model.f(axis, u),
                  Vec<Value, 1>{2 * longer});
    }
    return join(slice<variables>(u) - longer * change, Vec<Value, 1>{longer});
  }

  [[nodiscard]] CRKFR_FUNCTION auto line_is_unsafe(int node) const {
    const int first = node - work.shape.position(axis, node) * stride;
    Value count = 0;
    for (int p = 0; p <= last; ++p) count += s.unsafe(0, first + p * stride);
    return count > 0;
  }

  /// The flux limiter can always retreat to the first-order flux on an element face. A line on
  /// which even that would leave a node inadmissible gets first-order fluxes inside too, and with
  /// those it cannot. Returns whether there is such a line.
  [[nodiscard]] CRKFR_DETAIL_OUTLINED bool fall_back(const Value& lengthening) const {
    return along<M::dimension>(axis, [&](int d) {
      return SubcellSweep{work, profiles, s, d}.check_lines(lengthening);
    });
  }

  [[nodiscard]] CRKFR_FUNCTION bool check_lines(const Value& lengthening) const {
    const M& model = work.model;
    work.crew.each(work.shape.nodes(), [&](int node) {
      const State u = work.u.load(node);
      Variables change = on_its_own(node, inner_change(node));
      for (int end = 0; end < 2; ++end) {
        if (work.shape.position(axis, node) != end * last) continue;
        const State other = work.beyond(axis, work.shape.line(axis, node), end);
        const auto n = work.face_direction(axis, node, end);
        const auto safe =
            subcell_flux(model, n, end == 0 ? other : u, end == 0 ? u : other, work.dt);
        add_scaled(
            change, 2 * end - 1,
            model.seen_from(n, profiles.face_state(axis, node, end), M::flux_for(1 - end, safe)));
      }
      const State updated = replaced(u, slice<variables>(u) - lengthening * courant(node) * change);
      const auto is_safe = keeps_floors(model, updated, floors_below<Eq>(model.constraints(u)));
      s.unsafe(0, node) = select(work.is_at_risk() && !is_safe, Value(1), Value(0));
    });
    work.crew.sync();
    Value count = 0;
    for (int node = 0; node < work.shape.nodes(); ++node) count += s.unsafe(0, node);
    if (!work.crew.needs(count > 0)) return false;

    each_inner_face([&](int node) {
      const auto unsafe = line_is_unsafe(node);
      if (!any(unsafe)) return;
      const auto safe = subcell_flux(model, work.face_direction(axis, node, 1), work.u.load(node),
                                     work.u.load(node + stride), work.dt);
      s.fluxes.store(node, select(unsafe, safe, s.fluxes.load(node)));
    });
    return true;
  }
};

}  // namespace crkfr::detail
