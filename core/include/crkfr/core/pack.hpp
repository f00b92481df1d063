#pragma once

#include <crkfr/core/detail/registers.hpp>
#include <crkfr/core/portability.hpp>

#include <cmath>

namespace crkfr {

/// One truth value per lane: what comparing two Packs gives.
template <class Real, int Lanes>
struct Mask {
  typename detail::Registers<Real, Lanes>::Flags flags;

  friend CRKFR_FUNCTION Mask operator!(const Mask& a) { return {!a.flags}; }
  friend CRKFR_FUNCTION Mask operator&&(const Mask& a, const Mask& b) {
    return {static_cast<decltype(flags)>(a.flags & b.flags)};
  }
  friend CRKFR_FUNCTION Mask operator||(const Mask& a, const Mask& b) {
    return {static_cast<decltype(flags)>(a.flags | b.flags)};
  }

  friend CRKFR_FUNCTION bool any(const Mask& a) {
    if constexpr (Lanes == 1) {
      return a.flags;
    } else {
      auto merged = a.flags[0];
      for (int lane = 1; lane < Lanes; ++lane) merged |= a.flags[lane];
      return merged != 0;
    }
  }
};

/// One number per SIMD lane, each from another element. Lanes never mix, so a result does not
/// depend on which elements share a pack. Plain numbers convert to it without widening a float.
template <class Real, int Lanes>
struct Pack {
  using real_type = Real;
  using mask_type = Mask<Real, Lanes>;
  using Numbers = typename detail::Registers<Real, Lanes>::Numbers;
  static constexpr int lanes = Lanes;

  Numbers numbers;

  Pack() = default;
  template <class Number>
  requires std::is_arithmetic_v<Number> || std::is_same_v<Number, Real> CRKFR_FUNCTION
  Pack(Number value) {
    if constexpr (Lanes == 1) {
      numbers = static_cast<Real>(value);
    } else {
      numbers = static_cast<Real>(value) - Numbers{};
    }
  }

  static CRKFR_FUNCTION Pack of(const Numbers& numbers) {
    Pack result;
    result.numbers = numbers;
    return result;
  }

  /// A reference to one lane alone, so that threads may write different lanes at once.
  CRKFR_FUNCTION Real& operator[](int lane) { return reinterpret_cast<Real*>(&numbers)[lane]; }
  CRKFR_FUNCTION Real operator[](int lane) const {
    return reinterpret_cast<const Real*>(&numbers)[lane];
  }

  // clang-format off
  friend CRKFR_FUNCTION Pack operator-(const Pack& a) { return of(-a.numbers); }
  friend CRKFR_FUNCTION Pack operator+(const Pack& a, const Pack& b) { CRKFR_DETAIL_FUSES return of(a.numbers + b.numbers); }
  friend CRKFR_FUNCTION Pack operator-(const Pack& a, const Pack& b) { CRKFR_DETAIL_FUSES return of(a.numbers - b.numbers); }
  friend CRKFR_FUNCTION Pack operator*(const Pack& a, const Pack& b) { CRKFR_DETAIL_FUSES return of(a.numbers * b.numbers); }
  friend CRKFR_FUNCTION Pack operator/(const Pack& a, const Pack& b) { return of(a.numbers / b.numbers); }

  CRKFR_FUNCTION Pack& operator+=(const Pack& b) { CRKFR_DETAIL_FUSES return numbers = numbers + b.numbers, *this; }
  CRKFR_FUNCTION Pack& operator-=(const Pack& b) { CRKFR_DETAIL_FUSES return numbers = numbers - b.numbers, *this; }
  CRKFR_FUNCTION Pack& operator*=(const Pack& b) { CRKFR_DETAIL_FUSES return numbers = numbers * b.numbers, *this; }
  CRKFR_FUNCTION Pack& operator/=(const Pack& b) { return numbers = numbers / b.numbers, *this; }

  friend CRKFR_FUNCTION mask_type operator<(const Pack& a, const Pack& b) { return {a.numbers < b.numbers}; }
  friend CRKFR_FUNCTION mask_type operator<=(const Pack& a, const Pack& b) { return {a.numbers <= b.numbers}; }
  friend CRKFR_FUNCTION mask_type operator>(const Pack& a, const Pack& b) { return b < a; }
  friend CRKFR_FUNCTION mask_type operator>=(const Pack& a, const Pack& b) { return b <= a; }
  friend CRKFR_FUNCTION mask_type operator==(const Pack& a, const Pack& b) { return {a.numbers == b.numbers}; }
  friend CRKFR_FUNCTION mask_type operator!=(const Pack& a, const Pack& b) { return {a.numbers != b.numbers}; }
  // clang-format on

  friend CRKFR_FUNCTION Pack select(const mask_type& mask, const Pack& yes, const Pack& no) {
    return of(mask.flags ? yes.numbers : no.numbers);
  }
  /// `min` and `max` give `b` if either argument is NaN.
  friend CRKFR_FUNCTION Pack min(const Pack& a, const Pack& b) { return select(a < b, a, b); }
  friend CRKFR_FUNCTION Pack max(const Pack& a, const Pack& b) { return select(a > b, a, b); }
  friend CRKFR_FUNCTION Pack abs(const Pack& a) { return max(a, -a); }
  friend CRKFR_FUNCTION mask_type is_finite(const Pack& a) { return a * 0 == 0; }

  friend CRKFR_FUNCTION Pack sqrt(const Pack& a) {
    if constexpr (Lanes == 1) {
      using std::sqrt;
      return of(sqrt(a.numbers));
    } else {
      return of(detail::square_roots<Real, Lanes>(a.numbers));
    }
  }

  friend CRKFR_FUNCTION Pack exp(Pack a) {
    using std::exp;
    for (int lane = 0; lane < Lanes; ++lane) a[lane] = exp(a[lane]);
    return a;
  }

  friend CRKFR_FUNCTION Pack log(Pack a) {
    using std::log;
    for (int lane = 0; lane < Lanes; ++lane) a[lane] = log(a[lane]);
    return a;
  }

  friend CRKFR_FUNCTION Pack pow(Pack a, double exponent) {
    using std::pow;
    for (int lane = 0; lane < Lanes; ++lane) a[lane] = pow(a[lane], static_cast<Real>(exponent));
    return a;
  }
};

/// The number type with which host code calls an equation at one point.
using Scalar = Pack<double, 1>;

// The same vocabulary for plain numbers, so that a point function also takes double and float.
using std::abs;
using std::exp;
using std::log;
using std::pow;
using std::sqrt;

CRKFR_FUNCTION bool any(bool flag) {
  return flag;
}

template <class T>
requires std::is_floating_point_v<T> CRKFR_FUNCTION T select(bool flag, T yes, T no) {
  return flag ? yes : no;
}

template <class T>
requires std::is_floating_point_v<T> CRKFR_FUNCTION T min(T a, T b) {
  return a < b ? a : b;
}

template <class T>
requires std::is_floating_point_v<T> CRKFR_FUNCTION T max(T a, T b) {
  return a > b ? a : b;
}

namespace detail {

/// The round-off and the range of a Pack, as plain doubles that device code may use.
template <class Value>
struct Limits {
  static constexpr bool single = sizeof(typename Value::real_type) == sizeof(float);
  static constexpr double epsilon = single ? 0x1p-23 : 0x1p-52;
  static constexpr double tiny = single ? 0x1p-120 : 0x1p-1000;
  static constexpr double huge = single ? 0x1p120 : 0x1p1000;
};

}  // namespace detail
}  // namespace crkfr
