#pragma once

// The elementary functions beyond abs, sqrt, exp, log and pow, for packs and dual numbers.

#include <crkfr/core/dual.hpp>
#include <crkfr/core/pack.hpp>

#include <cmath>

namespace crkfr::elementary {

// NOLINTBEGIN(bugprone-macro-parentheses)
// The derivative is an expression in the argument x and the value f.
#define CRKFR_DETAIL_UNARY(name, derivative)                               \
  template <class Real, int Lanes>                                         \
  CRKFR_FUNCTION Pack<Real, Lanes> name(Pack<Real, Lanes> a) {             \
    for (int lane = 0; lane < Lanes; ++lane) a[lane] = std::name(a[lane]); \
    return a;                                                              \
  }                                                                        \
  template <class T>                                                       \
  CRKFR_FUNCTION Dual<T> name(const Dual<T>& a) {                          \
    const T& x = a.value;                                                  \
    const T f = name(x);                                                   \
    return chain(a, f, derivative);                                        \
  }

// The derivatives are expressions in the arguments x and y and the value f.
#define CRKFR_DETAIL_BINARY(name, in_std, by_x, by_y)                                      \
  template <class Real, int Lanes>                                                         \
  CRKFR_FUNCTION Pack<Real, Lanes> name(Pack<Real, Lanes> a, const Pack<Real, Lanes>& b) { \
    for (int lane = 0; lane < Lanes; ++lane) a[lane] = std::in_std(a[lane], b[lane]);      \
    return a;                                                                              \
  }                                                                                        \
  template <class T>                                                                       \
  CRKFR_FUNCTION Dual<T> name(const Dual<T>& a, const Dual<T>& b) {                        \
    const T& x = a.value;                                                                  \
    const T& y = b.value;                                                                  \
    const T f = name(x, y);                                                                \
    return {f, chain(a, f, by_x).slope + chain(b, f, by_y).slope};                         \
  }

// The derivatives of sin and sinh need these before their turn.
template <class Real, int Lanes>
CRKFR_FUNCTION Pack<Real, Lanes> cos(Pack<Real, Lanes> a);
template <class Real, int Lanes>
CRKFR_FUNCTION Pack<Real, Lanes> cosh(Pack<Real, Lanes> a);

CRKFR_DETAIL_UNARY(floor, T(0))
CRKFR_DETAIL_UNARY(cbrt, 1 / (3 * f * f))
CRKFR_DETAIL_UNARY(log2, 1.4426950408889634 / x)
CRKFR_DETAIL_UNARY(log10, 0.4342944819032518 / x)
CRKFR_DETAIL_UNARY(erf, 1.1283791670955126 * exp(-x * x))
CRKFR_DETAIL_UNARY(sin, cos(x))
CRKFR_DETAIL_UNARY(cos, -sin(x))
CRKFR_DETAIL_UNARY(tan, 1 + f * f)
CRKFR_DETAIL_UNARY(asin, 1 / sqrt(1 - x * x))
CRKFR_DETAIL_UNARY(acos, -1 / sqrt(1 - x * x))
CRKFR_DETAIL_UNARY(atan, 1 / (1 + x * x))
CRKFR_DETAIL_UNARY(sinh, cosh(x))
CRKFR_DETAIL_UNARY(cosh, sinh(x))
CRKFR_DETAIL_UNARY(tanh, 1 - f * f)
CRKFR_DETAIL_UNARY(asinh, 1 / sqrt(x * x + 1))
CRKFR_DETAIL_UNARY(acosh, 1 / sqrt(x * x - 1))
CRKFR_DETAIL_UNARY(atanh, 1 / (1 - x * x))
CRKFR_DETAIL_BINARY(atan2, atan2, y / (x * x + y * y), -x / (x * x + y * y))
// At the origin the slopes count as zero, as that of sqrt does.
CRKFR_DETAIL_BINARY(hypot, hypot, select(f == 0, f, x / f), select(f == 0, f, y / f))
CRKFR_DETAIL_BINARY(power, pow, y* power(x, y - 1), select(f == 0, f, f* log(x)))
// NOLINTEND(bugprone-macro-parentheses)

#undef CRKFR_DETAIL_UNARY
#undef CRKFR_DETAIL_BINARY

/// x^exponent. Small multiples of one half take products and a root, which are far faster than pow.
template <class T>
CRKFR_FUNCTION T power(const T& x, double exponent) {
  const double size = exponent < 0 ? -exponent : exponent;
  const int halves = size <= 16 ? static_cast<int>(2 * size) : 0;
  if (halves != 2 * size) return pow(x, exponent);
  T result = halves % 2 == 1 ? sqrt(x) : T(1);
  for (int i = 0; i < halves / 2; ++i) result *= x;
  return exponent < 0 ? 1 / result : result;
}

/// The same, but a negative x counts as its size where the power would otherwise be NaN.
template <class T>
CRKFR_FUNCTION T tolerant_power(const T& x, double exponent) {
  return power(exponent == std::floor(exponent) ? x : abs(x), exponent);
}

}  // namespace crkfr::elementary
