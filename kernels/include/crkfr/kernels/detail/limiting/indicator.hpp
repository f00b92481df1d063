#pragma once

// The indicator of Hennemann et al., which judges one variable at a time.

#include <crkfr/kernels/detail/update/element_work.hpp>

#include <cmath>

namespace crkfr::detail {

/// The share of energy in the highest modes at which alpha is one half.
inline double indicator_threshold(int degree) {
  // Degree 1 has only the slope to go by, so it waits for a change of about half the mean.
  constexpr double slope_threshold = 0.08;
  return degree == 1 ? slope_threshold : 0.5 * std::pow(10, -1.8 * std::pow(degree + 1, 0.25));
}

/// The share of the energy of `values` in its highest modes. Energy below `floor` counts as that
/// much. `values` is two Blocks, which the transform to modes overwrites in turn.
template <class Eq, class Target, class Value>
CRKFR_FUNCTION Value high_mode_share(const ElementWork<Eq, Target>& work,
                                     const Block<Value, 1>& values, const Value& floor) {
  const auto& shape = work.shape;
  unrolled<Eq::dimension>([&](int axis) {
    const auto from = values + axis % 2;
    work.crew.sync();
    work.crew.each(shape.nodes(), [&](int node) {
      const int p = shape.position(axis, node);
      (values + (axis + 1) % 2)(0, node) =
          along_line(work.scheme.grid.basis().to_modes[p], shape,
                     [&](int q) { return from.load(node + (q - p) * shape.stride(axis)); })[0];
    });
  });
  work.crew.sync();

  const int degree = shape.length() - 1;
  const auto modes = values + Eq::dimension % 2;
  const auto energy = work.crew.sum(work.spare, shape.nodes(), [&](int node) {
    int highest = 0;
    unrolled<Eq::dimension>([&](int axis) {
      highest = shape.position(axis, node) > highest ? shape.position(axis, node) : highest;
    });
    const int shell = degree - highest < 2 ? degree - highest : 2;
    const Value square = modes(0, node) * modes(0, node);
    return make_vec<3>([&](int i) { return i == shell ? square : Value(0); });
  });
  const Value below_top = energy[1] + energy[2];
  const Value top_share = energy[0] / max(energy[0] + below_top, floor);
  // Below degree 3 the second highest modes are the slope or the mean, which smooth flow has too.
  return degree < 3 ? top_share : max(top_share, energy[1] / max(below_top, floor));
}

/// The blending factor of an element, before smoothing.
///
/// A variable that may pass through zero is judged against a size that does not: the equation's
/// `magnitudes`, or else the amplitude of the data. No constant has units.
template <class Eq, class Target, class Value>
CRKFR_FUNCTION Value blending_factor(const ElementWork<Eq, Target>& work,
                                     const Block<Value, 1>& scratch) {
  const Options& options = work.scheme.options;
  Value share = 0;
  // The sharp limiter has an indicator of its own in place of the equation's.
  for (int v = options.is_sharp ? 0 : -1; v < Eq::variables; ++v) {
    if (((options.indicator_bits >> (v + 1)) & 1U) == 0) continue;
    const auto mean = work.mean();
    Value size = v < 0 && indicator_is_positive<Eq> ? 0 : options.amplitude;
    if constexpr (has_magnitudes<Eq>) {
      if (v >= 0) size = pick(work.model.equation.magnitudes(mean), v);
    }
    // Scaled to order one, so that squares stay within the range of a float.
    const Value typical = abs(v < 0 ? work.model.indicator(mean) : pick(mean, v));
    const Value scaling = 1 / max(max(typical, size), Limits<Value>::tiny);
    work.crew.each(work.shape.nodes(), [&](int node) {
      scratch(0, node) =
          scaling * (v < 0 ? work.model.indicator(work.u.load(node)) : work.u(v, node));
    });
    const Value floor = max((size * scaling) * (size * scaling), Limits<Value>::tiny);
    // A share that overflowed to NaN is as rough as can be.
    share = max(min(high_mode_share(work, scratch, floor), 1), share);
  }

  constexpr double sharpness = 9.21024036697585;  // ln 9999: alpha is 1e-4 at no energy
  constexpr double cut = 1e-3;
  const Value excess = share * (1 / options.indicator_threshold) - 1;
  const auto rough = excess > -0.76;  // below this, alpha is under the cut
  if (!any(rough)) return 0;
  const Value alpha = 1 / (1 + exp(-sharpness * min(excess, 1)));
  return min(select(alpha < cut, Value(0), select(alpha > 1 - cut, Value(1), alpha)),
             options.alpha_max);
}

}  // namespace crkfr::detail
