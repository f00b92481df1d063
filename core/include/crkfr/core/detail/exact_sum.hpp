#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

// Code without Kokkos reads this header too, so the mark cannot come from there.
#if defined(__CUDACC__) || defined(__HIP__)
#define CRKFR_DETAIL_ANYWHERE __attribute__((host, device))
#else
#define CRKFR_DETAIL_ANYWHERE
#endif

namespace crkfr::detail {

/// A sum of doubles without round-off, and so the same in any order and on any number of ranks.
/// It is one long fixed-point number, with 32-bit digits that span the range of a double.
class ExactSum {
 public:
  static constexpr int digit_count = 68;
  /// The digits, then the sum of the terms that are not finite.
  static constexpr int part_count = digit_count + 1;

  /// A number as three digits in a row, the first of which is at `place`.
  struct Digits {
    int place;
    std::int64_t values[3];
  };

  CRKFR_DETAIL_ANYWHERE static Digits digits_of(double term) {
    std::uint64_t bits = 0;
    __builtin_memcpy(&bits, &term, sizeof(bits));
    const auto exponent = static_cast<int>(bits >> 52 & 0x7ff);
    const std::uint64_t leading_one = exponent > 0 ? std::uint64_t{1} << 52 : 0;
    const std::uint64_t mantissa = (bits << 12 >> 12) | leading_one;
    const int position = exponent > 0 ? exponent - 1 : 0;
    const int shift = position % 32;
    const std::uint64_t upper = mantissa >> (32 - shift);
    const std::int64_t sign = term < 0 ? -1 : 1;
    return {
        position / 32,
        {sign * static_cast<std::uint32_t>(mantissa << shift),
         sign * static_cast<std::uint32_t>(upper), sign * static_cast<std::uint32_t>(upper >> 32)}};
  }

  ExactSum() = default;
  /// From digits that were added up elsewhere, place by place.
  explicit ExactSum(std::span<const std::int64_t> digits) {
    std::copy_n(digits.begin(), digit_count, digits_.begin());
    carry();
  }

  void add(double term) {
    if (!std::isfinite(term)) {
      not_finite_ += term;
      return;
    }
    const Digits more = digits_of(term);
    for (int i = 0; i < 3; ++i) digits_[more.place + i] += more.values[i];
    if (++terms_ % (1 << 30) == 0) carry();
  }

  /// Integers so small that those of a million sums can be added, part by part, as doubles.
  void store(std::span<double> parts) {
    carry();
    std::copy(digits_.begin(), digits_.end(), parts.begin());
    parts[digit_count] = not_finite_;
  }

  /// The value, to within an ulp or two, of what `store` gave, or of a sum of such parts.
  static double value(std::span<const double> parts) {
    ExactSum sum;
    std::copy_n(parts.begin(), digit_count, sum.digits_.begin());
    sum.carry();
    const bool is_negative = sum.digits_.back() < 0;
    if (is_negative) {
      for (std::int64_t& digit : sum.digits_) digit = -digit;
      sum.carry();
    }
    double magnitude = 0;
    for (int i = 0; i < digit_count; ++i) {
      magnitude += std::ldexp(static_cast<double>(sum.digits_[i]), 32 * i - 1074);
    }
    return (is_negative ? -magnitude : magnitude) + parts[digit_count];
  }

 private:
  /// Leaves every digit but the last in [0, 2^32).
  void carry() {
    for (int i = 0; i + 1 < digit_count; ++i) {
      digits_[i + 1] += digits_[i] >> 32;
      digits_[i] &= 0xffffffff;
    }
  }

  std::array<std::int64_t, digit_count> digits_{};
  std::int64_t terms_ = 0;
  double not_finite_ = 0;
};

/// The value of each sum over all ranks. `add_over_ranks` adds up a span of doubles in place.
template <class Add>
std::vector<double> values_over_ranks(std::vector<ExactSum> sums, const Add& add_over_ranks) {
  constexpr std::size_t count = ExactSum::part_count;
  std::vector<double> parts(sums.size() * count);
  for (std::size_t i = 0; i < sums.size(); ++i) sums[i].store(std::span(parts).subspan(i * count));
  add_over_ranks(std::span(parts));
  std::vector<double> values(sums.size());
  for (std::size_t i = 0; i < sums.size(); ++i) {
    values[i] = ExactSum::value(std::span(parts).subspan(i * count));
  }
  return values;
}

}  // namespace crkfr::detail
