#pragma once

#include <crkfr/kernels/detail/model.hpp>

namespace crkfr::detail {

/// The state beyond an outlet of a curved mesh, in the frame of the face; for an equation without
/// `reflect`, along the nearest axis. The slopes in `given` are along the element's own
/// coordinates, which have the `gradients`.
template <class Eq, class T, int N, int Dim>
CRKFR_FUNCTION Vec<T, N> oblique_outlet(const Model<Eq>& model, const Vec<T, Dim>& normal,
                                        const Vec<Vec<T, Dim>, Dim>& gradients,
                                        const Vec<double, 3>& lengths, const Vec<T, N>& inner,
                                        const Outlet<T, Eq::variables, Dim>& given) {
  const Frame<T, Dim> frame(T(given.outward) * normal);
  auto outlet = given;
  outlet.length = sum(make_vec<Dim>([&](int d) { return T(lengths[d]) * abs(frame.unit[d]); }));
  const auto beyond = [&](int axis, int outward, const auto& turn, const auto& turn_vector) {
    outlet.outward = outward;
    outlet.behind = turn(given.behind);
    outlet.slopes = {};
    unrolled<Dim>([&](int own) {
      const auto gradient = turn_vector(gradients[own]);
      const auto slope = turn(given.slopes[own]);
      unrolled<Dim>([&](int d) {
        if (d != axis) add_scaled(outlet.slopes[d], gradient[d], slope);
      });
    });
    return replaced(inner, model.equation.outlet_state(axis, turn(inner), outlet));
  };

  if constexpr (offers_reflect<Eq>) {
    const auto mirror = [](const Vec<T, Dim>& n, const Vec<T, Dim>& v) {
      return reflect_vector(n, v);
    };
    return model.out_of(frame, beyond(
                                   0, 1, [&](const auto& u) { return model.into(frame, u); },
                                   [&](const Vec<T, Dim>& v) { return frame.enter(v, mirror); }));
  } else {
    const auto same = [](const auto& u) { return u; };
    Vec<T, N> result = inner;
    for (int side = 0; side < 2 * Dim; ++side) {
      const int outward = 2 * (side % 2) - 1;
      const auto faces_so = frame.sense(side / 2) == outward;
      if (any(faces_so)) result = select(faces_so, beyond(side / 2, outward, same, same), result);
    }
    return result;
  }
}

}  // namespace crkfr::detail
