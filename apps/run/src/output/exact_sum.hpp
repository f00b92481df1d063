#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <span>

namespace crkfr::app::detail {

/// A sum of doubles without round-off, and so the same in any order and on any number of ranks.
/// It is one long fixed-point number, with 32-bit digits that span the range of a double.
class ExactSum {
 public:
  static constexpr int digit_count = 68;
  /// The digits, then the sum of the terms that are not finite.
  static constexpr int part_count = digit_count + 1;

  void add(double term) {
    if (!std::isfinite(term)) {
      not_finite_ += term;
      return;
    }
    const auto bits = std::bit_cast<std::uint64_t>(term);
    const auto exponent = static_cast<int>(bits >> 52 & 0x7ff);
    const std::uint64_t leading_one = exponent > 0 ? std::uint64_t{1} << 52 : 0;
    const std::uint64_t mantissa = (bits << 12 >> 12) | leading_one;
    const int position = std::max(exponent - 1, 0);
    const int shift = position % 32;
    const std::uint64_t upper = mantissa >> (32 - shift);
    const std::int64_t sign = term < 0 ? -1 : 1;
    digits_[position / 32] += sign * static_cast<std::uint32_t>(mantissa << shift);
    digits_[position / 32 + 1] += sign * static_cast<std::uint32_t>(upper);
    digits_[position / 32 + 2] += sign * static_cast<std::uint32_t>(upper >> 32);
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

}  // namespace crkfr::app::detail
