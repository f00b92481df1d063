#pragma once

// The hydrostatic reconstruction of Audusse et al., for an equation with a bed.

#include <crkfr/kernels/detail/model.hpp>

namespace crkfr::detail {

/// The two states of a face, cut down to the water that stands above the higher of their beds.
/// Those of a lake at rest are then equal, whatever the bed does.
template <class Eq, class T>
struct Sill {
  using M = Model<Eq>;
  using State = Vec<T, M::state_size>;

  Vec<State, 2> states;
  /// What is left of each depth.
  Vec<T, 2> shares;
  Vec<State, 2> above;

  CRKFR_FUNCTION Sill(const State& a, const State& b) : states{a, b} {
    const T height = max(a[M::bed], b[M::bed]);
    unrolled<2>([&](int side) {
      const State& u = states[side];
      const T depth = max(u[0] - (height - u[M::bed]), T(0));
      shares[side] = depth / max(u[0], Limits<T>::tiny);
      above[side] = replaced(u, shares[side] * slice<M::variables>(u));
      above[side][0] = depth;
      above[side][M::bed] = height;
    });
  }

  /// What the face holds, from the flux between the states `above`. The sill takes a part of the
  /// pressure, so each side gets its product B dg ready made, and its own g with it.
  template <class Direction>
  [[nodiscard]] CRKFR_FUNCTION Vec<T, M::face_size> face(const M& model, const Direction& direction,
                                                         const Vec<T, M::flux_size>& flux) const {
    const auto seen = [&](int side) {
      return join(model.seen_from(direction, above[side], flux), model.g(direction, states[side]));
    };
    return join(seen(0), seen(1));
  }
};

}  // namespace crkfr::detail
