#pragma once

#include <crkfr/core/pack.hpp>
#include <crkfr/core/portability.hpp>

#include <type_traits>

namespace crkfr {

/// A value with its derivative along one direction. A point function evaluated on duals gives one
/// exact column of its Jacobian.
template <class T>
struct Dual {
  T value;
  T slope;

  Dual() = default;
  CRKFR_FUNCTION Dual(const T& at, const T& derivative) : value(at), slope(derivative) {}
  template <class Number>
  requires std::is_arithmetic_v<Number> CRKFR_FUNCTION Dual(Number constant)
      : value(constant), slope(0) {}

  friend CRKFR_FUNCTION Dual operator-(const Dual& a) { return {-a.value, -a.slope}; }
  friend CRKFR_FUNCTION Dual operator+(const Dual& a, const Dual& b) {
    return {a.value + b.value, a.slope + b.slope};
  }
  friend CRKFR_FUNCTION Dual operator-(const Dual& a, const Dual& b) {
    return {a.value - b.value, a.slope - b.slope};
  }
  friend CRKFR_FUNCTION Dual operator*(const Dual& a, const Dual& b) {
    return {a.value * b.value, a.slope * b.value + a.value * b.slope};
  }
  friend CRKFR_FUNCTION Dual operator/(const Dual& a, const Dual& b) {
    const T inverse = 1 / b.value;
    const T quotient = a.value * inverse;
    return {quotient, (a.slope - quotient * b.slope) * inverse};
  }

  CRKFR_FUNCTION Dual& operator+=(const Dual& b) { return *this = *this + b; }
  CRKFR_FUNCTION Dual& operator-=(const Dual& b) { return *this = *this - b; }
  CRKFR_FUNCTION Dual& operator*=(const Dual& b) { return *this = *this * b; }
  CRKFR_FUNCTION Dual& operator/=(const Dual& b) { return *this = *this / b; }

  friend CRKFR_FUNCTION auto operator<(const Dual& a, const Dual& b) { return a.value < b.value; }
  friend CRKFR_FUNCTION auto operator<=(const Dual& a, const Dual& b) { return a.value <= b.value; }
  friend CRKFR_FUNCTION auto operator>(const Dual& a, const Dual& b) { return b < a; }
  friend CRKFR_FUNCTION auto operator>=(const Dual& a, const Dual& b) { return b <= a; }
  friend CRKFR_FUNCTION auto operator==(const Dual& a, const Dual& b) { return a.value == b.value; }
  friend CRKFR_FUNCTION auto operator!=(const Dual& a, const Dual& b) { return a.value != b.value; }

  using mask_type = decltype(T() < T());
  friend CRKFR_FUNCTION Dual select(const mask_type& mask, const Dual& yes, const Dual& no) {
    return {select(mask, yes.value, no.value), select(mask, yes.slope, no.slope)};
  }
  friend CRKFR_FUNCTION Dual min(const Dual& a, const Dual& b) { return select(a < b, a, b); }
  friend CRKFR_FUNCTION Dual max(const Dual& a, const Dual& b) { return select(a > b, a, b); }
  friend CRKFR_FUNCTION Dual abs(const Dual& a) { return max(a, -a); }

  /// f(a), from f and f' at `a.value`. What does not vary stays so, even where f' is infinite.
  friend CRKFR_FUNCTION Dual chain(const Dual& a, const T& f, const T& derivative) {
    return {f, select(a.slope == 0, T(0), derivative * a.slope)};
  }

  /// At zero the slope counts as zero, which is right for the usual |v| v of a friction law.
  friend CRKFR_FUNCTION Dual sqrt(const Dual& a) {
    const T root = sqrt(a.value);
    return {root, select(root == 0, T(0), 1 / (2 * root)) * a.slope};
  }
  friend CRKFR_FUNCTION Dual exp(const Dual& a) {
    const T power = exp(a.value);
    return chain(a, power, power);
  }
  friend CRKFR_FUNCTION Dual log(const Dual& a) { return chain(a, log(a.value), 1 / a.value); }
  friend CRKFR_FUNCTION Dual pow(const Dual& a, double exponent) {
    return chain(a, pow(a.value, exponent), exponent * pow(a.value, exponent - 1));
  }
};

}  // namespace crkfr
