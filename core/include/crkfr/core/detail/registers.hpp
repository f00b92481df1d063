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

/// Fills each lane from a chosen lane of one of two registers.
template <class Real, int Lanes>
class Shuffle {
  using Numbers = typename Registers<Real, Lanes>::Numbers;
  using Flags = typename Registers<Real, Lanes>::Flags;

 public:
  CRKFR_FUNCTION void choose(int lane, unsigned source, bool of_second) {
    if constexpr (by_words) {
      // The sign of a word names the register, and its low bits a word of that. A double also
      // takes the word after; the cast drops that for a float.
      const std::uint64_t word = source * (sizeof(Real) / 4) + (of_second ? 1U << 31 : 0);
      picks_[lane] =
          static_cast<typename Registers<Real, Lanes>::Integer>(word + ((word + 1) << 32));
    } else {
      picks_[lane] = source + (of_second ? Lanes : 0);
    }
  }

  CRKFR_FUNCTION Numbers operator()(const Numbers& first, const Numbers& second) const {
#if defined(__AVX2__) && !CRKFR_DETAIL_GPU_BUILD
    if constexpr (by_words) {
      using Words = Registers<float, 8>;
      const auto picked = [&](const Numbers& from) {
        return __builtin_ia32_permvarsf256(reinterpret_cast<Words::Numbers>(from),
                                           reinterpret_cast<Words::Flags>(picks_));
      };
      return reinterpret_cast<Numbers>(__builtin_ia32_blendvps256(
          picked(first), picked(second), reinterpret_cast<Words::Numbers>(picks_)));
    }
#endif
#if defined(__clang__) || CRKFR_DETAIL_GPU_BUILD
    Numbers result;
    for (int lane = 0; lane < Lanes; ++lane) {
      result[lane] = picks_[lane] < Lanes ? first[picks_[lane]] : second[picks_[lane] - Lanes];
    }
    return result;
#else
    return __builtin_shuffle(first, second, picks_);
#endif
  }

 private:
  // AVX2 shuffles 32-bit words of one register. Left to itself, g++ works out the words anew
  // each time, which triples the cost.
#if defined(__AVX2__) && !defined(__AVX512VL__)
  static constexpr bool by_words = sizeof(Numbers) == 32;
#else
  static constexpr bool by_words = false;
#endif

  Flags picks_{};
};

}  // namespace crkfr::detail
