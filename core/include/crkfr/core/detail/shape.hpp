#pragma once

#include <crkfr/core/portability.hpp>
#include <crkfr/core/vec.hpp>

#include <utility>

namespace crkfr::detail {

/// The numbering of an element's nodes, x fastest. Along an axis they form lines; a line's number
/// is also that of the face point at either of its ends.
///
/// `Fixed` is the number of nodes per line, or 0 if that is known only at run time.
template <int Dim, int Fixed = 0>
class Shape {
 public:
  static constexpr int dimension = Dim;
  static constexpr int fixed = Fixed;

  Shape() = default;
  CRKFR_FUNCTION constexpr explicit Shape(int length)
      : length_(length), reciprocal_((1 << 16) / length + 1) {}

  /// Nodes per line.
  [[nodiscard]] CRKFR_FUNCTION constexpr int length() const { return Fixed > 0 ? Fixed : length_; }
  [[nodiscard]] CRKFR_FUNCTION constexpr int lines() const { return stride(Dim - 1); }
  [[nodiscard]] CRKFR_FUNCTION constexpr int nodes() const { return lines() * length(); }

  [[nodiscard]] CRKFR_FUNCTION constexpr int stride(int axis) const {
    return axis == 0 ? 1 : axis == 1 ? length() : length() * length();
  }

  [[nodiscard]] CRKFR_FUNCTION int node(int axis, int line, int position) const {
    const int above = axis == Dim - 1 ? 0 : divided(line, axis);
    return line + (above * (length() - 1) + position) * stride(axis);
  }

  [[nodiscard]] CRKFR_FUNCTION int position(int axis, int node) const {
    return divided(node, axis) - (axis == Dim - 1 ? 0 : length() * divided(node, axis + 1));
  }

  [[nodiscard]] CRKFR_FUNCTION int line(int axis, int node) const {
    const int above = axis == Dim - 1 ? 0 : divided(node, axis + 1);
    return node + (above - divided(node, axis)) * stride(axis);
  }

  /// The node next to face point `line` on the lower (0) or upper (1) end.
  [[nodiscard]] CRKFR_FUNCTION int end_node(int axis, int line, int end) const {
    return node(axis, line, end * (length() - 1));
  }

  /// The number that a neighbour has for a face point. See `Link::twist`.
  [[nodiscard]] CRKFR_FUNCTION int twisted(int point, int twist) const {
    const int second = Dim == 3 ? divided(point, 1) : 0;
    const int first = point - second * length();
    const auto place = [&](int p, int bit) { return (twist & bit) != 0 ? length() - 1 - p : p; };
    const bool swaps = (twist & 4) != 0;
    return place(swaps ? second : first, 1) + length() * place(swaps ? first : second, 2);
  }

 private:
  /// x / length^power, without a division; exact far beyond an element's node count.
  [[nodiscard]] CRKFR_FUNCTION int divided(int x, int power) const {
    for (int i = 0; i < power; ++i) {
      x = Fixed > 0 ? static_cast<int>(static_cast<unsigned>(x) / length())
                    : (x * reciprocal_) >> 16;
    }
    return x;
  }

  int length_ = 1;
  int reciprocal_ = 1;
};

/// Calls `f` with a Shape whose fixed length is that of `shape`, if `Length` or one of `Others` is.
/// The last of them takes the rest; let it be 0 unless they cover every degree.
CRKFR_DETAIL_CALLS_HOST_LAMBDAS
template <int Length, int... Others, int Dim, int Fixed, class F>
CRKFR_FUNCTION void with_length(const Shape<Dim, Fixed>& shape, const F& f) {
  if constexpr (Fixed > 0) {
    f(shape);
  } else if (sizeof...(Others) == 0 || shape.length() == Length) {
    f(Shape<Dim, Length>(shape.length()));
  } else if constexpr (sizeof...(Others) > 0) {
    with_length<Others...>(shape, f);
  }
}

/// `with_length` for the tuned degrees of a Target. The others keep a run-time length.
template <int Dim, int... Tuned, class F>
CRKFR_FUNCTION void with_tuned_length(const Shape<Dim>& shape,
                                      std::integer_sequence<int, Tuned...> /*degrees*/,
                                      const F& f) {
  with_length<(Tuned + 1)..., 0>(shape, f);
}

/// The sum of weights[p] * load(p) along a line: a trace, a derivative or a mean.
template <class Weights, class Shape, class Load>
CRKFR_FUNCTION auto along_line(const Weights& weights, const Shape& shape, const Load& load) {
  auto total = weights[0] * load(0);
  if constexpr (Shape::fixed > 0) {
    unrolled<Shape::fixed - 1>([&](int p) { add_scaled(total, weights[p + 1], load(p + 1)); });
  } else {
    for (int p = 1; p < shape.length(); ++p) add_scaled(total, weights[p], load(p));
  }
  return total;
}

}  // namespace crkfr::detail
