#pragma once

// The machine types behind a Pack, and the few operations that have no operator.

#include <crkfr/core/portability.hpp>

#include <cmath>
#include <cstdint>
#include <type_traits>

namespace crkfr::detail {

template <class Real, int Lanes>
struct Registers;

template <class Real>
struct Registers<Real, 1> {
  using Numbers = Real;
  using Flags = bool;
};

#if !CRKFR_DETAIL_GPU_BUILD
template <class Real, int Lanes>
struct Registers {
  using Integer = std::conditional_t<sizeof(Real) == 8, std::int64_t, std::int32_t>;
  using Numbers [[gnu::vector_size(sizeof(Real) * Lanes)]] = Real;
  using Flags [[gnu::vector_size(sizeof(Real) * Lanes)]] = Integer;
};
#endif

/// Compilers vectorise a loop of square roots only under some flags, so name the instruction.
template <class Real, int Lanes>
CRKFR_FUNCTION auto square_roots(typename Registers<Real, Lanes>::Numbers x) {
  [[maybe_unused]] constexpr bool doubles = std::is_same_v<Real, double>;
#if defined(__AVX512F__) && !defined(__clang__) && !CRKFR_DETAIL_GPU_BUILD
  constexpr int current_rounding = 4;
  if constexpr (sizeof(x) == 64 && doubles) {
    return __builtin_ia32_sqrtpd512_mask(x, x, -1, current_rounding);
  }
  if constexpr (sizeof(x) == 64 && !doubles) {
    return __builtin_ia32_sqrtps512_mask(x, x, -1, current_rounding);
  }
#endif
#if defined(__AVX__) && !CRKFR_DETAIL_GPU_BUILD
  if constexpr (sizeof(x) == 32 && doubles) return __builtin_ia32_sqrtpd256(x);
  if constexpr (sizeof(x) == 32 && !doubles) return __builtin_ia32_sqrtps256(x);
#endif
  for (int lane = 0; lane < Lanes; ++lane) x[lane] = std::sqrt(x[lane]);
  return x;
}

/// Lane l of the result is lane picks[l] of `first` and `second` laid end to end.
template <int Lanes, class Numbers, class Flags>
CRKFR_FUNCTION Numbers shuffled(const Numbers& first, const Numbers& second, const Flags& picks) {
#if defined(__clang__) || CRKFR_DETAIL_GPU_BUILD
  Numbers result;
  for (int lane = 0; lane < Lanes; ++lane) {
    result[lane] = picks[lane] < Lanes ? first[picks[lane]] : second[picks[lane] - Lanes];
  }
  return result;
#else
  return __builtin_shuffle(first, second, picks);
#endif
}

}  // namespace crkfr::detail
