#pragma once

// The sharp limiter's indicator. It compares changes of the primitive variables with natural sizes
// of those, such as the speed of sound, so neither units nor a uniform drift matter to it.

#include <crkfr/kernels/detail/update/element_work.hpp>

namespace crkfr::detail {

/// What the indicator looks at: the primitive variables of an equation that has sizes for them,
/// and otherwise its depth or its one indicator variable.
template <class Eq, class T, int N>
CRKFR_FUNCTION auto sensed_variables(const Model<Eq>& model, const Vec<T, N>& u) {
  if constexpr (offers_primitive_scales<Eq>) {
    return model.to_primitive(slice<Eq::variables>(u));
  } else if constexpr (Model<Eq>::has_bed) {
    return slice<1>(u);
  } else {
    return Vec<T, 1>{model.indicator(u)};
  }
}

/// Over a bed it also looks at the surface.
template <class Eq, class T, int N>
CRKFR_FUNCTION auto sensed(const Model<Eq>& model, const Vec<T, N>& u) {
  if constexpr (Model<Eq>::has_bed) {
    return join(sensed_variables(model, u), Vec<T, 1>{u[0] + u[Model<Eq>::bed]});
  } else {
    return sensed_variables(model, u);
  }
}

/// One over the natural size of each sensed quantity.
template <class Eq, class Target, class T, int N>
CRKFR_FUNCTION Vec<T, N> inverse_scales(const Scheme<Eq, Target>& scheme, const Vec<T, N>& w,
                                        std::uint64_t ignored = 0) {
  Vec<T, N> scales;
  if constexpr (Model<Eq>::has_bed) {
    scales = make_vec<N>([&](int) { return w[0]; });
    if constexpr (offers_primitive_scales<Eq>) {
      scales = replaced(scales, scheme.model.equation.primitive_scales(slice<Eq::variables>(w)));
    }
  } else if constexpr (offers_primitive_scales<Eq>) {
    scales = scheme.model.equation.primitive_scales(w);
  } else {
    scales[0] = max(abs(w[0]), T(indicator_is_positive<Eq> ? 0 : scheme.options.amplitude));
  }
  return make_vec<N>([&](int v) {
    return ((ignored >> v) & 1U) != 0 ? T(0) : 1 / max(scales[v], Limits<T>::tiny);
  });
}

/// The sum of the squares of a change, each relative to its size.
template <class T, int N>
CRKFR_FUNCTION T relative_square(const Vec<T, N>& change, const Vec<T, N>& inverse_scale) {
  const auto relative = make_vec<N>([&](int v) { return change[v] * inverse_scale[v]; });
  return dot(relative, relative);
}

/// The relative square of a jump between the sensed means of two elements that their `slopes`,
/// summed, do not explain: in smooth flow the means differ by about as much as each element varies
/// within. Below `least` it may be given as zero.
template <class Eq, class Target, class T, int N>
CRKFR_FUNCTION T unexplained_jump(const Scheme<Eq, Target>& scheme, const Vec<T, N>& own,
                                  const Vec<T, N>& inverse_scale, const Vec<T, N>& other,
                                  const T& slopes, double least) {
  const auto excess = [&](const Vec<T, N>& inverse) {
    return relative_square(other - own, inverse) - 4 * slopes;
  };
  // The larger sizes of the two count, but those of the neighbour are seldom needed.
  return any(excess(inverse_scale) > least)
             ? excess(min(inverse_scale, inverse_scales(scheme, other)))
             : T(0);
}

/// Mean squares over an element's lines, relative to the natural sizes.
template <class T>
struct Roughness {
  /// Of the highest Legendre mode.
  T high_modes;
  /// Of the change across the element.
  T slope;
};

template <class Eq, class Target, class Sensed>
CRKFR_DETAIL_OUTLINED auto roughness_against(const ElementWork<Eq, Target>& work,
                                             const Sensed& inverse_scale) {
  using Value = typename Target::value_type;
  const auto& basis = work.scheme.grid.basis();
  const auto& shape = work.shape;
  const int last = shape.length() - 1;
  // A feature that is symmetric in the element may lack the highest mode. Below degree 3 the
  // second highest is the slope or the mean, which smooth flow has too.
  const Value second_weight = last == 3 ? 0.01 : 0.1;

  const Block<Value, Sensed::size> relative{work.spare, shape.nodes()};
  work.crew.each_once(shape.nodes(), [&](int node) {
    const Sensed w = sensed(work.model, work.u.load(node));
    relative.store(node, make_vec<Sensed::size>([&](int v) { return w[v] * inverse_scale[v]; }));
  });
  work.crew.sync();
  const int lines = shape.lines();
  const auto total = work.crew.sum((relative + 1).data, Eq::dimension * lines, [&](int number) {
    const int axis = (number >= lines ? 1 : 0) + (number >= 2 * lines ? 1 : 0);
    const auto nodes = relative.from(shape.node(axis, number - axis * lines, 0));
    const Sensed rise = nodes.load(last * shape.stride(axis)) - nodes.load(0);
    const Value slope = dot(rise, rise);
    const auto square_of_mode = [&](int degree) {
      Sensed mode{};
      CRKFR_DETAIL_KEEP_LOOP
      for (int p = 0; p <= last; ++p) {
        add_scaled(mode, basis.to_modes[degree][p], nodes.load(p * shape.stride(axis)));
      }
      return dot(mode, mode);
    };
    Value high_modes = last > 0 ? square_of_mode(last) : Value(0);
    if (last >= 3) high_modes += second_weight * square_of_mode(last - 1);
    return Vec<Value, 2>{high_modes, slope};
  });
  const Value per_line = 1.0 / lines;
  const Value span = basis.nodes[last] - basis.nodes[0];
  return Roughness<Value>{per_line * total[0], per_line * total[1] / (span * span)};
}

/// The blending factor for the mean square of the highest modes, before the cap. It rises from an
/// amplitude that a jump of about 4 % gives. Degree 1 has only the slope to go by.
template <class T>
CRKFR_FUNCTION T sharp_alpha(int degree, const T& high_modes) {
  const double onset = degree == 1 ? 0.04 : degree == 2 ? 0.01 : 0.008;
  return ramp(sqrt(high_modes), onset, 4 * onset);
}

/// In cold flow the pressure is a small difference of energies, and its error goes with the kinetic
/// and magnetic energy that varies across the element. That energy shows as the excess of the mean
/// state's pressure over the mean pressure, and a multiple of it is added to the sizes.
/// The bits of `ignored` leave out sensed quantities.
template <class Eq, class Target>
CRKFR_FUNCTION auto roughness(const ElementWork<Eq, Target>& work, std::uint64_t ignored = 0) {
  constexpr double excess_weight = 300;
  auto result = roughness_against(
      work, inverse_scales(work.scheme, sensed(work.model, work.mean()), ignored));
  if constexpr (offers_primitive_scales<Eq> && !Model<Eq>::has_bed) {
    const auto rough = sharp_alpha(work.shape.length() - 1, result.high_modes) > 0;
    if (!work.crew.needs(rough)) return result;
    const auto typical =
        work.mean_over_nodes([&](int node) { return sensed(work.model, work.u.load(node)); });
    const auto at_mean = sensed(work.model, work.mean());
    const auto excess = at_mean - typical;
    const auto warmed =
        make_vec<Eq::variables>([&](int v) { return at_mean[v] + excess_weight * abs(excess[v]); });
    const auto high_modes =
        roughness_against(work, inverse_scales(work.scheme, warmed, ignored)).high_modes;
    result.high_modes = select(rough, high_modes, result.high_modes);
  }
  return result;
}

/// The blending factor for the strongest shock between the two ends of a line. A shock that has
/// spread over a few nodes can pass for a polynomial.
template <class Eq, class Target>
CRKFR_DETAIL_OUTLINED auto shock_alpha(const ElementWork<Eq, Target>& work) {
  using Value = typename Target::value_type;
  Value strength = 0;
  if constexpr (offers_shock_strength<Eq>) {
    unrolled<Eq::dimension>([&](int axis) {
      const auto weakest = work.crew.minimum(work.spare, work.shape.lines(), [&](int line) {
        const auto at = [&](int end) {
          return work.model.primitive_state(work.u.load(work.shape.end_node(axis, line, end)));
        };
        const int middle = work.shape.node(axis, line, work.shape.length() / 2);
        const auto n = work.scheme.grid.direction(work.batch, axis, middle);
        return Vec<Value, 1>{-work.model.shock_strength(n, at(0), at(1))};
      });
      strength = max(strength, -weakest[0]);
    });
  }
  return ramp(strength, 3, 9);
}

}  // namespace crkfr::detail
