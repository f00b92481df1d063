#pragma once

#include <crkfr/kernels/detail/faces/face_sides.hpp>

namespace crkfr::detail {

/// The lower faces of a batch along one axis, of which some have a troubled element. Blends their
/// high-order flux with the subcell flux, and limits it so that the subcells stay admissible.
/// Side 0 of a face is the element below, and side 1 the one above.
template <class Eq, class Target>
struct TroubledFaces {
  using M = Model<Eq>;
  using L = Layout<Eq>;
  using SubcellTrace = typename L::SubcellTrace;
  using Value = typename Target::value_type;
  using Mask = typename Value::mask_type;
  using State = Vec<Value, M::state_size>;
  using Flux = Vec<Value, M::face_size>;
  static constexpr int variables = M::variables;

  const Scheme<Eq, Target>& scheme;
  const FaceFields<Eq, Target>& in;
  const Gather<Value>& below;
  int batch;
  int axis;
  Value dt;
  Vec<Value, 2> alpha;
  Vec<Value, 2> treatment;

  /// One flux for the polynomials, and one for the subcells.
  struct Fluxes {
    Flux lifted;
    Flux shared;
  };

  [[nodiscard]] CRKFR_FUNCTION Mask is_troubled(int side) const {
    return pick(treatment, side) >= Treatment::troubled;
  }
  [[nodiscard]] CRKFR_FUNCTION Mask is_at_risk(int side) const {
    return pick(treatment, side) >= Treatment::at_risk;
  }
  [[nodiscard]] CRKFR_FUNCTION Mask is_troubled() const { return is_troubled(0) || is_troubled(1); }

  template <int Count, int Components>
  [[nodiscard]] CRKFR_FUNCTION Vec<Value, Count> load(const In<Target, Components>& field, int side,
                                                      int point, int first = 0) const {
    const RowMap rows = scheme.grid.side_rows(2 * axis + 1 - side);
    return side == 0 ? below.template load<Count>(field, rows, point, first)
                     : field[rows(batch)].template load<Count>(point, first);
  }

  [[nodiscard]] CRKFR_DETAIL_OUTLINED State node(int side, int point) const {
    const auto above = Slots<Value>::of_batch(batch);
    return in.nodes.load(scheme.grid, side == 0 ? scheme.grid.across(above, 2 * axis) : above,
                         2 * axis + 1 - side, point);
  }

  struct Side {
    const TroubledFaces& faces;
    int side;

    template <int Count, int Components>
    [[nodiscard]] CRKFR_FUNCTION auto load(const In<Target, Components>& field, int point) const {
      return faces.template load<Count>(field, side, point);
    }
    [[nodiscard]] CRKFR_FUNCTION State node(int point) const { return faces.node(side, point); }
  };

  [[nodiscard]] CRKFR_FUNCTION auto direction([[maybe_unused]] int point) const {
    if constexpr (M::is_curved) {
      return scheme.grid.face_direction(batch, 2 * axis, point);
    } else {
      return axis;
    }
  }

  [[nodiscard]] CRKFR_FUNCTION State subcell_state(int side, int point) const {
    const State published = load<M::state_size>(in.subcell_traces, side, point);
    return detail::subcell_state(scheme, in, Side{*this, side}, published,
                                 is_troubled() && !is_troubled(side), point);
  }

  /// The weight that `candidate` may have beside `safe`. Both sides get the smaller one, which
  /// keeps the flux conservative.
  [[nodiscard]] CRKFR_DETAIL_OUTLINED Value allowed_share(int point, const Flux& safe,
                                                          const Flux& candidate) const {
    Value theta = 1;
    for (int side = 0; side < 2; ++side) {
      if (!any(is_at_risk(side))) continue;
      theta = min(theta, share_for_subcell(scheme, in, Side{*this, side}, side, is_at_risk(side),
                                           direction(point), point, M::flux_for(side, safe),
                                           M::flux_for(side, candidate)));
    }
    return theta;
  }

