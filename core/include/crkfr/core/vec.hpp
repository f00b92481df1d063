#pragma once

#include <crkfr/core/pack.hpp>
#include <crkfr/core/portability.hpp>

#include <type_traits>
#include <utility>

namespace crkfr {

/// A short vector in registers: the state or the flux at one point. `Vec<T, N>{}` is zero.
template <class T, int N>
struct Vec {
  static constexpr int size = N;

  T items[N + int{N == 0}];

  CRKFR_FUNCTION constexpr T& operator[](int i) { return items[i]; }
  CRKFR_FUNCTION constexpr const T& operator[](int i) const { return items[i]; }
};

namespace detail {

// Vector operations are pack expansions, not loops: the compiler then sees scalars from its first
// pass on, which gives better code in half the time.
template <int N>
using Indices = std::make_integer_sequence<int, N>;

template <class Sequence>
struct Expansion;

template <int... I>
struct Expansion<std::integer_sequence<int, I...>> {
  template <class T>
  using Result = Vec<T, sizeof...(I)>;

  // clang-format off
  CRKFR_DETAIL_CALLS_HOST_LAMBDAS
  template <class T, class F>
  static CRKFR_FUNCTION Result<T> make([[maybe_unused]] const F& f) { return {f(I)...}; }
  CRKFR_DETAIL_CALLS_HOST_LAMBDAS
  template <class F>
  static CRKFR_FUNCTION void call([[maybe_unused]] const F& f) { (f(I), ...); }
  template <class T>
  static CRKFR_FUNCTION Result<T> read([[maybe_unused]] const T* from, [[maybe_unused]] int stride) { return {T::of(from[I * stride].numbers)...}; }
  template <class T>
  static CRKFR_FUNCTION void write([[maybe_unused]] T* to, [[maybe_unused]] int stride, const Result<T>& a) { ((to[I * stride].numbers = a[I].numbers), ...); }
  template <class T>
  static CRKFR_FUNCTION void accumulate([[maybe_unused]] T* to, [[maybe_unused]] int stride, const T& factor, const Result<T>& a) { ((to[I * stride] += factor * a[I]), ...); }
  template <class T, int N>
  static CRKFR_FUNCTION Result<T> slice(const Vec<T, N>& a, [[maybe_unused]] int first) { return {a[first + I]...}; }
  template <class T, int N, int... J>
  static CRKFR_FUNCTION Vec<T, sizeof...(I) + N> join(const Result<T>& a, const Vec<T, N>& b, std::integer_sequence<int, J...> /*of b*/) { return {a[I]..., b[J]...}; }
  template <class T>
  static CRKFR_FUNCTION Result<T> add(const Result<T>& a, const Result<T>& b) { return {(a[I] + b[I])...}; }
  template <class T>
  static CRKFR_FUNCTION Result<T> subtract(const Result<T>& a, const Result<T>& b) { return {(a[I] - b[I])...}; }
  template <class T>
  static CRKFR_FUNCTION Result<T> scale(const T& factor, const Result<T>& a) { return {(factor * a[I])...}; }
  template <class T>
  static CRKFR_FUNCTION T dot(const Result<T>& a, const Result<T>& b) { return (... + (a[I] * b[I])); }
  template <class T>
  static CRKFR_FUNCTION T sum(const Result<T>& a) { return (... + a[I]); }
  // clang-format on
};

template <int N>
using Over = Expansion<Indices<N>>;

}  // namespace detail

/// The vector (f(0), ..., f(N - 1)).
template <int N, class F>
CRKFR_FUNCTION auto make_vec(const F& f) {
  return detail::Over<N>::template make<std::decay_t<decltype(f(0))>>(f);
}

/// `Count` items from `first` on.
template <int Count, class T, int N>
CRKFR_FUNCTION Vec<T, Count> slice(const Vec<T, N>& a, int first = 0) {
  return detail::Over<Count>::slice(a, first);
}

template <class T, int N, int M>
CRKFR_FUNCTION Vec<T, N + M> join(const Vec<T, N>& a, const Vec<T, M>& b) {
  return detail::Over<N>::join(a, b, detail::Indices<M>{});
}

/// `a` with `part` written over its first items.
template <class T, int N, int Count>
CRKFR_FUNCTION Vec<T, N> replaced(const Vec<T, N>& a, const Vec<T, Count>& part) {
  return join(part, slice<N - Count>(a, Count));
}

/// `a` with `part` written over its items from `first` on.
template <class T, int N, int Count>
CRKFR_FUNCTION Vec<T, N> replaced(const Vec<T, N>& a, const Vec<T, Count>& part, int first) {
  return make_vec<N>(
      [&](int i) { return i >= first && i < first + Count ? part[i - first] : a[i]; });
}

template <class T, int N>
CRKFR_FUNCTION Vec<T, N> operator+(const Vec<T, N>& a, const Vec<T, N>& b) {
  return detail::Over<N>::add(a, b);
}

template <class T, int N>
CRKFR_FUNCTION Vec<T, N> operator-(const Vec<T, N>& a, const Vec<T, N>& b) {
  return detail::Over<N>::subtract(a, b);
}

template <class T, int N>
CRKFR_FUNCTION Vec<T, N> operator*(const std::type_identity_t<T>& factor, const Vec<T, N>& a) {
  return detail::Over<N>::scale(factor, a);
}

/// a += factor * b.
template <class T, int N>
CRKFR_FUNCTION void add_scaled(Vec<T, N>& a, const std::type_identity_t<T>& factor,
                               const Vec<T, N>& b) {
  detail::Over<N>::accumulate(a.items, 1, factor, b);
}

template <class T, int N>
CRKFR_FUNCTION T dot(const Vec<T, N>& a, const Vec<T, N>& b) {
  return detail::Over<N>::dot(a, b);
}

template <class T>
CRKFR_FUNCTION Vec<T, 3> cross(const Vec<T, 3>& a, const Vec<T, 3>& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

template <class T, int N>
CRKFR_FUNCTION T sum(const Vec<T, N>& a) {
  return detail::Over<N>::sum(a);
}

template <class Flags, class T, int N>
CRKFR_FUNCTION Vec<T, N> select(const Flags& mask, const Vec<T, N>& yes, const Vec<T, N>& no) {
  return make_vec<N>([&](int i) { return select(mask, yes[i], no[i]); });
}

template <class T, int N>
CRKFR_FUNCTION Vec<T, N> min(const Vec<T, N>& a, const Vec<T, N>& b) {
  return make_vec<N>([&](int i) { return min(a[i], b[i]); });
}

template <class T, int N>
CRKFR_FUNCTION Vec<T, N> max(const Vec<T, N>& a, const Vec<T, N>& b) {
  return make_vec<N>([&](int i) { return max(a[i], b[i]); });
}

template <class T, int N>
CRKFR_FUNCTION auto is_finite(const Vec<T, N>& a) {
  return sum(T(0) * a) == 0;
}

namespace detail {

/// a[index] for an index known only at run time, without forcing `a` out of registers.
template <class T, int N>
CRKFR_FUNCTION T pick(const Vec<T, N>& a, int index) {
  T result = a[0];
  CRKFR_UNROLL
  for (int i = 1; i < N; ++i) {
    if (i == index) result = a[i];
  }
  return result;
}

/// Calls f(0), ..., f(N - 1) with arguments that are constants at compile time.
template <int N, class F>
CRKFR_FUNCTION void unrolled(const F& f) {
  Over<N>::call(f);
}

/// f(axis) for an axis known only at run time, with `f` compiled for each of the `Dim`.
template <int Dim, class F>
CRKFR_FUNCTION auto along([[maybe_unused]] int axis, const F& f) {
  if constexpr (Dim > 1) {
    if (axis != Dim - 1) return along<Dim - 1>(axis, f);
  }
  return f(Dim - 1);
}

/// On a curved mesh a normal takes the place of the axis, and one copy of `f` serves all.
template <int Dim, class T, class F>
CRKFR_FUNCTION auto along(const Vec<T, Dim>& normal, const F& f) {
  return f(normal);
}

/// 0 up to `from`, 1 from `to` on, and linear between them. NaN gives 1.
template <class T>
CRKFR_FUNCTION T ramp(const T& x, double from, double to) {
  return max(min((x - from) * (1 / (to - from)), T(1)), T(0));
}

}  // namespace detail
}  // namespace crkfr
