#pragma once

#include <crkfr/core/reflection.hpp>

namespace crkfr::detail {

/// A unit vector, and the length that it had. One without length becomes zero.
template <class T, int Dim>
struct Bearing {
  T length;
  Vec<T, Dim> unit;

  CRKFR_FUNCTION explicit Bearing(const Vec<T, Dim>& n)
      : length(sqrt(dot(n, n))), unit((1 / max(length, Limits<T>::tiny)) * n) {}

  /// 1 where it points along the axis, -1 where against it, and 0 if another axis is nearer.
  [[nodiscard]] CRKFR_FUNCTION T sense(int axis) const {
    const T own = pick(unit, axis);
    auto is_nearest = !typename T::mask_type{};
    unrolled<Dim>([&](int d) {
      is_nearest = is_nearest && (d < axis ? abs(own) > abs(unit[d]) : abs(own) >= abs(unit[d]));
    });
    return select(is_nearest, select(own < 0, T(-1), T(1)), T(0));
  }
};

/// Axes of which the first is a given normal. An equation that has `reflect` is the same in all
/// such frames, so what it knows along x serves for any direction.
///
/// One reflection takes the normal to the farther end of the first axis, where round-off does no
/// harm, and a second one turns it round if need be.
template <class T, int Dim>
struct Frame : Bearing<T, Dim> {
  using Normal = Vec<T, Dim>;
  using Bearing<T, Dim>::unit;

  CRKFR_FUNCTION explicit Frame(const Normal& n) : Bearing<T, Dim>(n) {}

  /// `reflect(n, u)` mirrors what is to be carried over.
  template <class U, class Reflect>
  [[nodiscard]] CRKFR_FUNCTION U enter(const U& u, const Reflect& reflect) const {
    return turned(reflect(mirror(), u), reflect);
  }
  template <class U, class Reflect>
  [[nodiscard]] CRKFR_FUNCTION U leave(const U& u, const Reflect& reflect) const {
    return reflect(mirror(), turned(u, reflect));
  }

  /// It takes the normal to the first axis, in one sense or the other.
  [[nodiscard]] CRKFR_FUNCTION Normal mirror() const {
    return replaced(unit, Vec<T, 1>{unit[0] + select(unit[0] > 0, T(1), T(-1))});
  }

 private:
  template <class U, class Reflect>
  [[nodiscard]] CRKFR_FUNCTION U turned(const U& u, const Reflect& reflect) const {
    return select(unit[0] > 0, reflect(Normal{1}, u), u);
  }
};

}  // namespace crkfr::detail