  /// Both updates take one flux, blended by the mean alpha of the two sides. Over a bed it is the
  /// larger one, since the polynomial of a shore is of no use.
  [[nodiscard]] CRKFR_FUNCTION Flux blended(int point, const Flux& high) const {
    const Flux low = subcell_flux(scheme.model, direction(point), subcell_state(0, point),
                                  subcell_state(1, point), dt);
    const Value low_share = M::has_bed ? max(alpha[0], alpha[1]) : 0.5 * sum(alpha);
    const Value high_share = select(is_finite(high), 1 - low_share, Value(0));
    const Flux flux = mix(low, high, select(is_troubled(), high_share, Value(1)));
    return M::constraint_count > 0 ? mix(low, flux, allowed_share(point, low, flux)) : flux;
  }

  /// The flux that conservation goes by is blended by the larger alpha. The polynomials take only
  /// the excess of that over the smaller one: if each scheme has its own flux on the faces along a
  /// planar shock, the shock stays planar.
  [[nodiscard]] CRKFR_FUNCTION Fluxes sharp(int point, const Flux& rusanov_flux) const {
    const M& model = scheme.model;
    Value guard = scheme.options.reconstructs ? 0 : 1;
    unrolled<2>([&](int side) {
      const Value own = load<1>(in.subcell_traces, side, point, SubcellTrace::guard)[0];
      guard = max(select(is_troubled(side), own, Value(0)), guard);
    });
    const Flux low =
        sharp_flux(model, direction(point), model.primitive_state(subcell_state(0, point)),
                   model.primitive_state(subcell_state(1, point)), guard, dt);
    const Value least = min(alpha[0], alpha[1]);
    const Value most = max(alpha[0], alpha[1]);
    Fluxes result{low, low};
    if (any(is_troubled() && most < 1)) {
      const Flux high = high_order_flux(point, rusanov_flux, guard);
      result.lifted =
          mix(low, high, select(is_finite(high) && most < 1, (1 - most) / (1 - least), Value(0)));
      result.shared = mix(low, result.lifted, 1 - least);
    }
    if constexpr (M::constraint_count > 0) {
      if (any(is_at_risk(0) || is_at_risk(1))) limit(point, low, result);
    }
    result.lifted = select(is_troubled(), result.lifted, rusanov_flux);
    return result;
  }

  /// The time-averaged fluxes, with the Riemann solver's dissipation of the averaged traces in
  /// place of Rusanov's. Not finite if one of those traces is not admissible.
  [[nodiscard]] CRKFR_FUNCTION Flux high_order_flux(int point, const Flux& rusanov_flux,
                                                    const Value& guard) const {
    const M& model = scheme.model;
    Vec<State, 2> traces;
    Vec<Value, variables> excess{};
    unrolled<2>([&](int side) {
      traces[side] = load<M::state_size>(in.traces, side, point);
      excess = excess + load<variables>(in.traces, side, point, L::Trace::flux) -
               model.f(direction(point), traces[side]);
    });
    const Flux solved = sharp_flux(model, direction(point), model.primitive_state(traces[0]),
                                   model.primitive_state(traces[1]), guard, dt);
    const Mask usable = model.is_admissible(traces[0]) && model.is_admissible(traces[1]);
    const auto flux = [&](int side) {
      return slice<variables>(solved, M::part_for(side)) +
             select(usable, Value(0.5), Value(NAN)) * excess;
    };
    if constexpr (M::has_bed) {
      return join(replaced(M::flux_for(0, rusanov_flux), flux(0)),
                  replaced(M::flux_for(1, rusanov_flux), flux(1)));
    } else if constexpr (M::solves_for_g) {
      const auto defect = slice<M::g_size>(rusanov_flux, variables) -
                          model.g(direction(point), 0.5 * (traces[0] + traces[1]));
      return join(flux(0), slice<M::g_size>(solved, variables) + defect);
    } else {
      return replaced(rusanov_flux, flux(0));
    }
  }

  /// Retreats to the sharp subcell flux, and if that is not enough to the first-order one.
  CRKFR_FUNCTION void limit(int point, const Flux& low, Fluxes& fluxes) const {
    Flux safe = low;
    Mask is_open = is_troubled();
    for (int retreat = 0; retreat < 2; ++retreat) {
      const Value theta = select(is_open, allowed_share(point, safe, fluxes.shared), Value(1));
      if (!any(theta < 1)) return;
      fluxes = {mix(safe, fluxes.lifted, theta), mix(safe, fluxes.shared, theta)};
      is_open = theta < 1;
      if (retreat > 0) return;
      safe = subcell_flux(scheme.model, direction(point), node(0, point), node(1, point), dt);
    }
  }
};

}  // namespace crkfr::detail
