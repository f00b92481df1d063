#pragma once

// What regular and hanging faces share.
//
// A `Side` is the elements on one side of some faces. It has `load<Count>(field, point, first)` for
// what they published there, and `node(point)` for their outermost nodes.

#include <crkfr/kernels/detail/faces/sharp_flux.hpp>
#include <crkfr/kernels/detail/fields/fields.hpp>
#include <crkfr/kernels/detail/limiting/edges.hpp>

namespace crkfr::detail {

/// What the face kernels read and write.
template <class Eq, class Target>
struct FaceFields {
  using L = Layout<Eq>;

  typename Target::real_type dt;
  In<Target, L::Trace::size> traces;
  In<Target, L::SubcellTrace::size> subcell_traces;
  In<Target, L::Blend::size> blend;
  EdgeNodes<Eq, Target> nodes;
  Out<Target, L::M::face_size> face_fluxes;
  Out<Target, L::M::face_size> subcell_fluxes;

  static FaceFields of(const Fields<Eq, Target>& all, double step) {
    return {static_cast<typename Target::real_type>(step),
            all.traces,
            all.subcell_traces,
            all.blend,
            {all.u, all.edges},
            all.face_fluxes,
            all.subcell_fluxes};
  }
};

/// What a face holds without a limiter, from the Traces below and above it.
template <class Eq, class T, int N, class Direction>
CRKFR_FUNCTION auto high_order_face(const Model<Eq>& model, const Direction& direction,
                                    const Vec<T, N>& a, const Vec<T, N>& b, const T& dt) {
  using M = Model<Eq>;
  using Trace = typename Layout<Eq>::Trace;
  const T speed = sum(slice<M::speed_parts>(max(a, b), Trace::speeds));
  auto flux = rusanov_face(model, direction, slice<M::state_size>(a), slice<M::state_size>(b),
                           slice<M::variables>(a, Trace::flux), slice<M::variables>(b, Trace::flux),
                           speed, dt);
  unrolled<M::nonlinear_g_size>([&](int c) {
    unrolled<M::face_parts>([&](int side) {
      flux[M::part_for(side) + M::variables + c] +=
          0.5 * (a[Trace::g_defect + c] + b[Trace::g_defect + c]);
    });
  });
  return flux;
}

/// The state of the subcell scheme on a side, as it was published. An element that `lacks` one,
/// since it is not troubled, has only its node to offer, or under the sharp limiter its
/// time-averaged trace, which is as accurate as a reconstruction.
template <class Eq, class Target, class Side, class State, class Mask>
CRKFR_FUNCTION auto subcell_state(const Scheme<Eq, Target>& scheme,
                                  const FaceFields<Eq, Target>& in, const Side& side, State state,
                                  Mask lacks, int point) {
  constexpr int size = Model<Eq>::state_size;
  // Subcells alone have no traces. Only spare lanes and hanging ghosts lack a state then.
  if (scheme.options.is_sharp && in.traces.data != nullptr && any(lacks)) {
    state = select(lacks, side.template load<size>(in.traces, point), state);
    lacks = lacks && !scheme.model.is_admissible(state);
  }
  return any(lacks) ? select(lacks, side.node(point), state) : state;
}

/// The weight that the flux `candidate` may have beside `safe`, for the outermost subcell of the
/// elements `at_risk`. They lie below the face (0) or above it (1).
template <class Eq, class Target, class Side, class Direction, class Value, int N>
CRKFR_FUNCTION Value share_for_subcell(const Scheme<Eq, Target>& scheme,
                                       const FaceFields<Eq, Target>& in, const Side& side,
                                       int above, const typename Value::mask_type& at_risk,
                                       const Direction& direction, int point,
                                       const Vec<Value, N>& safe, const Vec<Value, N>& candidate) {
  using M = Model<Eq>;
  using SubcellTrace = typename Layout<Eq>::SubcellTrace;
  using State = Vec<Value, M::state_size>;
  const auto own = side.template load<SubcellTrace::size>(in.subcell_traces, point);
  const State state = slice<M::state_size>(own);
  const auto outermost = [&](const Vec<Value, N>& flux) {
    const auto seen = along<M::dimension>(
        direction, [&](const auto& d) { return scheme.model.seen_from(d, state, flux); });
    return replaced(state, slice<M::variables>(own, SubcellTrace::base) +
                               (2 * above - 1) * own[SubcellTrace::courant] * seen);
  };
  const State safe_update = outermost(safe);
  const State update = outermost(candidate);
  const auto share = [&](const State& reference) {
    return share_for_all(scheme.model, safe_update, update, reference, at_risk);
  };
  // The first-order flux smears a contact, so the sharp limiter takes its floors from the state
  // before the step: from the face, or from the node if those are lower.
  const Value by_face = share(scheme.options.is_sharp ? state : safe_update);
  return scheme.options.is_sharp && any(by_face < 1) ? max(by_face, share(side.node(point)))
                                                     : by_face;
}

}  // namespace crkfr::detail
